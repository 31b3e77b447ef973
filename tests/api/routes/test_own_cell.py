"""The own-cell rule and the places of the caches, in coverage, maps, simulations and lists."""

import subprocess
import sys

import numpy as np
import pytest

from app.errors import InvalidInputError
from app.schemas.questions.coverage import CoverageQuery
from app.schemas.questions.coverage_map import CoverageMapRequest
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.questions.coverage import COVERAGE
from app.services.scenario import site_shares
from app.settings import Settings
from tests.api.routes.test_radio import codes, coverage, simulate
from tests.server import ROOT

ROOFTOPS = {"propagation": "uma", "antenna": "sector", "tx_power_w": 40, "bandwidth_mhz": 100}
ROOFTOPS |= {"sinr_threshold_db": -6, "load": 0.5}
STREET = {"propagation": "umi", "tx_power_w": 5, "sinr_threshold_db": -3}
OWN_CELL = {"handover_margin_db": 0}
RULES = pytest.mark.parametrize("rule", [{}, OWN_CELL, {"handover_margin_db": 6}])
HUBS = {"count": 3, "saving_share": 0.5}

LABELS = [f"S{number}" for number in range(36)]
PLACES = np.random.default_rng(0).random((36, 2)) * 200 + 300 * np.indices((6, 6)).reshape(2, -1).T
TRAFFIC = np.arange(36.0) ** 2
CHOSEN = LABELS[13:23]


def upload(client, **options):
    rows = [f"{s},{x},{y},{t}" for s, (x, y), t in zip(LABELS, PLACES, TRAFFIC, strict=True)]
    options = {"crs": "local", "lon": "x", "lat": "y", "label": "site"} | options
    content = "\n".join(["site,x,y,weekly", *rows])
    return client.post("/layouts", content=content, params=options).raise_for_status().json()["id"]


@pytest.fixture(scope="module")
def layouts(client):
    return {"even": upload(client), "traffic": upload(client, traffic="weekly")}


@pytest.fixture(scope="module")
def clipped(client):
    """The middle of the sites, with the others around it."""
    whole = client.get(f"/layouts/{upload(client)}/coverage-map").json()["sites"]
    corners = [np.quantile(whole[axis], at) for at in (0.17, 0.83) for axis in ("lon", "lat")]
    id = upload(client, bbox=",".join(map(str, corners)))
    sites = client.get(f"/layouts/{id}/coverage-map").json()["sites"]
    assert not all(sites["in_area"])
    inside = dict(zip(sites["label"], sites["in_area"], strict=True))
    return id, [label for label in inside if inside[label]], [*(s for s in inside if not inside[s])]


def assign(client, network, cache, **request):
    scenario = {"network": network, "cache": cache, "retailers": {"count": 2}}
    return client.post("/assignments", json={"scenario": scenario} | request)


def pointer(reply):
    assert reply.status_code == 422
    return reply.json()["errors"][0]["pointer"]


@pytest.mark.parametrize(
    ("margin", "expected"),
    [
        (3, [0.0216, 0.1075, 0.5199, 1.0]),
        (6, [0.0231, 0.1141, 0.5365, 1.0]),
        (15, [0.0264, 0.1285, 0.5688, 1.0]),
    ],
)
def test_paris_has_its_reference_curves(client, public_data, margin, expected):
    content = (public_data / "sites" / "paris_antennes-relais.csv").read_bytes()
    paris = client.post("/layouts", content=content, params={"where": "Opérateur=orange"}).json()
    network = ROOFTOPS | {"layout_id": paris["id"], "handover_margin_db": margin}
    for fraction, hits in zip([0.02, 0.1, 0.5, 1], expected, strict=True):
        reply = coverage(client, **network, fraction=fraction)
        assert reply["hit_probability"] == pytest.approx(hits, rel=0.01)
        assert reply["hit_probability"] == pytest.approx(hits, abs=0.002)


def test_a_margin_on_poisson_sites_is_not_priced_by_the_papers_formula(client):
    hits = [coverage(client, fraction=0.1, handover_margin_db=m) for m in (0, 3, 30)]
    paper = coverage(client, fraction=0.1)["hit_probability"]
    assert hits[0]["hit_probability"] == pytest.approx(0.1)
    assert 0.1 < hits[1]["hit_probability"] < 0.15 < paper - 0.02 < hits[2]["hit_probability"]
    assert hits[0]["derived"]["numerical_error"] == 0 < hits[1]["derived"]["numerical_error"]


def test_noise_costs_only_the_hits_at_other_sites(client):
    noisy = {"noise_power_w": 1e-6}
    paper, own, margin = (
        coverage(client, **noisy, **rule) for rule in ({}, OWN_CELL, {"handover_margin_db": 10})
    )
    assert own["derived"]["noise_loss"] == 0
    assert codes(own) == []
    quiet, loud = (
        coverage(client, handover_margin_db=10, fraction=1e-3, **noise) for noise in ({}, noisy)
    )
    lost = 1 - loud["hit_probability"] / quiet["hit_probability"]
    assert margin["derived"]["noise_loss"] == pytest.approx(lost, abs=0.02)
    assert lost < paper["derived"]["noise_loss"]
    assert "other than a user's own" in margin["warnings"][0]["message"]
    assert "covers" not in margin["warnings"][0]["message"]


def test_the_sinr_of_the_users_ignores_the_rule_and_the_caches(client, layouts):
    query = {"layout_id": layouts["even"], "distribution": True}
    changed = coverage(client, **query, **OWN_CELL, cache_sites=CHOSEN)
    assert changed["distribution"] == coverage(client, **query)["distribution"]


def test_at_margin_0_hits_are_the_presence_times_the_traffic_and_the_cacheable_share(
    client, layouts
):
    query = OWN_CELL | {"layout_id": layouts["traffic"], "fraction": 0.5, "cacheable_share": 0.8}
    assert coverage(client, **query)["hit_probability"] == pytest.approx(0.4)
    reply = coverage(client, **query, cache_sites=CHOSEN)
    assert reply["hit_probability"] == pytest.approx(0.4 * TRAFFIC[13:23].sum() / TRAFFIC.sum())
    assert reply["derived"]["numerical_error"] == 0
    assert reply["poisson"] is None
    assert "no_coverage" in codes(coverage(client, **query, cache_sites=["S0"]))


def test_a_sampled_share_has_an_error_and_meets_a_tiny_margin(client, layouts):
    query = STREET | {"layout_id": layouts["even"], "cache_sites": CHOSEN}
    at_0, above = (coverage(client, **query, handover_margin_db=m) for m in (0, 1e-6))
    errors = [reply["derived"]["numerical_error"] for reply in (at_0, above)]
    assert 0 < errors[0] < 0.005
    assert at_0["hit_probability"] == pytest.approx(above["hit_probability"], abs=sum(errors))


def test_rough_shares_are_mentioned_only_where_they_are_used(client, layouts, monkeypatch):
    monkeypatch.setattr(site_shares, "_MOST_POSITIONS", 2**12)
    query = OWN_CELL | {"shadowing_db": 1.25}
    rough = coverage(client, **query, layout_id=layouts["even"], cache_sites=CHOSEN)
    assert "site_traffic_imprecise" in codes(rough)
    assert not codes(coverage(client, **query, layout_id=layouts["even"]))
    known = coverage(client, **query, layout_id=layouts["traffic"], cache_sites=CHOSEN)
    assert "site_traffic_imprecise" not in codes(known)


@RULES
def test_naming_every_site_is_the_same_as_naming_none(client, layouts, rule):
    query = rule | {"layout_id": layouts["even"], "fraction": 0.3}
    named, unnamed = coverage(client, **query, cache_sites=LABELS), coverage(client, **query)
    assert named["hit_probability"] == unnamed["hit_probability"]


def test_a_price_and_an_offer_at_margin_0_load_no_kernel(tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text(
        "lon,lat,traffic\n" + "".join(f"2.3{n},48.8{n * 3 % 10},{n + 1}\n" for n in range(9))
    )
    program = f"""
import sys
from cellmarket import Study
network = {ROOFTOPS | OWN_CELL}
for sites in None, {str(sites)!r}:
    study = Study({{"network": network, "lease": "storage"}}, sites=sites)
    study.equilibrium(), study.offers(), study.coverage()
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


def mean_of_map(client, layout, **query):
    query = {"resolution": 64} | query
    reply = client.get(f"/layouts/{layout}/coverage-map", params=query).raise_for_status().json()
    hits = np.array(reply["grid"]["hit_probability"], float)
    users = np.array(reply["grid"]["demand"] or hits * 0 + 1, float)
    return np.nansum(hits * users) / np.nansum(users), reply


@RULES
@pytest.mark.parametrize("kind", ["even", "traffic"])
@pytest.mark.parametrize("sites", [{}, {"cache_sites": CHOSEN}])
def test_a_map_averages_to_the_curve(client, layouts, kind, rule, sites):
    query = STREET | rule | sites | {"fraction": 0.6, "cacheable_share": 0.9}
    mean, reply = mean_of_map(client, layouts[kind], **query)
    curve = coverage(client, layout_id=layouts[kind], **query)["hit_probability"]
    assert reply["hit_probability"] == pytest.approx(curve)
    assert mean == pytest.approx(curve, abs=0.004)
    marked = np.array(reply["sites"]["label"])[reply["sites"]["equipped"]]
    assert {*marked} == {*sites.get("cache_sites", LABELS)}


def assert_simulated(client, network, **request):
    request |= {"network": network, "fractions": [0.2, 1], "trials": 30_000}
    request["catalogue"] = {"cacheable_share": 0.9, "turnover": 2}
    for estimator in "direct", "conditional":
        for point in simulate(client, **request, estimator=estimator):
            assert abs(point["estimate"] - point["analytic"]) < 4 * point["std_error"] + 0.002


@RULES
@pytest.mark.parametrize("kind", ["even", "traffic"])
def test_simulations_agree_with_the_price(client, layouts, kind, rule):
    assert_simulated(client, STREET | rule | {"layout_id": layouts[kind]}, cache_sites=CHOSEN)


@pytest.mark.parametrize(
    ("network", "association"),
    [
        (OWN_CELL, "nearest"),
        (OWN_CELL | STREET, "any"),
        ({"handover_margin_db": 8, "sinr_threshold": 1}, "nearest"),
        ({"handover_margin_db": 8, "fading": "none"}, "any"),
    ],
)
def test_simulations_of_poisson_sites_agree_with_the_price(client, network, association):
    assert_simulated(client, network, association=association)


def test_any_site_has_no_formula_beside_an_own_site_that_always_serves(client, layouts):
    network = {"sinr_threshold": 1, "layout_id": layouts["even"]}
    assert_simulated(client, network, association="any", cache_sites=CHOSEN)
    network["handover_margin_db"] = 8
    (point,) = simulate(client, network=network, association="any", trials=100)
    assert point["analytic"] is None
    assert point["estimate"] == 1


def test_a_job_shows_its_sites_only_if_it_has_them(client, layouts):
    body = {"network": {"layout_id": layouts["even"]}, "trials": 10}
    assert "cache_sites" not in client.post("/simulations", json=body).json()["request"]
    job = client.post("/simulations", json=body | {"cache_sites": CHOSEN}).json()
    assert job["request"]["cache_sites"] == CHOSEN


def test_at_margin_0_users_of_sites_outside_the_area_count_as_average(client, clipped):
    id, inside, _ = clipped
    query = STREET | OWN_CELL
    halves = [coverage(client, **query, layout_id=id, cache_sites=inside[i::2]) for i in (0, 1)]
    assert sum(half["hit_probability"] for half in halves) == pytest.approx(1)
    mean, reply = mean_of_map(client, id, **query, cache_sites=inside[::2])
    assert mean == pytest.approx(reply["hit_probability"], abs=0.004)
    assert_simulated(client, query | {"layout_id": id}, cache_sites=inside[::2])


@RULES
@pytest.mark.parametrize("kind", ["even", "traffic"])
def test_only_sites_with_a_cache_are_assigned(client, layouts, kind, rule):
    network = STREET | rule | {"layout_id": layouts[kind]}
    request = {"fractions": [0.5, 0.3], "keep": {"S14": "Retailer 2", "S15": None}}
    reply = assign(client, network, {"sites": CHOSEN}, **request).raise_for_status().json()
    assert {site["label"] for site in reply["sites"] if site["equipped"]} == {*CHOSEN}
    owners = {site["label"]: site["retailer"] for site in reply["sites"] if site["retailer"]}
    assert owners.keys() < {*CHOSEN} - {"S15"}
    assert owners["S14"] == "Retailer 2"
    assert [row["sites"] for row in reply["retailers"]] == [5, 3]
    assert (reply["totals"]["sites"], reply["totals"]["leased_sites"]) == (10, 8)

    whole = assign(client, network, {"sites": CHOSEN}, fractions=[1, 0]).json()["retailers"][0]
    priced = coverage(client, **network, cache_sites=CHOSEN)["hit_probability"]
    assert whole["hit_probability"] == pytest.approx(priced, abs=0.005)


@pytest.mark.parametrize("cache", [{}, {"sites": CHOSEN}])
def test_at_margin_0_a_list_earns_what_its_sites_carry_at_the_markets_price(client, layouts, cache):
    scenario = {
        "network": OWN_CELL | STREET | {"layout_id": layouts["traffic"]},
        "catalogue": {"cacheable_share": 0.8},
        "cache": cache | {"size": 50, "placement": "popularity"},
        "retailers": {"count": 2},
    }
    market = client.post("/equilibrium", json=scenario).raise_for_status().json()
    listed = client.post("/assignments", json={"scenario": scenario}).raise_for_status().json()
    assert listed["totals"]["nsp"] == pytest.approx(market["totals"]["nsp"], rel=1e-3)

    request = {"scenario": scenario, "fractions": [0.5, 0.2]}
    shared = client.post("/assignments", json=request).raise_for_status().json()
    held = 0.8 * np.sum(np.arange(1, 51) ** -0.8) / np.sum(np.arange(1, 501) ** -0.8)
    by_label = {site["label"]: site["retailer"] for site in shared["sites"]}
    owners = np.array([by_label[label] for label in LABELS])
    for row in shared["retailers"]:
        carried = TRAFFIC[owners == row["name"]].sum() / TRAFFIC.sum()
        assert row["hit_probability"] == pytest.approx(held * carried, abs=1e-4)
    assert shared["retailers"][0]["price"] == pytest.approx(market["retailers"][0]["price"])


def test_sites_without_traffic_can_be_assigned(client, layouts):
    network = OWN_CELL | {"layout_id": layouts["traffic"]}
    reply = assign(client, network, {"sites": ["S0"]}).raise_for_status().json()
    assert reply["hit_probability"] == 0
    assert "no_coverage" in codes(reply)


def test_offers_count_kept_sites_among_those_with_a_cache(client, layouts):
    scenario = {"network": {"layout_id": layouts["even"]}, "retailers": {"count": 2}}
    scenario["cache"] = {"sites": CHOSEN}
    request = {"scenario": scenario, "keep": dict.fromkeys(CHOSEN[:4])}
    offers = client.post("/offers", json=request).raise_for_status().json()
    assert sum(row["max_fraction"] for row in offers["retailers"]) == pytest.approx(0.6)
    assert pointer(client.post("/offers", json=request | {"keep": {"S0": None}})) == "/keep/S0"
    scenario["cache"] = {"hubs": HUBS}
    assert pointer(client.post("/offers", json=request)).startswith("/keep")


def test_lists_refuse_hubs_and_kept_sites_without_a_cache(client, layouts):
    network = {"layout_id": layouts["even"]}
    assert pointer(assign(client, network, {"hubs": HUBS})) == "/scenario/cache/hubs"
    kept = assign(client, network, {"sites": CHOSEN}, keep={"S0": "Retailer 1"})
    assert pointer(kept) == "/keep/S0"
    assert "has no cache" in kept.text
    assert pointer(assign(client, network, {"sites": ["S1", "T1"]})) == "/scenario/cache/sites/1"


def test_faulty_sites_are_refused_by_name(client, clipped):
    id, (good, *_), (outside, *_) = clipped
    for labels in [good, "nowhere"], [good, outside], [good, good]:
        query = {"cache_sites": labels}
        for reply in (
            client.get("/coverage", params=query | {"layout_id": id}),
            client.get(f"/layouts/{id}/coverage-map", params=query),
        ):
            assert pointer(reply).startswith("/cache_sites")
            assert labels[1] in reply.text
        job = client.post("/simulations", json=query | {"network": {"layout_id": id}})
        assert pointer(job) == "/cache_sites/1"
    empty = {"network": {"layout_id": id}, "cache_sites": []}
    assert pointer(client.post("/simulations", json=empty)) == "/cache_sites"
    assert pointer(client.post("/simulations", json={"cache_sites": [good]})) == "/cache_sites"
    assert pointer(client.get("/coverage", params={"cache_sites": good})) == "/cache_sites"


@pytest.mark.parametrize(
    "query", [{"handover_margin_db": -1}, {"handover_margin_db": 31}, {"cacheable_share": 0}]
)
def test_values_out_of_range_are_refused(client, query):
    for path in "/coverage", "/layouts/example/coverage-map":
        assert pointer(client.get(path, params=query)) == f"/{next(iter(query))}"


def test_a_scenarios_sites_and_hubs_reach_its_queries(tmp_path):
    ctx, network = Context(Settings(data_dir=tmp_path)), {"layout_id": "example"}
    network["noise_power_w"] = 1e-6
    at_hubs = Scenario(network=network, cache={"size": 100, "hubs": HUBS})
    reply = COVERAGE.ask(ctx, CoverageQuery.about(at_hubs, fraction=0.5))
    assert reply["hit_probability"] == pytest.approx(0.1)
    assert (reply["warnings"], reply["inputs"]["hubs"]) == ([], HUBS)
    with pytest.raises(InvalidInputError, match="nothing to map"):
        CoverageMapRequest.about(at_hubs)
    at_sites = Scenario(network=network, cache={"sites": ["S07"]})
    for model in CoverageQuery, CoverageMapRequest:
        assert model.about(at_sites).cache_sites == ["S07"]
