"""The layout profile against its NumPy twin, and its cost as layouts and settings get harder."""

import tempfile
from functools import partial

import numpy as np

from app.core.radio.setting import Radio
from app.sim.layout.by_tree import NEGLIGIBLE, NODE_TOLERANCE, hit_grid, layout_profile
from app.sim.layout.cover import cover
from app.sim.layout.survey import Setting
from app.sim.layout.tree import build_tree
from app.sim.layout.users import lattice, spread_over
from app.sim.warm import warm_up
from benchmarks.harness import best_seconds, report
from tests.server import Server
from tests.sim.helpers import clustered_layout, exact_coverage, hit, poisson_layout


def against_the_twin(count):
    """Both take the same users and ranks, so both have the lattice's error. One thread each."""
    (sites, area), radio = poisson_layout(count), Radio()
    users = spread_over(area, *lattice(20_000))
    setting = Setting.of(radio, NEGLIGIBLE, NODE_TOLERANCE)

    def kernel(users):
        return cover(build_tree(sites, 4), setting, users).profile / len(users)

    sample = users[::101]
    found = kernel(sample)
    twin = partial(exact_coverage, sites, sample, radio, len(found))
    exact = twin().mean(axis=0)
    gap = max(abs(hit(found, p) - hit(exact, p)) for p in np.geomspace(1e-3, 1, 20))
    ours = best_seconds(partial(kernel, users)) / len(users)
    theirs = best_seconds(twin, 2) / len(sample)
    detail = f"{ours * 1e6:.1f} µs against {theirs * 1e6:.0f} µs a user; h differs by {gap:.0e}"
    report(f"{count:,} sites: speed over the NumPy twin", theirs / ours, at_least=30, detail=detail)


def profile_seconds(layout, radio, repeats=3):
    errors = []
    seconds = best_seconds(lambda: errors.append(layout_profile(*layout, radio).error), repeats)
    return seconds, f"reported error {errors[0]:.1e}"


def through_the_api():
    """The first price on a layout pays for its profile; a repeat should cost only the solver."""

    def price(client, network):
        def ask():
            client.post("/equilibrium", json={"network": network}).raise_for_status()

        return best_seconds(ask, 1), best_seconds(ask, 50)

    def upload(client, count):
        rows = "".join(f"{x:.2f},{y:.2f}\n" for x, y in poisson_layout(count)[0])
        return {"layout_id": client.post("/layouts?crs=local", content="x,y\n" + rows).json()["id"]}

    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client() as client,
    ):
        server.wait_for_kernels()
        first, repeat = price(client, upload(client, 10_000))
        report("API: first price on 10,000 sites, seconds", first, at_most=1)
        large, _ = price(client, upload(client, 100_000))
        report("API: first price on 100,000 sites over that", large / first, at_most=12)
        _, general = price(client, {"noise_power_w": 1e-10})
        detail = f"{repeat * 1e3:.1f} ms against {general * 1e3:.1f} ms"
        report(
            "API: a repeat over Poisson sites with noise",
            repeat / general,
            at_most=1,
            detail=detail,
        )


def main():
    warm_up()
    for count in (449, 10_000):
        against_the_twin(count)
    for name, make in (("Poisson", poisson_layout), ("clustered", clustered_layout)):
        small, detail = profile_seconds(make(10_000), Radio())
        report(f"10,000 {name} sites: seconds", small, at_most=1, detail=detail)
        large, detail = profile_seconds(make(100_000), Radio())
        report(f"100,000 {name} sites over 10,000", large / small, at_most=12, detail=detail)

    sites, area = clustered_layout(200_000)
    for alpha, decibels in ((2.3, -40), (8, -40), (2.05, 40)):
        seconds, detail = profile_seconds((sites, area), Radio(alpha, 10 ** (decibels / 10)), 1)
        report(
            f"200,000 clustered sites, α = {alpha}, {decibels} dB: seconds", seconds, detail=detail
        )
    users, one = spread_over(area, *lattice(200 * 200)), np.ones(1)
    draw = partial(hit_grid, sites, users, Radio(), one, one / 10)
    report("a 200 × 200 map of 200,000 clustered sites: seconds", best_seconds(draw, 3))
    through_the_api()


if __name__ == "__main__":
    main()
