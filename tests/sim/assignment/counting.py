"""Hits of a list of sites, counted in plain NumPy with every link."""

import numpy as np
import shapely
from scipy.stats import qmc


def users_in(area, count, seed=5):
    points = qmc.Halton(2, rng=seed).random(count) * np.ptp(area, axis=0) + area.min(axis=0)
    return points[shapely.contains_xy(shapely.Polygon(area), *points.T)]


class Count:
    """The power law with exponent 4, Rayleigh fading and no noise."""

    def __init__(self, sites, users, threshold, ranks=40):
        gains = ((users[:, None] - sites) ** 2).sum(axis=2) ** -2.0
        self.ranked = (-gains).argsort(axis=1)[:, :ranks]
        ordered = np.take_along_axis(gains, self.ranked, axis=1)
        ratios = (threshold * gains / gain[:, None] for gain in ordered.T)
        self.chances = np.column_stack([(1 + threshold) / (1 + x).prod(axis=1) for x in ratios])

    def hits(self, is_held, weights=(1.0,), held=(1.0,)):
        """For a retailer whose sites each hold videos of these weights with these chances."""
        own = is_held[self.ranked]
        held, places = np.array(held), np.arange(own.shape[1] + 1)[:, None]
        firsts = (1 - held) ** places @ (np.array(weights) * held)
        return (own * firsts[own.cumsum(axis=1) - own] * self.chances).sum(axis=1).mean()
