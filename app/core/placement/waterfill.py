"""Placement by popularity: the b_n that maximise Σ t_n h(τ b_n) with Σ b_n = Q, 0 ≤ b_n ≤ 1.

Videos that are on some sites but not all have the same marginal value t_n h′(τ b_n) = ν. Write
r_n = ln(t_pivot / t_n) for a video's obscurity and ν = t_pivot h′(0) exp(−level). Then video n is
present with probability D⁻¹(level − r_n), cut to [0, τ], and the level is the one that fills the
caches. The pivot is the most popular video that a cache of whole videos has no room for.
"""

import math

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, ranges
from app.core.radio.hit_curve import HitCurve

_CELL_WIDTH = 0.1
_FEWEST_CELLS = 48


class WaterFilling:
    """Solves for many fractions at once, at a cost that does not grow with the catalogue.

    Videos are grouped into narrow cells of obscurity. The sum over any run of videos within a
    cell is a two-point Gauss rule built from running moments: exact for two distinct
    popularities, and of fourth order in the cell's width otherwise. Which videos are full and
    which absent is decided video by video, so every kink of g′ is kept.
    """

    def __init__(self, curve: HitCurve, ranked: Floats, cache_size: float) -> None:
        """`ranked` is positive, largest first, and has more than `cache_size` entries."""
        self._curve = curve
        self._pivot = float(ranked[math.floor(cache_size)])
        self._lead = -float(self._obscurity(ranked[math.ceil(cache_size) - 1 :][:1])[0])
        self._solved = np.array([0.0, 1.0]), np.array([0.5, 0.5])

        # Videos further than D(1) from the pivot are always full or always absent.
        reach = float(curve.decay(1.0))
        margin = math.exp(reach) * (1 + 1e-12)
        full = int(np.count_nonzero(ranked > self._pivot * margin))
        near = ranked[full : np.count_nonzero(ranked >= self._pivot / margin)]
        self._room = cache_size - full
        self._requests = np.append(0.0, near.cumsum()) + ranked[:full].sum()
        self._videos = self._obscurity(near)

        self._width = min(_CELL_WIDTH, reach / _FEWEST_CELLS)
        offset, cell = np.modf((self._videos - self._videos[0]) / self._width)
        self._edges = np.append(np.flatnonzero(np.diff(cell, prepend=-1.0)), near.size)
        self._origins = self._videos[0] + cell[self._edges[:-1]] * self._width
        self._moments = np.zeros((3, near.size + 1))
        np.cumsum([offset, offset**2, offset**2 * offset], axis=1, out=self._moments[:, 1:])

    def _obscurity(self, probabilities: Floats) -> Floats:
        logs: Floats = np.log(np.maximum(np.append(probabilities, self._pivot), 5e-324))
        return float(logs[-1]) - logs[:-1]

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g(τ) and g′(τ) = Σ t_n b_n h′(τ b_n)."""
        decay = self._curve.decay(fractions)
        level, partial = self._fill(fractions, decay)
        full = self._videos.searchsorted(level - decay, "right")
        marginal = self._pivot * np.exp(-level)
        slope = self._requests[full] * np.exp(-decay) + marginal * (self._room - full)
        return partial, self._curve.initial_slope * slope

    def probabilities(self, popularity: Floats, fraction: float, cache_size: float) -> Floats:
        """b_n for every entry of `popularity`, summed video by video."""
        obscurity = np.where(popularity > 0, self._obscurity(popularity), np.inf)
        decay = self._curve.decay([fraction])
        held = np.asarray(obscurity < 0, dtype=float)
        shared = obscurity == 0
        # Where h is this straight, the most popular videos are the answer to within rounding.
        if decay[0] > 1e-7:
            depth = self._fill(np.array([fraction]), decay)[0][0] - obscurity
            held = np.asarray(depth >= decay[0], dtype=float)
            shared = (depth > 0) & (depth < decay[0])
            held[shared] = (self._curve.at_decay(depth[shared])[0] / fraction).clip(0, 1)
        # What rounding leaves over goes to the videos that are on some sites only.
        missing = cache_size - held.sum()
        play = (1 - held[shared]) if missing > 0 else held[shared]
        if play.sum() > 0:
            held[shared] += missing * play / play.sum()
        return held.clip(0, 1)

    def _fill(self, fractions: Floats, decay: Floats) -> tuple[Floats, Floats]:
        """The level and g for each fraction, by Newton's method within a bracket."""
        span = np.maximum(decay - self._lead, 0.0)
        low, high = np.zeros_like(span), span.copy()
        level = span * np.interp(fractions, *self._solved)
        full_hit = self._curve.hit(fractions)
        hit = np.empty_like(span)
        todo = np.arange(span.size)
        for attempt in range(120):
            now = level[todo]
            full, presence, growth, partial = self._sums(now, decay[todo])
            spare = (self._room - full) * fractions[todo] - presence
            # This is the dual value, so an error in the level enters it only squared.
            marginal = self._pivot * self._curve.initial_slope * np.exp(-now)
            hit[todo] = self._requests[full] * full_hit[todo] + partial + marginal * spare

            low[todo] = below = np.where(spare >= 0, now, low[todo])
            high[todo] = above = np.where(spare <= 0, now, high[todo])
            guess = now + spare / np.maximum(growth, 1e-200)
            trusted = (guess >= below) & (guess <= above) & (attempt < 12 or attempt % 2 == 0)
            level[todo] = guess = np.where(trusted, guess, (below + above) / 2)
            tolerance = np.where(trusted, 1e-7, 1e-13) * span[todo]
            todo = todo[np.abs(guess - now) > tolerance]
            if not todo.size:
                break
        if fractions.size > self._solved[0].size and span.any():
            known = np.flatnonzero(span)
            known = known[fractions[known].argsort()]
            self._solved = fractions[known], level[known] / span[known]
        return level, hit

    def _sums(
        self, level: Floats, decay: Floats
    ) -> tuple[NDArray[np.intp], Floats, Floats, Floats]:
        """The number of full videos; over the partial ones, Σ p_n, Σ dp_n/dlevel, Σ t_n h(p_n)."""
        full = self._videos.searchsorted(level - decay, "right")
        present = self._videos.searchsorted(level, "left")
        first = self._edges.searchsorted(full, "right") - 1
        cells = np.where(present > full, self._edges.searchsorted(present, "left") - first, 0)
        owner, cell = ranges(first, cells)
        start = np.maximum(self._edges[cell], full[owner])
        stop = np.minimum(self._edges[cell + 1], present[owner])

        count = stop - start
        mean, square, cube = (self._moments.take(stop, 1) - self._moments.take(start, 1)) / count
        variance = np.maximum(square - mean * mean, 1e-20)
        skew = ((cube - mean * (3 * variance + mean * mean)) / (2 * variance)).clip(-1, 1)
        spread = np.sqrt(skew * skew + variance)
        side = np.array([[-1.0], [1.0]])
        weights = count / 2 * (1 - side * (skew / spread))
        nodes = self._origins[cell] + self._width * (mean + skew + side * spread)

        depth = np.minimum(np.maximum(level[owner] - nodes, 0.0), decay[owner])
        presence, growth, hit = self._curve.at_decay(depth)

        def total(values: Floats) -> Floats:
            terms = weights * values
            return np.asarray(np.bincount(owner, terms[0] + terms[1], level.size), dtype=float)

        return full, total(presence), total(growth), self._pivot * total(hit * np.exp(-nodes))
