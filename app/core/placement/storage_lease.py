"""A lease of storage: the fraction τ of the cache at every site.

g(τ) = max Σ w_n h(p_n) with Σ z_n p_n = τQ and 0 ≤ p_n ≤ 1, so g′ is Q times the marginal value
of room. A *corner* is a τ at which a video reaches every site. Between corners g′ is convex. At a
corner it steepens, and it jumps down if the next video has not begun; after the last it is 0.
"""

from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.placement.corners import AT_CORNER, PAST_CORNER, CorneredCurve, Corners
from app.core.placement.popularity import Ranking
from app.core.placement.shelf import STRAIGHT, Limit, Shelf
from app.core.radio.hit_curve import HitCurve

_SAME_LEVEL = 1e-9
_FIRST_LEVELS = 48


class StoragePlacement(CorneredCurve):
    """A slice of every cache, filled so as to maximise g."""

    def __init__(self, curve: HitCurve, ranking: Ranking, cache_size: float) -> None:
        self.site_density = curve.site_density
        self._curve, self._ranking, self._cache_size = curve, ranking, cache_size
        # Videos of equal worth fill together, so they count as one.
        ranked, rooms = ranking.without_ties()
        self._shelf = shelf = Shelf(curve, ranked, rooms, float(ranked[0]))
        self._decay, self._hit = float(curve.decay(1.0)), float(curve.hit(1.0))
        self._full_at = shelf.obscurity + self._decay
        self._jumps = np.append(shelf.obscurity[1:] >= self._full_at[:-1], True)
        self.saturation = float(shelf.room[-1]) / cache_size
        # Known points (τ, level), from which the search for any other starts.
        levels = np.linspace(0, self._full_at[self._cut(np.array([cache_size]))[0]], _FIRST_LEVELS)
        self._solved = self._at_levels(levels)[0], levels

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        level, hit = self._fill(fractions)
        return hit, self._slope(level) * (fractions * (1 - AT_CORNER) <= self.saturation)

    def invert(self, slopes: Floats) -> Floats:
        return np.minimum(self._at_levels(self._levels(slopes))[0], 1.0)

    def probabilities(self, fraction: float) -> Floats:
        """p_n in the catalogue's order. Videos nobody watches share whatever room is left."""
        ranking, room = self._ranking, fraction * self._cache_size
        if fraction >= self.saturation:
            return ranking.with_unwatched(room)
        if self._decay > STRAIGHT:
            level = self._fill(np.array([fraction]))[0][0]
        else:
            level = self._shelf.obscurity[self._cut(np.array([room]))[0]]
        return self._shelf.contents(ranking.worth, ranking.rooms, level, 1.0, room)

    def corners_at(self, fractions: Floats, slopes: Floats) -> Corners:
        level = self._levels(slopes)
        before = self._full_at.searchsorted(level - _SAME_LEVEL)
        # Where h is almost straight the level hardly moves within a video, but the room does.
        fitting = self._shelf.room[1:].searchsorted(
            fractions * self._cache_size * (1 + AT_CORNER), "right"
        )
        return Corners(before, np.minimum(self._full_at.searchsorted(level + _SAME_LEVEL), fitting))

    def rows_near(self, fractions: Floats, corners: Indices) -> Floats:
        """A level gives its τ without any search, so away from jumps a guessed level stands in
        for the fraction that was asked for."""
        shelf, jumps = self._shelf, self._jumps[corners]
        cut = self._cut(fractions * self._cache_size)
        smooth = ~(self._jumps[cut] | self._jumps[cut - 1])
        guess = np.interp(fractions, *self._solved).clip(shelf.obscurity[cut], self._full_at[cut])
        levels = np.append(guess[smooth], self._full_at[corners[~jumps]])
        near, hit = self._at_levels(levels)
        self._remember(near, levels)

        steps = shelf.room[corners[jumps] + 1] / self._cache_size
        exact = np.concatenate([fractions[~smooth], steps, steps * (1 + PAST_CORNER)])
        rows = np.array([near, hit, self._slope(levels)])
        return np.append(rows, [exact, *self.evaluate(exact)], axis=1) if exact.size else rows

    @cached_property
    def stiffening(self) -> Floats:
        growth = float(self._curve.at_decay(np.array([self._decay]))[1][0])
        each = np.diff(self._shelf.room) * np.exp(np.minimum(self._full_at, 500.0))
        return np.append(0.0, each.cumsum()) * (growth / self._cache_size)

    @staticmethod
    def _levels(slopes: Floats) -> Floats:
        levels: Floats = -np.log(np.maximum(slopes, 5e-324))
        return levels

    def _slope(self, levels: Floats) -> Floats:
        return self._curve.initial_slope * self._cache_size * self._shelf.marginal(levels)

    def _at_levels(self, levels: Floats) -> tuple[Floats, Floats]:
        """τ and g."""
        shelf = self._shelf
        full, room, _, hit = shelf.sums(levels, np.full(levels.size, self._decay))
        return (shelf.room[full] + room) / self._cache_size, shelf.weight[full] * self._hit + hit

    def _remember(self, fractions: Floats, levels: Floats) -> None:
        known = np.append(self._solved[0], fractions)
        order = known.argsort(kind="stable")
        self._solved = known[order], np.append(self._solved[1], levels)[order]

    def _cut(self, room: Floats) -> Indices:
        """The video that would be cut if whole videos went into this room in order of worth."""
        return self._shelf.room[1:-1].searchsorted(room * (1 - AT_CORNER))

    def _fill(self, fractions: Floats) -> tuple[Floats, Floats]:
        """The level and g. The video that would be cut is partial, which brackets the level."""
        shelf, ones = self._shelf, np.ones(fractions.size)
        room = np.minimum(fractions * self._cache_size, shelf.room[-1])
        cut = self._cut(room)
        low, high = shelf.obscurity[cut], self._full_at[cut]
        part = (room - shelf.room[cut]) / np.maximum(shelf.room[cut + 1] - shelf.room[cut], 1e-300)
        # This start is exact when no other video is partial.
        start = low + self._curve.decay(part.clip(0, 1))
        alone = self._jumps[cut] & self._jumps[cut - 1]
        start = np.where(alone, start, np.interp(fractions, *self._solved))
        at_jump = self._jumps[cut] & (room >= shelf.room[cut + 1] * (1 - AT_CORNER))
        low, high = np.where(at_jump, high, low), np.where(room > 0, high, low)
        limit = Limit(ones, self._decay * ones, self._hit * ones)
        level, hit = shelf.fill(room, limit, start.clip(low, high), low, high)
        if fractions.size > 8:
            self._remember(fractions, level)
        return level, hit
