"""Net profit, the own-cell rule, and caches at some sites or at hubs, through the API."""

import csv

import numpy as np
import pytest

from app.services.uploads.stored_catalogues import load_catalogue
from tests.api.routes.test_offers import codes, column
from tests.api.routes.test_public_files import FILMS, NETFLIX
from tests.api.routes.test_questions import post

OWN_CELL = {"handover_margin_db": 0, "site_density": 5, "area_km2": 90, "subscribers": 1_200_000}
VIDEOS = {"videos": 20_000, "zipf_exponent": 0.8, "video_size_gb": 2}
CACHE = {"size_gb": 2000, "placement": "popularity"}
SHARES = {"Alder": 45, "Birch": 30, "Cedar": 15, "Damson": 10}
MARKET = {
    "network": OWN_CELL,
    "catalogue": VIDEOS,
    "cache": CACHE,
    "retailers": [{"name": name, "share": share} for name, share in SHARES.items()],
    "economics": {
        "currency": "EUR",
        "gb_per_user": 12,
        "backhaul_cost_per_gb": 0.02,
        "surcharge_per_gb": 0.01,
    },
    "costs": {"per_cache": 15, "per_tb": 4},
    "lease": "storage",
}
BOUGHT = {"purchase_per_cache": 900, "purchase_per_tb": 120, "lifetime_months": 48}
HUBS = {"count": 9, "saving_share": 0.5}
REFILLED = MARKET | {"catalogue": VIDEOS | {"turnover": 0.5}}
QUIET = REFILLED | {"network": OWN_CELL | {"site_density": 40, "area_km2": 25, "subscribers": 1e5}}
ON_LAYOUT = {"handover_margin_db": 0, "layout_id": "example", "subscribers": 60_000}
SHARED = [0.498, 0.3, 0.126, 0.076]
MONEY = "nsp", "fill_cost", "equipment_cost", "net_profit"

# By dynamic programming on a grid of 0.002 in each fraction.
KNOWN = {
    "storage": (MARKET, SHARED, (115744, 0, 10350, 105394)),
    "whole sites": (MARKET | {"lease": "sites"}, [1, 0, 0, 0], (94565, 0, 10350, 84215)),
    "bought": (
        MARKET | {"catalogue": VIDEOS | {"cacheable_share": 0.9}, "costs": BOUGHT},
        SHARED,
        (104169, 0, 10688, 93482),
    ),
    "quiet": (QUIET, [0.038, 0.022, 0.01, 0.006], (4445, 1520, 23000, -20075)),
    "the paper's rule": (
        MARKET
        | {
            "network": OWN_CELL | {"handover_margin_db": None, "sinr_threshold_db": -10},
            "catalogue": VIDEOS | {"turnover": 1.5},
            "costs": MARKET["costs"] | {"fill_per_gb": 0.01},
            "lease": "sites",
        },
        [0.584, 0.352, 0.064, 0],
        (89785, 13500, 10350, 65935),
    ),
    "hubs": (
        MARKET
        | {
            "cache": CACHE | {"size_gb": 64_000, "hubs": HUBS},
            "costs": {"per_cache": 150, "per_tb": 4},
        },
        SHARED,
        (149953, 0, 3654, 146299),
    ),
}


def pointers(client, route, body):
    reply = client.post(route, json=body)
    assert reply.status_code == 422, reply.text
    return [error["pointer"] for error in reply.json()["errors"]]


@pytest.mark.parametrize("name", KNOWN)
def test_known_markets(client, name):
    scenario, fractions, (nsp, fill, equipment, net) = KNOWN[name]
    result = post(client, "/equilibrium", **scenario)
    totals = result["totals"]
    assert column(result, "fraction") == pytest.approx(fractions, abs=0.002)
    assert net - 1 <= totals["net_profit"] <= net + 1e-3 * nsp
    assert totals["equipment_cost"] == pytest.approx(equipment, abs=1)
    assert (totals["nsp"], totals["fill_cost"]) == pytest.approx((nsp, fill), abs=0.005 * nsp)
    assert [totals[name] for name in MONEY] == pytest.approx(
        [result["profit"][name] * totals["area_km2"] for name in MONEY]
    )
    bills = [(row["price"] or 0) * row["fraction"] * totals["sites"] for row in result["retailers"]]
    assert column(result, "monthly_bill") == pytest.approx(bills)
    assert max(result["certificate"].values()) <= 1e-4
    assert post(client, "/equilibrium", **result["inputs"]) == result
    assert ("one_retailer_takes_all" in codes(result)) == (name == "whole sites")
    assert ("loses_money" in codes(result)) == (name == "quiet")

    for prices in ("price", "posted_price"):
        quote = post(client, "/quote", scenario=scenario, prices=column(result, prices))
        assert quote["totals"]["net_profit"] == pytest.approx(totals["net_profit"], abs=1e-3 * nsp)
        assert 0 <= quote["forgone_profit"] <= 1e-3 * result["profit"]["nsp"]


def test_payback_is_the_purchase_over_what_a_month_returns(client):
    def payback(scenario):
        return post(client, "/equilibrium", **scenario)["totals"]["payback_months"]

    bought = MARKET | {"costs": BOUGHT | {"per_cache": 10}}
    assert payback(bought) == pytest.approx(450 * 1140 / (115744 - 4500), rel=1e-4)
    assert payback(MARKET) == 0
    assert payback(QUIET | {"costs": bought["costs"]}) is None
    assert payback(MARKET | {"costs": {}}) is None


def test_without_costs_the_net_profit_is_the_profit(client):
    result = post(client, "/equilibrium")
    assert [result["profit"][name] for name in MONEY[1:]] == [0, 0, result["profit"]["nsp"]]
    assert "costs" not in result["inputs"]


def test_offers_give_the_mean_and_the_range_of_the_net_profit(client):
    totals = post(client, "/offers", scenario=MARKET, demand_uncertainty=0.25)["totals"]
    assert totals["net_profit"] == pytest.approx(101_578, abs=1e-3 * totals["nsp"])
    assert (totals["net_p5"], totals["net_p95"]) == pytest.approx(
        (totals["p5"] - 10_350, totals["p95"] - 10_350)
    )
    quiet = post(client, "/offers", scenario=QUIET, demand_uncertainty=0.25)
    profit, certificate = quiet["profit"], quiet["certificate"]
    assert profit["net_p5"] < profit["net_profit"] < profit["net_p95"] < 0 < profit["expected"]
    short = certificate["upper_bound"] - (profit["nsp"] - profit["fill_cost"])
    assert short / profit["nsp"] == pytest.approx(certificate["leader_gap"])


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform", "global"])
def test_every_question_has_an_answer_when_nobody_is_worth_the_fill(client, scheme):
    scenario = QUIET | {"catalogue": VIDEOS | {"turnover": 500}, "scheme": scheme}
    asked = {
        "/equilibrium": scenario,
        "/quote": {"scenario": scenario, "prices": 1e6, "demand_uncertainty": 0.2},
    }
    if scheme != "global":
        asked["/offers"] = {"scenario": scenario}
        assert client.post("/report", json={"scenario": scenario}).status_code == 200
    for route, body in asked.items():
        result = post(client, route, **body)
        assert (result["participants"], result["totals"]["net_profit"]) == (0, -23_000)
    assert post(client, "/storage-plan", scenario=scenario)["best"]["cache_size_gb"] == 0
    assert post(client, "/rollout", scenario=scenario)["best"] == "none"


def test_whole_sites_are_filled_with_no_more_than_the_catalogue(client):
    small = {"videos": 100, "video_size_gb": 2, "turnover": 2}
    totals = post(client, "/equilibrium", **MARKET | {"catalogue": small, "lease": "sites"})[
        "totals"
    ]
    assert totals["fill_cost"] == pytest.approx(450 * 200 * 2 * 0.02)


def test_each_retailer_is_filled_at_its_own_turnover(client):
    own = {"name": "Elm", "share": 40, "catalogue": VIDEOS | {"turnover": 3}}
    result = post(client, "/equilibrium", **REFILLED | {"retailers": [*MARKET["retailers"], own]})
    written = np.dot(column(result, "storage_gb"), [0.5, 0.5, 0.5, 0.5, 3])
    assert result["totals"]["fill_cost"] == pytest.approx(written * 0.02)
    assert "own_catalogue_differs" not in codes(result)
    silent = REFILLED | {"retailers": [own | {"catalogue": VIDEOS}]}
    assert "own_catalogue_differs" in codes(post(client, "/equilibrium", **silent))


def test_some_sites_earn_their_share_of_the_traffic_at_their_own_costs(client):
    rows = ["1,A,10,0.05", "2,B,30,", "3,C,20,0", "4,D,40,0.5"]
    text = "lon,name,traffic,cost,lat\n" + "".join(
        f"9.0{row},45.0{at % 2}\n" for at, row in enumerate(rows)
    )
    options = {"label": "name", "traffic": "traffic", "backhaul_cost": "cost"}
    layout = client.post("/layouts", content=text, params=options).raise_for_status().json()
    network = ON_LAYOUT | {"layout_id": layout["id"], "subscribers": 20_000}
    economics = MARKET["economics"] | {"surcharge_per_gb": None}
    scenario = REFILLED | {"network": network, "economics": economics, "lease": "sites"}
    result = post(
        client, "/equilibrium", **scenario | {"cache": CACHE | {"sites": ["C", "A", "B"]}}
    )

    views = np.arange(1, 20_001) ** -0.8
    served = 240_000 * 0.45 * views[:1000].sum() / views.sum()
    totals = result["totals"]
    assert totals["backhaul_saving"] == pytest.approx(served * (0.1 * 0.05 + 0.3 * 0.02))
    assert totals["rent"] == pytest.approx(served * 0.6 * 0.02)
    assert totals["fill_cost"] == pytest.approx(1000 * (0.05 + 0.02))
    assert (totals["sites"], totals["equipment_cost"], result["poisson"]) == (3, 69, None)
    per_video = {"network": network}
    assert pointers(client, "/equilibrium", per_video) == ["/economics/backhaul_cost_per_gb"]


@pytest.mark.parametrize("margin", [0, 0.01])
def test_a_list_of_sites_is_valued_at_its_own_sites_costs(client, margin):
    rows = [
        f"s{n},{9 + n % 5 / 200},{45 + n // 5 / 200},1,{0.2 if n < 5 else 0.002}" for n in range(10)
    ]
    options = {"label": "name", "traffic": "traffic", "backhaul_cost": "cost"}
    text = "\n".join(["name,lon,lat,traffic,cost", *rows])
    layout = client.post("/layouts", content=text, params=options).raise_for_status().json()
    network = {"layout_id": layout["id"], "subscribers": 20_000, "handover_margin_db": margin}
    scenario = REFILLED | {"network": network, "lease": "sites"}
    views = np.arange(1, 20_001) ** -0.8
    served = 240_000 * 0.45 * views[:1000].sum() / views.sum() / 2
    for first, cost in (0, 0.2), (5, 0.002):
        keep = {f"s{n}": "Alder" for n in range(first, first + 5)}
        result = post(
            client, "/assignments", scenario=scenario, fractions=[0.5, 0, 0, 0], keep=keep
        )
        totals = result["totals"]
        assert totals["backhaul_saving"] == pytest.approx(served * cost, rel=0.02)
        assert totals["backhaul_saving_bound"] >= 0.98 * served * 0.2
        assert totals["fill_cost"] == pytest.approx(5 * 1000 * cost)
        assert "list_ignores_costs" in codes(result)


@pytest.mark.parametrize("turnover", [3, 30])
def test_kept_sites_that_do_not_pay_are_priced_out(client, turnover):
    scenario = MARKET | {"network": ON_LAYOUT, "catalogue": VIDEOS | {"turnover": turnover}}
    asked = {"scenario": scenario | {"lease": "sites"}, "keep": {"S01": "Damson", "S02": "Damson"}}
    known = post(client, "/offers", **asked, demand_uncertainty=0)
    assert known["retailers"][3]["expected_fraction"] == 0
    assert known["certificate"]["leader_gap"] <= 1e-3


@pytest.mark.parametrize("lease", ["sites", "storage"])
@pytest.mark.parametrize("placement", ["uniform", "popularity"])
@pytest.mark.parametrize(
    "retailers",
    [
        [{"share": 2}, {"share": 1, "surcharge_per_gb": 0.02}],
        [{"share": 1, "catalogue": VIDEOS | {"turnover": 3}}, {"share": 1}],
    ],
)
def test_one_price_gives_a_tied_step_to_whoever_brings_most(client, lease, placement, retailers):
    named = [its | {"name": name} for name, its in zip("AB", retailers, strict=True)]
    cache = CACHE | {"placement": placement}
    scenario = MARKET | {"retailers": named, "cache": cache, "lease": lease, "scheme": "uniform"}
    result = post(client, "/equilibrium", **scenario)
    assert result["certificate"]["leader_gap"] <= 1e-4
    for price in filter(None, column(result, "price") + column(result, "reserve_price")):
        assert (post(client, "/quote", scenario=scenario, prices=price)["forgone_profit"] or 0) >= 0


def test_a_set_of_sites_is_not_compared_unawares_with_free_caches_outside_the_area(client):
    text = "lon,lat\n" + "".join(f"{9 + n % 6 / 200},{45 + n // 6 / 200}\n" for n in range(36))
    box = {"bbox": "9.002,45.002,9.023,45.023"}
    layout = client.post("/layouts", content=text, params=box).raise_for_status().json()
    for margin in (0, None):
        network = ON_LAYOUT | {"layout_id": layout["id"], "handover_margin_db": margin}
        result = post(
            client, "/rollout", scenario=MARKET | {"network": network}, disk_sizes_gb=[500]
        )
        assert ("outside_sites_uncached" in codes(result)) == (margin is None)


def test_naming_every_site_is_the_same_as_naming_none(client):
    scenario = MARKET | {"network": ON_LAYOUT}
    named = CACHE | {"sites": [f"S{number:02}" for number in range(1, 61)]}
    totals = post(client, "/equilibrium", **scenario)["totals"]
    assert post(client, "/equilibrium", **scenario | {"cache": named})["totals"] == totals


@pytest.mark.parametrize(
    ("streams", "margin", "warns"),
    [(4, None, True), (24, None, False), (60, None, True), (4, 0, False)],
)
def test_a_threshold_that_does_not_fit_the_traffic_is_pointed_out(client, streams, margin, warns):
    radio = {"bandwidth_mhz": 100, "bitrate_mbps": 8, "streams_per_site": streams}
    network = OWN_CELL | radio | {"handover_margin_db": margin}
    result = post(client, "/equilibrium", **MARKET | {"network": network})
    megabits = 1_200_000 / 450 * 12 * 8000 / 30 * 0.08
    assert result["derived"]["busy_hour_mbps_per_site"] == pytest.approx(megabits / 3600)
    assert ("traffic_mismatch" in codes(result)) == warns


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"costs": {"fill_per_gb": 0.01}}, "fill_unused"),
        (REFILLED | {"costs": {"fill_per_gb": 5}}, "unlikely_fill_cost"),
        ({"cache": {"size_gb": 2000}}, "one_retailer_takes_all"),
        ({"catalogue": {"videos": 700, "zipf_exponent": 0, "video_size_gb": 2}}, "caps_needed"),
    ],
)
def test_warnings(client, changes, code):
    assert code in codes(post(client, "/equilibrium", **MARKET | changes))


def test_the_storage_plan_takes_its_costs_from_the_scenario(client):
    scenario = REFILLED | {"costs": BOUGHT | {"per_tb": 2, "per_cache": 10}}
    plan = post(client, "/storage-plan", scenario=scenario)
    for point in (plan["best"], plan["current"]):
        cache = CACHE | {"size_gb": point["cache_size_gb"]}
        totals = post(client, "/equilibrium", **scenario | {"cache": cache})["totals"]
        for name in (*MONEY[1:], "payback_months"):
            assert point["totals"][name] == pytest.approx(totals[name])
    assert plan["curve"][0]["net_profit"] == 0
    stated = post(client, "/storage-plan", scenario=scenario, cost_per_gb=0.01)["current"]["totals"]
    assert (stated["storage_cost"], stated["equipment_cost"]) == pytest.approx(
        (9000, 9000 + 450 * 28.75)
    )
    assert post(client, "/storage-plan", scenario=QUIET)["best"]["cache_size_gb"] == 0


@pytest.mark.parametrize(
    ("parameter", "value", "changes"),
    [
        ("costs.per_cache", 40, {"costs": {"per_cache": 40, "per_tb": 4}}),
        ("catalogue.turnover", 30, {"catalogue": VIDEOS | {"turnover": 30}}),
        ("catalogue.cacheable_share", 0.5, {"catalogue": VIDEOS | {"cacheable_share": 0.5}}),
        ("cache.hubs.count", 3, {"cache": CACHE | {"hubs": HUBS | {"count": 3}}}),
        ("cache.size_gb", 500, {"cache": CACHE | {"size_gb": 500, "hubs": HUBS}}),
    ],
)
def test_sweeps_give_the_equilibrium_of_each_value(client, parameter, value, changes):
    scenario = MARKET | {"cache": CACHE | {"hubs": HUBS}}
    body = {"scenario": scenario, "parameter": parameter, "values": [1, value]}
    table = client.post("/sweep", json=body, headers={"Accept": "text/csv"}).text
    row = list(csv.DictReader(table.splitlines()))[1]
    totals = post(client, "/equilibrium", **scenario | changes)["totals"]
    assert [float(row[f"totals_{name}"]) for name in MONEY] == [totals[name] for name in MONEY]


def test_a_sweep_says_when_the_radio_or_the_hubs_play_no_part(client):
    body = {"scenario": MARKET, "values": [1, 2]}
    swept = post(client, "/sweep", **body, parameter="network.sinr_threshold_db")
    assert "parameter_has_no_effect" in codes(swept)
    assert pointers(client, "/sweep", body | {"parameter": "cache.hubs.count"}) == ["/parameter"]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"costs": {"per_cache": -1}}, "/costs/per_cache"),
        ({"costs": {"per_gb": 1}}, "/costs/per_gb"),
        ({"costs": {"per_cache": 1, "lifetime_months": 12}}, "/costs/lifetime_months"),
        ({"cache": {"size": 100}}, "/costs/per_tb"),
        ({"cache": {"size": 100}, "costs": BOUGHT}, "/costs/purchase_per_tb"),
        ({"economics": {}, "costs": {"fill_per_gb": 1}}, "/costs/fill_per_gb"),
        (REFILLED | {"economics": {}}, "/catalogue/turnover"),
        (
            {
                "economics": {},
                "retailers": [{"name": "A", "share": 1, "catalogue": REFILLED["catalogue"]}],
            },
            "/retailers/0/catalogue/turnover",
        ),
        ({"catalogue": VIDEOS | {"cacheable_share": 90}}, "/catalogue/cacheable_share"),
        ({"network": OWN_CELL | {"handover_margin_db": 31}}, "/network/handover_margin_db"),
        ({"cache": CACHE | {"sites": ["S01"]}}, "/cache/sites"),
        ({"network": ON_LAYOUT, "cache": CACHE | {"sites": []}}, "/cache/sites"),
        ({"network": ON_LAYOUT, "cache": CACHE | {"sites": ["S01", "S99"]}}, "/cache/sites/1"),
        ({"network": ON_LAYOUT, "cache": CACHE | {"sites": ["S01", "S01"]}}, "/cache/sites/1"),
        ({"network": ON_LAYOUT, "cache": CACHE | {"sites": ["S01"], "hubs": HUBS}}, "/cache/hubs"),
        ({"network": {}, "cache": CACHE | {"hubs": HUBS}}, "/cache/hubs"),
        ({"cache": CACHE | {"hubs": {"count": 9}}}, "/cache/hubs/saving_share"),
    ],
)
def test_a_fault_is_named(client, changes, pointer):
    assert pointers(client, "/equilibrium", MARKET | changes) == [pointer]
    assert pointers(client, "/offers", {"scenario": MARKET | changes}) == [f"/scenario{pointer}"]


@pytest.mark.parametrize(
    ("file", "options", "sizes"),
    [
        (f"{NETFLIX}.csv", {}, {"video_size_gb": 2}),
        (f"catalogues/{FILMS}", {"sheet": "Film", "count": "Views"}, {}),
    ],
)
def test_the_teeth_of_a_real_catalogue_leave_the_certificate_true(
    client, public_data, file, options, sizes
):
    upload = client.post("/catalogues", content=(public_data / file).read_bytes(), params=options)
    for size, turnover, scheme in [
        (300, 0, "non_uniform"),
        (2000, 20, "non_uniform"),
        (16_000, 0.5, "non_uniform"),
        (16_000, 0.5, "uniform"),
        (16_000, 0.5, "global"),
    ]:
        scenario = MARKET | {
            "catalogue": {"id": upload.json()["id"], "turnover": turnover, **sizes},
            "cache": CACHE | {"size_gb": size},
            "scheme": scheme,
        }
        result = post(client, "/equilibrium", **scenario)
        assert max(result["certificate"].values()) <= 1e-4
        if scheme == "non_uniform":
            shelf = post(client, "/placement", scenario=scenario)
            reached = by_dynamic_programming(client, upload.json()["id"], shelf, size, turnover)
            totals = result["totals"]
            bound = totals["nsp"] * (1 + result["certificate"]["leader_gap"]) - totals["fill_cost"]
            assert bound - 2e-3 * totals["nsp"] <= reached <= bound


def by_dynamic_programming(client, id, shelf, size, turnover, cells=24_000):
    """The best choice of whole videos, if each retailer's room is rounded up to a cell."""
    views, sizes = load_catalogue(client.app.state.context, id).views, np.array(shelf["sizes_gb"])
    order = np.argsort(-views)
    views, taken = views[order] / (views @ sizes), sizes[order].cumsum()
    served = (views * sizes[order]).cumsum()
    best = np.zeros(cells + 1)
    for share in SHARES.values():
        earned = 144_000 * share * (0.02 * served + 0.01 * views * taken)
        earned -= 450 * taken * turnover * 0.02
        following = best.copy()
        for room, value in zip(
            np.ceil(taken / size * cells - 1e-9).astype(int), earned, strict=True
        ):
            if room <= cells:
                np.maximum(following[room:], best[: cells + 1 - room] + value, out=following[room:])
        best = following
    return best[-1]
