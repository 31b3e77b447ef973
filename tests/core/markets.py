"""Seeded markets for the tests of the solvers."""

import numpy as np
import pytest

from app.core import Market, Popularity, Radio, poisson_curve, rental_curve, zipf

SCHEMES = ["non_uniform", "uniform", "global"]


def seeds(count, quick, first=0):
    """`count` seeds, of which all but the first `quick` are marked slow."""
    rest = (pytest.param(first + n, marks=pytest.mark.slow) for n in range(quick, count))
    return [*range(first, first + quick), *rest]


def market(shares=None, size=500, alpha=4.0, delta=0.01, videos=500, **terms):
    curve = poisson_curve(Radio(alpha, delta))
    rental = rental_curve(curve, Popularity.zipf(videos, 0.8), "uniform", size)
    return Market(rental, zipf(15, 0.5) if shares is None else shares, **terms)


def random_settings(seed, most_retailers=20):
    """Arguments for market(): unsorted shares with ties and zeros, and any cache size."""
    random = np.random.default_rng(seed)
    count = random.integers(1, most_retailers + 1)
    shares = random.choice(np.append(random.lognormal(0, 1, count), 0), count)
    shares[random.integers(count)] = 1
    return {
        "shares": shares * 10 ** random.uniform(-3, 6),
        "size": int(random.integers(1, 700)),
        "alpha": random.uniform(2.05, 8),
        "delta": 10 ** random.uniform(-4, 0.5),
        "site_density": 10 ** random.uniform(0, 2),
        "backhaul_cost": 10 ** random.uniform(-3, 1),
    }


class Opaque:
    """A rental curve that shows the market only g and g′."""

    def __init__(self, curve, convex_below):
        self.evaluate = curve.evaluate
        self.convex_below = convex_below
