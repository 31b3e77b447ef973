"""Offers and assignments: their time through a real server, and how time and memory grow."""

import json
import tempfile
import time

import httpx
import numpy as np

from app.core import Caching, Popularity
from app.core.radio.model import Links, Reception
from app.schemas.scenario.presets import PRESETS
from app.sim.assignment import Scene, assign_sites
from benchmarks.harness import peak_bytes, report
from benchmarks.http_pricing import Connection, beside, median_seconds
from tests.server import Server

POPULAR = {
    "network": {"sinr_threshold_db": -10},
    "catalogue": {"videos": 20_000},
    "cache": {"size": 1000, "placement": "popularity"},
}
MARKETS = {
    "the paper's market": {},
    "popular videos first": POPULAR,
    "popular videos first, one price": POPULAR | {"scheme": "uniform"},
    "storage leased": POPULAR | {"lease": "storage"},
}
SHARES = [35, 25, 15, 12, 8, 5]
SITES_PER_KM2 = 10
DEGREES_PER_M = 9e-6


def scattered(sites):
    """Random sites in a square, in metres, and the square's side."""
    side = 1000 * (sites / SITES_PER_KM2) ** 0.5
    return np.random.default_rng(sites).uniform(0, side, (sites, 2)), side


def offers(server):
    for name, scenario in MARKETS.items():
        few, many = (
            median_seconds(
                server, "/offers", {"scenario": scenario | {"retailers": {"count": n}}}, 3
            )
            for n in (15, 150)
        )
        report(f"/offers for 15 retailers, s: {name}", few, at_most=0.5)
        report("  150 retailers over 15", many / few, at_most=12)
    beside(server, "/offers for 1,000", "/offers", {"scenario": {"retailers": {"count": 1000}}})


def negotiation(server):
    with_costs = PRESETS[4]["scenario"]
    markets = MARKETS | {"own cells, with fill": with_costs}
    markets["own cells, with fill, one price"] = with_costs | {"scheme": "uniform"}
    markets["the paper's market, one price"] = {"scheme": "uniform"}
    for name, scenario in markets.items():
        body = {"scenario": scenario | {"retailers": {"count": 15}}}
        plain, floors = (
            median_seconds(server, "/offers", body | {"negotiation": on}, 5) for on in (False, True)
        )
        report(f"negotiation for 15 retailers over plain offers: {name}", floors / plain, at_most=5)


def on_layout(server, sites):
    rows = "\n".join(f"{10 + x:.7f},{y:.7f}" for x, y in scattered(sites)[0] * DEGREES_PER_M)
    reply = httpx.post(f"{server.url}/layouts", content=f"lon,lat\n{rows}", trust_env=False)
    retailers = [{"name": f"R{v}", "share": share} for v, share in enumerate(SHARES)]
    return {"network": {"layout_id": reply.json()["id"]}, "retailers": retailers}


def assignments(server):
    seconds = {}
    for sites, target in ((449, 1.5), (2_000, None), (10_000, 15)):
        scenario = on_layout(server, sites)
        Connection(server, "/equilibrium", scenario).seconds()
        connection, start = Connection(server, "/assignments", {"scenario": scenario}), time.time()
        connection.send()
        result = json.loads(connection.receive())
        seconds[sites] = time.time() - start
        hits = (result[name] for name in ("random_hit_probability", "hit_probability"))
        detail = "hits {:.3f} at random, {:.3f} assigned".format(*hits)
        report(f"/assignments of {sites:,} sites, s", seconds[sites], at_most=target, detail=detail)
        if sites == 2_000:
            beside(server, "/assignments", "/assignments", {"scenario": scenario})
    report("  10,000 sites over 2,000", seconds[10_000] / seconds[2_000], at_most=6)

    body, start = {"scenario": on_layout(server, 60_000)}, time.time()
    refusal = httpx.post(f"{server.url}/assignments", json=body, trust_env=False)
    assert refusal.json()["code"] == "too_much_work", refusal.text
    report("/assignments of 60,000 sites is refused, s", time.time() - start, at_most=0.5)


def memory():
    def search(count):
        sites, side = scattered(count)
        area = side * np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
        scene = Scene(links=Links(), site_density=SITES_PER_KM2, sites=sites, area=area)
        caching = Caching(Popularity.zipf(500, 0.8), "uniform", 500)
        assign_sites(scene, Reception(), caching, SHARES, np.divide(SHARES, sum(SHARES)))

    search(20)
    small, large = (peak_bytes(lambda count=count: search(count)) for count in (1_000, 5_000))
    report(
        "Memory of 5,000 sites over 1,000", large / small, at_most=6, detail=f"{large / 1e6:.0f} MB"
    )


def main():
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        server.wait_for_kernels()
        offers(server)
        negotiation(server)
        assignments(server)
    memory()


if __name__ == "__main__":
    main()
