"""Placement where h is a straight line, so that whole videos go in, in order of worth.

g is then a polyline with a corner at the end of each video, and g′ a staircase. On whole sites
every rented site holds the same videos, and g is a single straight line.
"""

from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.placement.corners import AT_CORNER, PAST_CORNER, CorneredCurve, Corners
from app.core.placement.popularity import Ranking
from app.core.radio.curves import StraightCurve

# A price this close to a video's worth, relatively, is that worth: both are rounded.
_SAME_WORTH = 1e-13
# At this part of the price, such a video is taken.
JUST_BELOW = 1 - 2 * _SAME_WORTH
# With at most so many corners, a first table of the curve has them all.
_LISTED_CORNERS = 3000
_NARROW = 2e-3
_SHEER = 2.0**300


class Knapsack(CorneredCurve):
    """The fraction τ of the cache at every site or, with `whole_sites`, τ of the sites."""

    def __init__(
        self, curve: StraightCurve, ranking: Ranking, cache_size: float, whole_sites: bool = False
    ) -> None:
        self.site_density = None
        self._ranking, self._cache_size, self.whole_sites = ranking, cache_size, whole_sites
        worths, rooms = ranking.without_ties(cache_size)
        ends = np.append(0.0, rooms.cumsum()) / cache_size
        slopes = worths * (curve.initial_slope * cache_size)
        self._steps = worths, ends
        if whole_sites:
            ends, slopes = np.array([0.0, 1.0]), np.diff(ends.clip(0, 1))[None] @ slopes
        self._ends, self._slopes = ends, np.append(slopes, 0.0)
        self._hits = np.append(0.0, (slopes * np.diff(ends)).cumsum())
        self._falling = slopes / -slopes[0]
        self.saturation = float(ends[-1])

    @cached_property
    def stiffening(self) -> Floats:
        return np.arange(self._ends.size, dtype=float) * _SHEER

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        step = self._ends[1:].searchsorted(fractions * (1 - AT_CORNER))
        slope = self._slopes[step]
        return self._hits[step] + slope * (fractions - self._ends[step]), slope

    def invert(self, slopes: Floats) -> Floats:
        """Where a video is worth just its price, it is left out."""
        steps = self._falling.searchsorted(-slopes * (1 + _SAME_WORTH))
        return np.asarray(np.minimum(self._ends[steps], 1.0))

    def probabilities(self, fraction: float) -> Floats:
        """p_n or, on whole sites, b_n. Videos of equal worth are held equally."""
        ranking, (worths, ends) = self._ranking, self._steps
        filled = 1.0 if self.whole_sites else fraction
        if filled >= ends[-1] and worths[-1] == ranking.ranked[-1]:
            return ranking.with_unwatched(filled * self._cache_size)
        cut = int(ends[1:-1].searchsorted(filled * (1 - AT_CORNER)))
        part = min((filled - ends[cut]) / max(ends[cut + 1] - ends[cut], 1e-300), 1.0)
        return np.asarray(np.where(ranking.worth == worths[cut], part, ranking.worth > worths[cut]))

    def first_rows(self, grid: Floats) -> Floats:
        corners = self._ends[1 : self._ends.searchsorted(1.0)]
        if corners.size > _LISTED_CORNERS:
            return grid
        rows = np.concatenate([grid, corners, corners * (1 + PAST_CORNER)])
        return np.unique(rows.clip(0, 1))

    def corners_at(self, fractions: Floats, slopes: Floats) -> Corners:
        corners = self._ends[1:]
        return Corners(
            corners.searchsorted(fractions * (1 - AT_CORNER)),
            corners.searchsorted(fractions * (1 + AT_CORNER), "right"),
        )

    def rows_near(self, fractions: Floats, corners: Indices) -> Floats:
        """A row inside a narrow step would tell little, so it moves to that step's corner."""
        following = self._ends[1:-1].searchsorted(fractions)
        is_narrow = self._ends[following + 1] - self._ends[following] < _NARROW * fractions
        steps = self._ends[np.append(corners, following[is_narrow]) + 1]
        rows = np.concatenate([fractions[~is_narrow], steps, steps * (1 + PAST_CORNER)])
        return np.array([rows, *self.evaluate(rows)])
