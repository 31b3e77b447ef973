"""Drawn links against CRRM, and first prices and sweeps under TR 38.901 through a real server."""

import itertools
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from app.core.radio.model import Reception
from app.sim.layout.users import lattice
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.lane_math import Draws, even_patterns
from benchmarks.harness import report
from tests.conftest import PUBLIC_DATA
from tests.server import Server
from tests.sim.links.scenes import NOISE_W, ROOFTOP, STREET, scattered

NETWORK = {"propagation": "uma", "antenna": "sector", "bandwidth_mhz": 100, "load": 0.5}
# A power that was never used makes a price the first of its radio.
POWERS = itertools.count(40, 1e-6)


def thread_seconds(work, repeats=4):
    def once():
        start = time.thread_time()
        work()
        return time.thread_time() - start

    return min(once() for _ in range(repeats))


def our_link_rate(links):
    """From positions to the profile. A distant group counts as the two links computed for it."""
    scene = scattered(1000, links)
    positions = scene.place(*lattice(2**17))
    positions = positions[neighbourly_order(positions)][: 2**14]
    sampler, draws = Sampler(scene), Draws(even_patterns(), np.uint64(0))
    sums = sampler.sums(1, np.zeros(len(positions), np.int64), 3e-4)

    def work():
        return sampler.hear(positions, [Reception(1, NOISE_W)], draws, sums)

    return work() / thread_seconds(work, 16)


def crrm_link_rate(crrm, sectors):
    """From positions to SINR, at the size that suits it best."""
    rng = np.random.default_rng(0)

    def rate(users, sites):
        def drop():
            parameters = crrm.Parameters(
                cell_locations=np.column_stack([rng.random((sites, 2)) * 3e3, np.full(sites, 10)]),
                ue_initial_locations=np.column_stack(
                    [rng.random((users, 2)) * 3e3, np.full(users, 1.5)]
                ),
                pathloss_model_name="UMi",
                n_sectors=sectors,
            )
            crrm.Simulator(parameters).sinr.update()

        return users * sites / thread_seconds(drop)

    return max(rate(200, 1000), rate(1000, 500), rate(2000, 100))


def link_rates():
    try:
        import CRRM
    except ImportError:
        CRRM = None  # noqa: N806
        print("CRRM is not installed (pip install crrm), so its lines are skipped.")
    for sectors, links in (1, STREET), (3, replace(STREET, antenna="sector")):
        ours = our_link_rate(links)
        report(f"UMi, {sectors} sector(s): million links a second, one thread", ours / 1e6)
        if CRRM:
            theirs = crrm_link_rate(CRRM, sectors)
            detail = f"goal 50; CRRM: {theirs / 1e6:.2f} million"
            report("  the same over CRRM's", ours / theirs, at_least=15, detail=detail)


def upload(client, count):
    paris = PUBLIC_DATA / "sites" / "paris_antennes-relais.csv"
    if count == 449 and paris.exists():
        options, content = {"where": "Opérateur=orange"}, paris.read_bytes()
    else:
        rows = "".join(f"{x:.1f},{y:.1f}\n" for x, y in scattered(count, ROOFTOP, 5).sites)
        options, content = {"crs": "local", "lon": "x", "lat": "y"}, "x,y\n" + rows
    return client.post("/layouts", content=content, params=options).raise_for_status().json()["id"]


def timed(server, client, route, body):
    """Seconds on the clock and of the server's processors, and the reply."""
    process = psutil.Process(server.process.pid)
    used, start = sum(process.cpu_times()[:2]), time.perf_counter()
    reply = client.post(route, json=body).raise_for_status().json()
    return time.perf_counter() - start, sum(process.cpu_times()[:2]) - used, reply


def scenario_on(layout, **fields):
    return {"network": NETWORK | {"layout_id": layout, "tx_power_w": next(POWERS)} | fields}


def first_price(server, client, layout, name, repeats, **target):
    bodies = [scenario_on(layout, sinr_threshold_db=-6) for _ in range(repeats)]
    runs = [timed(server, client, "/equilibrium", body) for body in bodies]
    seconds, used, reply = min(runs, key=lambda run: run[0])
    detail = f"±{reply['derived']['numerical_error']:.4f}; {used:.2f} processor seconds"
    report(f"first price, UMa with sectors, {name}: seconds", seconds, **target, detail=detail)
    return seconds, used


def prices(server, client):
    small, medium, large = (upload(client, count) for count in (449, 10_000, 100_000))
    first, first_used = first_price(server, client, small, "449 sites", 4, at_most=0.5)
    usual, _ = first_price(server, client, medium, "10,000 sites", 2, at_most=3)
    largest, _ = first_price(server, client, large, "100,000 sites", 1)
    report("first price: 100,000 sites over 10,000", largest / usual, at_most=12)
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 2**20
    report("the server's peak memory by then, GiB", peak, at_most=1)

    drawn, plain = (
        statistics.median(timed(server, client, "/equilibrium", body)[0] for _ in range(31))
        for body in (scenario_on(small), {"network": {"layout_id": small, "noise_power_w": 1e-13}})
    )
    report(
        "a repeated price over the plain radio's with noise", drawn / plain, detail=f"{drawn:.4f} s"
    )

    for field, values in (
        ("sinr_threshold_db", np.arange(-20, 20, 2)),
        ("load", np.arange(1, 21) / 20),
    ):
        body = {"parameter": f"network.{field}", "values": values.tolist()}
        body["scenario"] = scenario_on(small, sinr_threshold_db=-6)
        seconds, used, _ = timed(server, client, "/sweep", body)
        detail = f"{used / first_used:.1f} in processor time"
        report(f"sweep of 20 {field} over a first price", seconds / first, at_most=6, detail=detail)


def main():
    link_rates()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client() as client,
    ):
        server.wait_for_kernels()
        prices(server, client)


if __name__ == "__main__":
    main()
