"""POST /rollout, against pricing every set of sites."""

import csv
from itertools import combinations

import numpy as np
import pytest

from app.core import solve
from app.schemas.scenario.scenario import Scenario
from app.services.scenario.resolve import resolve
from cellmarket import Study
from tests.api.routes.test_business_case import (
    CACHE,
    HUBS,
    MARKET,
    ON_LAYOUT,
    REFILLED,
    VIDEOS,
    pointers,
)
from tests.api.routes.test_offers import codes
from tests.api.routes.test_public_files import ORANGE, PARIS
from tests.api.routes.test_questions import post

OFF_PEAK = REFILLED | {"costs": MARKET["costs"] | {"fill_per_gb": 0.005}}
LABELS = [f"s{number}" for number in range(12)]


def net_of(option):
    return option["totals"]["net_profit"]


def twelve_sites(client, seed):
    """Unequal traffic, and backhaul that is free at some sites and dear at others."""
    random = np.random.default_rng(seed)
    costs = random.choice(["", "0", "0.005", "0.04", "0.1"], 12)
    rows = zip(LABELS, *random.random((2, 12)) / 30, random.lognormal(0, 1, 12), costs, strict=True)
    text = "name,lon,lat,traffic,cost\n" + "".join(
        f"{label},{9 + x:.6f},{45 + y:.6f},{traffic:.4f},{cost}\n"
        for label, x, y, traffic, cost in rows
    )
    options = {"label": "name", "traffic": "traffic", "backhaul_cost": "cost"}
    layout = client.post("/layouts", content=text, params=options).raise_for_status().json()
    return MARKET | {
        "network": ON_LAYOUT
        | {"layout_id": layout["id"], "subscribers": int(random.uniform(600, 3000))},
        "catalogue": {"videos": 30, "video_size_gb": 50, "turnover": random.uniform(0.2, 2)},
        "retailers": MARKET["retailers"][:2],
        "costs": MARKET["costs"] | ({"fill_per_gb": 0.01} if seed % 2 else {}),
        "scheme": "uniform" if seed % 3 == 2 else "non_uniform",
    }


@pytest.mark.parametrize(
    ("seed", "sizes"),
    [(0, [500]), (1, [200, 1000]), (2, [500])],
)
@pytest.mark.slow
def test_no_set_of_twelve_sites_nets_more(client, seed, sizes):
    scenario = twelve_sites(client, seed)
    result = post(client, "/rollout", scenario=scenario, disk_sizes_gb=sizes)
    best = {}
    for count in range(1, 13):
        for sites in combinations(LABELS, count):
            for size in sizes:
                request = Scenario.model_validate(
                    scenario | {"cache": CACHE | {"size_gb": size, "sites": list(sites)}}
                )
                resolved = resolve(client.app.state.context, request)
                market = resolved.market()
                net = market.after_fill(solve(market, request.scheme).outcome)
                net = net * resolved.network.area_km2 - count * (15 + 4 * size / 1000)
                best[count] = max(best.get(count, -np.inf), net)
    chosen = result["options"]["best_sites"]
    assert 1 < chosen["caches"] < 12
    assert "even_users_assumed" not in codes(result)
    assert net_of(chosen) == pytest.approx(max(best.values()), rel=1e-6)
    assert net_of(result["options"]["every_site"]) == pytest.approx(best[12])
    curve = {point["caches"]: point["net_profit"] for point in result["curve"]}
    assert max(curve.values()) == pytest.approx(net_of(chosen))
    assert all(curve[count] <= best[count] + 1e-6 for count in best)


@pytest.fixture(scope="module")
def asked():
    hubs = HUBS | {"count": 2, "costs": {"per_cache": 900, "purchase_per_tb": 100}}
    network = ON_LAYOUT | {"subscribers": 14_000}
    return {"scenario": OFF_PEAK | {"network": network}, "hubs": hubs}


def test_each_option_is_what_its_scenario_gives(client, asked):
    result = post(client, "/rollout", **asked)
    options = result["options"]
    for option in options.values():
        assert post(client, "/equilibrium", **option["scenario"])["totals"] == option["totals"]
        assert option["size_gb"] == option["scenario"]["cache"]["size_gb"]
    assert result["best"] == max(options, key=lambda name: net_of(options[name]))
    assert (options["every_site"]["caches"], options["hubs"]["caches"]) == (60, 2)
    assert net_of(options["every_site"]) < 0 < net_of(options["best_sites"])

    nets = [site["net_profit"] for site in result["sites"]]
    equipped = [site for site in result["sites"] if site["equipped"]]
    assert nets == sorted(nets, reverse=True)
    assert len(equipped) == options["best_sites"]["caches"] == sum(net > 0 for net in nets)
    assert sum(nets[: len(equipped)]) == pytest.approx(net_of(options["best_sites"]))
    assert sum(site["traffic_gb"] for site in result["sites"]) == pytest.approx(14_000 * 12)
    assert not result["approximate"]
    assert (
        codes(result).count("even_users_assumed") == codes(result).count("hub_costs_partial") == 1
    )
    adopted = post(client, "/offers", scenario=options["best_sites"]["scenario"])
    assert "even_users_assumed" in codes(adopted)

    again = post(client, "/rollout", **asked | {"scenario": options["best_sites"]["scenario"]})
    assert again["options"] == options
    from_hubs = post(client, "/rollout", scenario=options["hubs"]["scenario"])
    assert "costs_of_hubs" in codes(from_hubs)


def test_the_sites_come_as_a_table_and_as_points(client, asked):
    sites = post(client, "/rollout", **asked)["sites"]
    table = client.post("/rollout", json=asked, headers={"Accept": "text/csv"}).text
    rows = list(csv.DictReader(table.splitlines()))
    assert list(rows[0]) == ["label", "lon", "lat", "traffic_gb", "net_profit", "equipped"]
    assert [row["label"] for row in rows] == [site["label"] for site in sites]
    points = client.post("/rollout", json=asked, headers={"Accept": "application/geo+json"}).json()
    first = points["features"][0]
    lon, lat = first["geometry"]["coordinates"]
    assert first["properties"] | {"lon": lon, "lat": lat} == sites[0]


def test_if_no_site_pays_nothing_is_built(client):
    result = post(
        client, "/rollout", scenario=OFF_PEAK | {"network": ON_LAYOUT | {"subscribers": 500}}
    )
    nothing = result["options"]["best_sites"]
    assert (result["best"], nothing["caches"], nothing["scenario"]) == ("none", 0, None)
    assert nothing["totals"]["nsp"] == net_of(nothing) == 0
    assert not any(site["equipped"] or site["net_profit"] > 0 for site in result["sites"])


def test_an_option_that_loses_at_its_largest_disk_may_pay_with_a_larger_one(client):
    dear = {"scenario": MARKET | {"costs": {"per_cache": 270, "per_tb": 4}}}
    small = post(client, "/rollout", **dear, disk_sizes_gb=[500, 2000])
    assert (small["best"], codes(small)) == ("none", ["size_at_limit"])
    usual = post(client, "/rollout", **dear, disk_sizes_gb=[2000, 32_000, 128_000])
    assert (usual["best"], codes(usual)) == ("every_site", [])


def test_without_a_layout_or_a_size_every_site_is_weighed(client):
    long = {"views": list(range(1, 400)), "video_size_gb": 50}
    scenario = MARKET | {"cache": {"placement": "popularity"}, "catalogue": long}
    result = post(client, "/rollout", scenario=scenario, disk_sizes_gb=[2000, 500, 2000])
    every = result["options"]["every_site"]
    assert (result["best"], every["size_gb"], result["sites"]) == ("every_site", 2000, [])
    assert result["options"]["best_sites"] is result["options"]["hubs"] is None
    assert post(client, "/equilibrium", **every["scenario"])["totals"] == every["totals"]
    assert "size_at_limit" in codes(result)


@pytest.mark.parametrize("margin", [None, 6])
def test_under_another_rule_the_choice_is_approximate_and_the_price_is_not(client, margin):
    network = ON_LAYOUT | {"subscribers": 14_000, "handover_margin_db": margin}
    result = post(
        client, "/rollout", scenario=OFF_PEAK | {"network": network}, disk_sizes_gb=[1000]
    )
    every, chosen = (result["options"][name] for name in ("every_site", "best_sites"))
    assert result["approximate"]
    assert "rollout_approximate" in codes(result)
    assert post(client, "/equilibrium", **chosen["scenario"])["totals"] == chosen["totals"]
    assert net_of(chosen) >= net_of(every)


@pytest.mark.parametrize(
    ("subscribers", "size", "everywhere", "caches", "at_best"),
    [(1_200_000, 8000, 135_426, 449, 135_426), (200_000, 2000, 6719, 396, 6924)],
)
def test_paris(client, public_data, subscribers, size, everywhere, caches, at_best):
    layout = client.post("/layouts", content=(public_data / PARIS).read_bytes(), params=ORANGE)
    radio = {"propagation": "uma", "antenna": "sector", "tx_power_w": 40, "bandwidth_mhz": 100}
    network = ON_LAYOUT | radio | {"layout_id": layout.json()["id"], "subscribers": subscribers}
    asked = {"scenario": OFF_PEAK | {"network": network}, "disk_sizes_gb": [1000, 2000, 4000, 8000]}
    options = post(client, "/rollout", **asked)["options"]
    every, chosen = options["every_site"], options["best_sites"]
    assert (every["size_gb"], chosen["size_gb"]) == (size, size)
    assert net_of(every) == pytest.approx(everywhere, abs=1)
    assert net_of(chosen) == pytest.approx(at_best, abs=0.005 * chosen["totals"]["nsp"])
    assert chosen["caches"] == pytest.approx(caches, abs=12)


def test_the_small_cells_of_the_preset_pay_only_at_the_best_sites():
    options = (
        Study(preset="small_cells", sites="examples/synthetic_sites.csv").rollout().reply["options"]
    )
    assert net_of(options["every_site"]) < 0 < net_of(options["best_sites"])


@pytest.mark.parametrize(
    ("changes", "more", "pointer"),
    [
        ({"costs": {}}, {}, "/scenario/costs"),
        ({"lease": "sites"}, {}, "/scenario/lease"),
        ({"network": {}}, {}, "/scenario/network/area_km2"),
        ({"catalogue": {"videos": 50}}, {}, "/scenario/catalogue"),
        ({}, {"disk_sizes_gb": []}, "/disk_sizes_gb"),
        ({}, {"disk_sizes_gb": [-1]}, "/disk_sizes_gb/0"),
        ({}, {"hubs": HUBS | {"costs": {}}}, "/hubs/costs"),
        ({}, {"hubs": HUBS | {"costs": {"per_tb": -4}}}, "/hubs/costs/per_tb"),
        (
            {
                "retailers": [
                    {"name": f"{n}", "share": 1, "catalogue": VIDEOS | {"videos": 90_000 + n}}
                    for n in range(200)
                ]
            },
            {"disk_sizes_gb": list(range(1, 41))},
            "/disk_sizes_gb",
        ),
    ],
)
def test_a_fault_is_named(client, changes, more, pointer):
    assert pointers(client, "/rollout", {"scenario": MARKET | changes} | more) == [pointer]
