"""Sums over a ranked catalogue at a water level, at a cost that does not grow with its length.

Videos that are on some sites but not all have the same marginal value per unit of room. Write
r_n for a video's obscurity: the logarithm of how many times less it is worth than a reference
video. At a given level, video n is then present with probability D⁻¹(level − r_n), cut off at 0
and at the most that the lease allows.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices, ranges
from app.core.radio.hit_curve import HitCurve

_CELL_WIDTH = 0.1
_FEWEST_CELLS = 48
_SIDES = np.array([[-1.0], [1.0]])
# Where h′ decays by less than this, whole videos in order of worth are best to within rounding.
STRAIGHT = 1e-7


class Sums(NamedTuple):
    """The number of full videos; and over the partial ones Σ z p, Σ z dp/dlevel, Σ w h(p)."""

    full: Indices
    room: Floats
    growth: Floats
    hit: Floats


class Limit(NamedTuple):
    """The highest presence that a video may have, with D and h there."""

    presence: Floats
    decay: Floats
    hit: Floats


def obscurities(worth: Floats, reference: float) -> Floats:
    logs: Floats = np.log(np.maximum(np.append(worth, reference), 5e-324))
    return float(logs[-1]) - logs[:-1]


class Shelf:
    """Videos in order of falling worth, grouped into narrow cells of obscurity.

    The sum over any run of videos within a cell is a two-point Gauss rule built from running
    moments: exact for two distinct worths, and of fourth order in the cell's width otherwise.
    Which videos are full and which absent is decided video by video, so every kink of g′ is kept.
    """

    def __init__(
        self, curve: HitCurve, ranked: Floats, rooms: Floats | None, reference: float
    ) -> None:
        self._curve = curve
        self._reference = reference
        self.obscurity = videos = obscurities(ranked, reference)
        # Running sums, from 0, of the videos' weights and rooms.
        self.weight = np.append(0.0, (ranked if rooms is None else ranked * rooms).cumsum())
        self.room = np.arange(videos.size + 1.0) if rooms is None else np.append(0, rooms.cumsum())

        self._width = min(_CELL_WIDTH, float(curve.decay(1.0)) / _FEWEST_CELLS)
        offset, cell = np.modf((videos - videos[0]) / self._width)
        self._edges = np.append(np.flatnonzero(np.diff(cell, prepend=-1.0)), videos.size)
        self._origins = videos[0] + cell[self._edges[:-1]] * self._width
        self._moments = np.zeros((4, videos.size + 1))
        self._moments[0] = self.room
        term = offset if rooms is None else offset * rooms
        for power in (1, 2, 3):
            np.cumsum(term, out=self._moments[power, 1:])
            term = term * offset
        self._rules = self._rule(np.arange(self._origins.size), self._edges[:-1], self._edges[1:])

    def marginal(self, level: Floats) -> Floats:
        """What one more unit of room adds to g, over h′(0)."""
        return self._reference * np.exp(-level)

    def fill(
        self, wanted: Floats, limit: Limit, start: Floats, low: Floats, high: Floats
    ) -> tuple[Floats, Floats]:
        """The level at which Σ z_n p_n = wanted · limit, and g, by Newton's method in a bracket."""
        span, level, low, high = high - low, start.copy(), low.copy(), high.copy()
        hit = np.zeros_like(span)
        todo = np.flatnonzero(wanted * limit.presence)
        for attempt in range(120):
            if not todo.size:
                break
            now = level[todo]
            full, room, growth, partial = self.sums(now, limit.decay[todo])
            spare = (wanted[todo] - self.room[full]) * limit.presence[todo] - room
            # This is the dual value, so an error in the level enters it only squared.
            marginal = self._curve.initial_slope * self.marginal(now)
            hit[todo] = self.weight[full] * limit.hit[todo] + partial + marginal * spare

            low[todo] = below = np.where(spare >= 0, now, low[todo])
            high[todo] = above = np.where(spare <= 0, now, high[todo])
            guess = now + spare / np.maximum(growth, 1e-200)
            trusted = (guess >= below) & (guess <= above) & (attempt < 12 or attempt % 2 == 0)
            level[todo] = guess = np.where(trusted, guess, (below + above) / 2)
            tolerance = np.where(trusted, 1e-7, 1e-13) * span[todo]
            todo = todo[np.abs(guess - now) > tolerance]
        return level, hit

    def sums(self, level: Floats, decay: Floats) -> Sums:
        """At each level, when a video is full once its D(p) reaches `decay`."""
        full = self.obscurity.searchsorted(level - decay, "right")
        present = self.obscurity.searchsorted(level, "left")
        first = self._edges.searchsorted(full, "right") - 1
        cells = np.where(present > full, self._edges.searchsorted(present, "left") - first, 0)
        owner, cell = ranges(first, cells)
        rules = self._rules.take(cell, 1)
        # Only the first and the last cell of a run can be cut short.
        runs = cells.nonzero()[0]
        stops = cells.cumsum()[runs]
        ends = np.concatenate([stops - cells[runs], stops - 1])
        cut, whose = cell[ends], owner[ends]
        start = np.maximum(self._edges[cut], full[whose])
        rules[:, ends] = self._rule(cut, start, np.minimum(self._edges[cut + 1], present[whose]))

        nodes, rooms, weights = rules.reshape(3, 2, -1)
        depth = np.minimum(np.maximum(level[owner] - nodes, 0.0), decay[owner])
        presence, growth, hit = self._curve.at_decay(depth)
        totals = np.zeros((3, level.size))
        for row, terms in enumerate((rooms * presence, rooms * growth, weights * hit)):
            totals[row, runs] = np.add.reduceat(terms[0] + terms[1], ends[: runs.size])
        return Sums(full, *totals)

    def _rule(self, cell: Indices, start: Indices, stop: Indices) -> Floats:
        """For runs of videos within cells: two rows each of obscurities, rooms and weights."""
        moments = self._moments.take(stop, 1) - self._moments.take(start, 1)
        # A video far smaller than those before it can be lost in the rounding of the sums.
        mean, square, cube = np.minimum(moments[1:] / np.maximum(moments[0], 1e-30), 1.0)
        variance = np.maximum(square - mean * mean, 1e-20)
        skew = (cube - mean * (3 * variance + mean * mean)) / (2 * variance)
        skew = np.minimum(np.maximum(skew, -1.0), 1.0)
        spread = np.sqrt(skew * skew + variance)
        rooms = moments[0] / 2 * (1 - _SIDES * (skew / spread))
        nodes = self._origins[cell] + self._width * (mean + skew + _SIDES * spread)
        return np.concatenate([nodes, rooms, rooms * (self._reference * np.exp(-nodes))])

    def contents(
        self, worth: Floats, rooms: Floats | None, level: float, limit: float, room: float
    ) -> Floats:
        """p_n / limit for each entry of `worth`, video by video, taking exactly `room` in all.

        Where h is straight up to `limit`, `level` is the obscurity of the video that is cut.
        """
        depth = np.where(worth > 0, level - obscurities(worth, self._reference), -np.inf)
        decay = float(self._curve.decay(limit))
        if decay > STRAIGHT:
            held = np.asarray(depth >= decay, dtype=float)
            shared = (depth > 0) & (depth < decay)
            held[shared] = (self._curve.at_decay(depth[shared])[0] / limit).clip(0, 1)
        else:
            held, shared = np.asarray(depth > 0, dtype=float), depth == 0
        # What rounding leaves over goes to the videos that are on some sites only.
        missing = room - (held.sum() if rooms is None else rooms @ held)
        play = (1 - held[shared]) if missing > 0 else held[shared]
        if (available := play.sum() if rooms is None else rooms[shared] @ play) > 0:
            held[shared] += missing * play / available
        return held.clip(0, 1)
