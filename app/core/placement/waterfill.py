"""Placement by popularity on whole sites: the b_n that maximise Σ w_n h(τ b_n).

Video n takes the room z_n, and Σ z_n b_n = Q with 0 ≤ b_n ≤ 1. Obscurity is measured from the
pivot: the most valuable video that a cache of whole videos has no room for. The level that fills
the caches then lies between 0 and D(τ).
"""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.placement.shelf import STRAIGHT, Limit, Shelf, obscurities
from app.core.radio.hit_curve import HitCurve


class WaterFilling:
    """Solves for many fractions at once, at a cost that does not grow with the catalogue."""

    def __init__(
        self, curve: HitCurve, ranked: Floats, cache_size: float, rooms: Floats | None = None
    ) -> None:
        """`ranked` is w_n / z_n: positive, largest first, and more than the cache holds."""
        self._curve = curve
        if rooms is None:
            last, cut = math.ceil(cache_size) - 1, math.floor(cache_size)
        else:
            taken = rooms.cumsum()
            last = int(taken.searchsorted(cache_size, "left"))
            cut = int(taken.searchsorted(cache_size, "right"))
        pivot = float(ranked[cut])
        self._lead = -float(obscurities(ranked[last : last + 1], pivot)[0])
        self._solved = np.array([0.0, 1.0]), np.array([0.5, 0.5])

        # Videos further than D(1) from the pivot are always full or always absent.
        margin = math.exp(float(curve.decay(1.0))) * (1 + 1e-12)
        full = int(np.count_nonzero(ranked > pivot * margin))
        near = slice(full, np.count_nonzero(ranked >= pivot / margin))
        self._shelf = Shelf(curve, ranked[near], None if rooms is None else rooms[near], pivot)
        if rooms is None:
            self._room, self._always = cache_size - full, float(ranked[:full].sum())
        else:
            self._room = cache_size - (float(taken[full - 1]) if full else 0.0)
            self._always = float(ranked[:full] @ rooms[:full])

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g(τ) and g′(τ) = Σ w_n b_n h′(τ b_n)."""
        shelf, decay = self._shelf, self._curve.decay(fractions)
        level, hit = self._fill(fractions, decay)
        full = shelf.obscurity.searchsorted(level - decay, "right")
        slope = (self._always + shelf.weight[full]) * np.exp(-decay)
        slope += shelf.marginal(level) * (self._room - shelf.room[full])
        return hit, self._curve.initial_slope * slope

    def probabilities(
        self, popularity: Floats, fraction: float, cache_size: float, rooms: Floats | None = None
    ) -> Floats:
        """b_n for every entry of `popularity`, which is w_n / z_n in any order."""
        decay = self._curve.decay([fraction])
        level = self._fill(np.array([fraction]), decay)[0][0] if decay[0] > STRAIGHT else 0.0
        return self._shelf.contents(popularity, rooms, level, fraction, cache_size)

    def _fill(self, fractions: Floats, decay: Floats) -> tuple[Floats, Floats]:
        """The level and g for each fraction, starting from the levels found before."""
        span = np.maximum(decay - self._lead, 0.0)
        limit = Limit(fractions, decay, self._curve.hit(fractions))
        start = span * np.interp(fractions, *self._solved)
        wanted = np.full(span.size, self._room)
        level, hit = self._shelf.fill(wanted, limit, start, np.zeros_like(span), span)
        if fractions.size > self._solved[0].size and span.any():
            known = np.flatnonzero(span)
            known = known[fractions[known].argsort()]
            self._solved = fractions[known], level[known] / span[known]
        return level, hit + self._always * limit.hit
