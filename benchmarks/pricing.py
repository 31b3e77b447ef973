"""The solvers on their own: against a general optimiser, and as the market grows."""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from app.core import (
    Market,
    Popularity,
    Radio,
    plan_storage,
    poisson_curve,
    rental_curve,
    solve,
    zipf,
)
from app.core.market.closed_forms import solve_closed_form
from app.schemas.scenario.scenario import Scenario
from app.services.questions.equilibrium import equilibrium
from benchmarks.harness import best_seconds, peak_bytes, report

NOISY = Radio(noise_ratio=5e-11)


def paper_market(shares):
    rental = rental_curve(poisson_curve(Radio()), Popularity.zipf(500, 0.8), "uniform", 500)
    return Market(rental, shares)


def general_market(popularity, retailers, size):
    rental = rental_curve(poisson_curve(NOISY, 10), popularity, "popularity", size)
    return Market(rental, zipf(retailers, 0.5))


def slsqp(market):
    """The same optimum from SciPy, in the smooth form that suits it best: over the fractions."""
    slope, bend, *_ = market.hyperbola

    def loss(fractions):
        left = 1 / (1 + bend * fractions)
        return -slope * market.shares @ (fractions * left * (1 + left))

    count = market.shares.size
    return (
        -market.total_requests
        * minimize(
            loss,
            np.full(count, 1 / count),
            method="SLSQP",
            bounds=[(0, 1)] * count,
            constraints={"type": "ineq", "fun": lambda fractions: 1 - fractions.sum()},
            options={"ftol": 1e-11},
        ).fun
    )


def against_slsqp():
    market = paper_market(zipf(15, 0.5))
    curve, shares = market.curve, market.shares
    assert abs(slsqp(market) / solve(market).outcome.profit.nsp - 1) < 1e-8
    theirs = best_seconds(lambda: slsqp(market), 30)
    # A new market each time, so that ranking the retailers is counted.
    ours = best_seconds(lambda: solve_closed_form(Market(curve, shares), "non_uniform"), 3000)
    certified = best_seconds(lambda: solve(Market(curve, shares)), 3000)
    detail = f"{ours * 1e6:.0f} µs against {theirs * 1e3:.1f} ms"
    report("solver against SLSQP, 15 retailers", theirs / ours, at_least=100, detail=detail)
    report(
        "  with accounts and certificate", theirs / certified, detail=f"{certified * 1e6:.0f} µs"
    )


def growth(name, work, small, repeats=15):
    """How time and memory grow when `work` is given ten times the size."""
    runs = [partial(work, small), partial(work, 10 * small)]
    before, after = (best_seconds(run, repeats) for run in runs)
    detail = f"{before * 1e3:.1f} to {after * 1e3:.1f} ms"
    report(f"{name}, {small:,} to {10 * small:,}: time", after / before, at_most=12, detail=detail)
    before, after = (peak_bytes(run) / 2**20 for run in runs)
    report("  memory", after / before, at_most=12, detail=f"{before:.1f} to {after:.1f} MiB")


def storage_plans():
    for scheme in ("non_uniform", "uniform"):
        market_for = partial(general_market, Popularity.zipf(20_000, 0.8), 15)
        plan = partial(plan_storage, market_for, 20_000, 0.002, scheme)
        detail = f"{plan().sizes.size} sizes priced"
        report(
            f"storage plan, 20,000 videos, {scheme} (s)",
            best_seconds(plan, 2),
            at_most=2,
            detail=detail,
        )


def sized_market(retailers, catalogues, videos, lease):
    """A request in which the retailers take turns at seeded catalogues, with room for a tenth."""
    random = np.random.default_rng(0)
    listed = [
        {
            "views": random.permutation(zipf(videos, random.uniform(0.6, 1.1))).tolist(),
            "sizes_gb": random.lognormal(0, 0.8, videos).tolist(),
        }
        for _ in range(catalogues)
    ]
    return Scenario(
        cache={"size_gb": videos / 10, "placement": "popularity"},
        economics={"gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
        lease=lease,
        retailers=[
            {"name": str(v), "share": (v + 1) ** -0.5, "catalogue": listed[v % catalogues]}
            for v in range(retailers)
        ],
    )


def own_catalogues(lease):
    """Whole replies, from the checked request on: prices, both hit rates, posting and warnings."""

    def pricer(*market):
        return partial(equilibrium, None, sized_market(*market, lease))

    one, fifteen = (best_seconds(pricer(15, count, 20_000), 5) for count in (1, 15))
    report(f"15 catalogues of 20,000 sized videos, {lease} (s)", fifteen, at_most=0.5)
    detail = f"{one * 1e3:.0f} ms"
    report("  over 15 retailers with one of them", fifteen / one, at_most=20, detail=detail)
    curves = {count: pricer(count, count, 2000) for count in (20, 200)}
    growth(f"{lease}, different curves", lambda count: curves[count](), 20, repeats=2)
    videos = {count: pricer(3, 3, count) for count in (20_000, 200_000)}
    growth(f"{lease}, sized videos in each of 3", lambda count: videos[count](), 20_000, repeats=3)


def main():
    against_slsqp()
    shares = np.random.default_rng(0).uniform(1, 1.01, 100_000)
    growth("paper's case, retailers", lambda count: solve(paper_market(shares[:count])), 10_000)
    for videos in (10_000, 200_000):
        growth(
            "popularity and noise, videos",
            lambda n: solve(general_market(Popularity.zipf(n, 0.8), 15, n // 10)),
            videos,
        )
    growth(
        "popularity and noise, retailers",
        lambda count: solve(general_market(Popularity.zipf(500, 0.8), count, 50)),
        100,
    )
    storage_plans()
    for lease in ("sites", "storage"):
        own_catalogues(lease)


if __name__ == "__main__":
    main()
