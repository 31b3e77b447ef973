import csv
import io
import json

import numpy as np
import pytest
import shapely

from app.services.questions import assignment_checks
from tests.api.routes.test_offers import IN_EUROS, RETAILERS, codes, column
from tests.api.routes.test_questions import post
from tests.sim.assignment.counting import Count, users_in

EXAMPLE = {"network": {"layout_id": "example"}, "retailers": RETAILERS}


def upload(client, route, rows, **options):
    text = "\n".join(",".join(map(str, row)) for row in rows)
    reply = client.post(route, content=text, params=options)
    assert reply.is_success, reply.text
    return reply.json()["id"]


def owners(result):
    return {site["label"]: site["retailer"] for site in result["sites"]}


@pytest.fixture(scope="module")
def three_sites(client):
    rows = [
        ("label", "lat", "lon"),
        ("=A1", 48.8012, 2.3011),
        ("B/2", 48.8093, 2.3024),
        ("C", 48.8021, 2.3232),
    ]
    return {"network": {"layout_id": upload(client, "/layouts", rows)}}


def test_melbourne_by_an_independent_count(client, public_data):
    data = (public_data / "sites" / "melbourne_site-optus-melbCBD.csv").read_bytes()
    shares = {"a": 35, "b": 25, "c": 15, "d": 12, "e": 8, "f": 5}
    scenario = {
        "network": {"layout_id": client.post("/layouts", content=data).json()["id"]},
        "retailers": [{"name": name, "share": share} for name, share in shares.items()],
    }
    result = post(client, "/assignments", scenario=scenario)
    lonlat = np.array([[site["lon"], site["lat"]] for site in result["sites"]])
    sites = (lonlat - lonlat.mean(axis=0)) * [88_050, 110_990]
    area = shapely.get_coordinates(shapely.MultiPoint(sites).convex_hull)
    count = Count(sites, users_in(area, 12_000), 0.01)
    names = np.array([*owners(result).values()])
    hits = [count.hits(names == name) for name in shares]
    assert np.average(hits, weights=[*shares.values()]) >= 0.728
    assert column(result, "hit_probability") == pytest.approx(hits, abs=4e-3)
    # In a random sample, a user's k-th site is the retailer's first with these chances.
    drawn = np.array(column(result, "sites"))[:, None] / (125 - np.arange(40))
    at_random = (drawn / (1 - drawn) * (1 - drawn).cumprod(axis=1)) @ count.chances.mean(axis=0)
    assert column(result, "random_hit_probability") == pytest.approx(at_random, abs=5e-4)
    assert (hits > at_random).all()


def test_by_default_the_list_has_the_equilibriums_fractions_and_prices(client):
    best = post(client, "/equilibrium", **EXAMPLE)
    result = post(client, "/assignments", scenario=EXAMPLE, keep={"S01": "c", "S02": "c"})
    listed = [*owners(result).values()]
    assert listed[:2] == ["c", "c"]
    assert column(result, "sites") == [listed.count(name) for name in "abc"]
    assert column(result, "sites") == pytest.approx(column(best, "sites"), abs=0.99)
    bills = np.multiply(column(best, "price"), column(result, "sites"))
    assert column(result, "monthly_bill") == pytest.approx(bills)
    totals = result["totals"]
    assert totals["random_backhaul_saving"] == pytest.approx(
        best["totals"]["backhaul_saving"], 0.02
    )
    assert totals["random_backhaul_saving"] < totals["backhaul_saving"]
    assert totals["backhaul_saving"] < totals["backhaul_saving_bound"]
    assert codes(result) == []


def test_an_offer_becomes_a_list_under_an_urban_radio_with_money_per_gb(client):
    network = {"layout_id": "example", "propagation": "umi", "sinr_threshold_db": -6, "load": 0.5}
    own = {"name": "d", "share": 40, "catalogue": {"videos": 40, "video_size_gb": 0.5}}
    scenario = IN_EUROS | {"network": network, "retailers": [*RETAILERS, own]}
    offers = post(client, "/offers", scenario=scenario)
    terms = {"fractions": column(offers, "max_fraction"), "prices": column(offers, "posted_price")}
    result = post(client, "/assignments", scenario=scenario, **terms)
    assert column(result, "sites") == column(offers, "max_sites")
    whole = [sites / 60 for sites in column(result, "sites")]
    sample = post(client, "/quote", scenario=scenario, prices=0, max_fractions=whole)
    for measure in ("hit_probability", "byte_hit_probability"):
        assert result[f"random_{measure}"] == pytest.approx(sample[measure], rel=0.025)
        assert result[measure] > result[f"random_{measure}"]


def test_busy_sites_go_to_the_retailer_whose_hits_save_most(client):
    """Two of twelve sites have most of the users, and the smaller retailer needs one of them."""
    spots = [(48.801 + i // 4 / 100, 2.301 + i % 4 / 70) for i in range(12)]
    sites = [("label", "lat", "lon"), *((f"s{i}", *spot) for i, spot in enumerate(spots))]
    people = {5: 500, 6: 300}
    near = [(lat + (48.811 - lat) / 20, lon + (2.322 - lon) / 20) for lat, lon in spots]
    users = [("lat", "lon", "people"), *((*p, people.get(i, 10)) for i, p in enumerate(near))]
    network = {
        "layout_id": upload(client, "/layouts", sites),
        "demand_map_id": upload(client, "/demand-maps", users, count="people"),
        "sinr_threshold_db": 10,
    }
    scenario = {"network": network, "retailers": [{"name": "small", "share": 1}, RETAILERS[0]]}
    result = post(client, "/assignments", scenario=scenario, fractions=[0.25, 0.25])
    assert (owners(result)["s5"], owners(result)["s6"]) == ("a", "small")


def test_more_retailers_than_sites_as_json_csv_and_geojson(client, three_sites):
    body = {"scenario": three_sites, "keep": {"B/2": "Retailer 1"}}
    result = post(client, "/assignments", **body)
    assert sorted(column(result, "sites")) == [0] * 12 + [1] * 3
    assert owners(result)["B/2"] == "Retailer 1"
    assert result["search"]["proven_best"]
    assert {"no_whole_site", "worse_than_random"} <= set(codes(result))

    table = client.post("/assignments", json=body, headers={"Accept": "text/csv"})
    listed = {row["label"]: row["retailer"] for row in csv.DictReader(io.StringIO(table.text))}
    assert listed == {label.replace("=", "'="): name for label, name in owners(result).items()}
    points = client.post("/assignments", json=body, headers={"Accept": "application/geo+json"})
    assert points.headers["content-type"] == "application/geo+json"
    assert "no_whole_site" in points.headers["Cellmarket-Warnings"]
    for feature, site in zip(json.loads(points.text)["features"], result["sites"], strict=True):
        lon, lat = feature["geometry"]["coordinates"]
        assert feature["properties"] | {"lon": lon, "lat": lat} == site


def test_nothing_leased_is_an_empty_list(client):
    result = post(client, "/assignments", scenario=EXAMPLE, fractions=[0, 0, 0])
    assert set(owners(result).values()) == {None}
    assert result["hit_probability"] == result["totals"]["nsp"] == 0


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({"scenario": {}}, "/scenario/network/layout_id", "needs a layout"),
        ({"scenario": EXAMPLE | {"lease": "storage"}}, "/scenario/lease", "part of every site"),
        ({"fractions": [0.5, 0.5, 0.5]}, "/fractions", "1.5"),
        ({"fractions": [0.5]}, "/fractions", "3 retailers"),
        ({"keep": {"S7/": "a"}}, "/keep/S7~1", "no site labelled"),
        ({"keep": {"S07": "z"}}, "/keep/S07", "no retailer named"),
        ({"keep": {"S07": "c", "S08": "c"}, "fractions": [1, 0, 0]}, "/keep", "gives c 2"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(client, body, pointer, words):
    reply = client.post("/assignments", json={"scenario": EXAMPLE} | body)
    assert reply.status_code == 422
    (error,) = reply.json()["errors"]
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_too_much_work_is_refused_before_anything_is_computed(client, monkeypatch):
    monkeypatch.setattr(assignment_checks, "_PER_SITE", 2.0)
    monkeypatch.delattr("app.services.questions.assignments.resolve")
    reply = client.post("/assignments", json={"scenario": EXAMPLE})
    assert (reply.status_code, reply.json()["code"]) == (422, "too_much_work")
