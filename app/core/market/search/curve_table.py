"""A table of g and g′ that can be refined, and what it proves about the gaps between its rows."""

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices, ranges, subdivided
from app.core.placement.corners import CorneredCurve
from app.core.placement.knapsack import Knapsack
from app.core.placement.rental_curves import RentalCurve

MAX_SAMPLES = 60_000
_FIRST_STEP = 0.08
_MOST_PARTS = 12
# A gap with no more corners than this is cut at each of them.
_FEW_CORNERS = 16


def parts_needed(error: Floats, allowed: Floats | float, squared: NDArray[np.bool_]) -> Indices:
    """How many parts bring each gap's error within bounds; it falls as 1/parts, or its square."""
    ratio = np.minimum(error / np.maximum(allowed, 1e-300), _MOST_PARTS**2)
    parts = np.ceil(np.where(squared, np.sqrt(ratio), ratio))
    return parts.clip(1, _MOST_PARTS).astype(np.intp)


class Samples:
    """g and g′ at increasing fractions from 0 to 1, with g′ divided by g′(0) and g likewise."""

    def __init__(self, curve: RentalCurve, retailers: int, at_corners: bool = False) -> None:
        """`at_corners` is for a search that seeks out the steps of g′, and so wants rows there."""
        self._at_corners = at_corners
        self._curve = curve
        self._cornered = curve if isinstance(curve, CorneredCurve) else None
        self.has_corners = self._cornered is not None
        self.is_stepped = isinstance(curve, Knapsack)
        # Beyond this fraction g is flat.
        self.reach = reach = min(self._cornered.saturation, 1.0) if self._cornered else 1.0
        # The smallest fraction that the first grid resolves: a part of an even share.
        self.grain = min(0.02 * reach, 0.25 / retailers)
        span = np.log1p(reach / self.grain)
        fractions = self.grain * np.expm1(np.linspace(0, span, int(span / _FIRST_STEP)))
        fractions[-1] = reach
        if reach < 1:
            fractions = np.unique([*fractions, min(reach * (1 + 1e-10), 1.0), 1.0])
        if at_corners and self._cornered:
            fractions = self._cornered.first_rows(fractions)
        hit, slope = curve.evaluate(fractions)
        self.unit = float(slope[0])
        self._set_rows(fractions, hit / self.unit, slope / self.unit)

    def _set_rows(self, fractions: Floats, hit: Floats, slope: Floats) -> None:
        self.fractions, self.hit, self.slope = fractions, hit, np.minimum.accumulate(slope)
        self.bulge: Floats
        """For each gap, the part of its drop by which g′ may exceed its chord."""
        if self._cornered is None:
            self.bulge = np.asarray(fractions[1:] > self._curve.convex_below, dtype=float)
            return
        # τ as a function of g′ is convex but for its corners, whose stiffening K keeps it within
        # K · drop / 4 of its chord.
        self._corners = self._cornered.corners_at(fractions, self.slope)
        gaps = np.arange(fractions.size - 1)
        beyond = self.stiffening(gaps, gaps) * (self.slope[:-1] - self.slope[1:]) / 4
        self.bulge = np.minimum(beyond / np.diff(fractions), 1.0)

    def stiffening(self, first: Indices, last: Indices) -> Floats:
        """How much the corners from gap `first` to gap `last` lessen |dτ/dg′| in all.

        It is 0 where g′ is known to be convex, and huge where nothing is known.
        """
        if self._cornered is None:
            return self.bulge[last] * 1e100
        sums = self._cornered.stiffening
        return np.maximum(
            sums[self._corners.before[last + 1]] - sums[self._corners.up_to[first]], 0
        )

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g and g′ themselves, in the table's units."""
        hit, slope = self._curve.evaluate(fractions)
        return hit / self.unit, slope / self.unit

    @property
    def convex(self) -> NDArray[np.bool_]:
        """For each gap, whether g′ is known to lie below its chord."""
        return np.asarray(self.bulge == 0)

    @property
    def smooth(self) -> NDArray[np.bool_]:
        """For each gap, whether its excess falls about as the square of its width."""
        return self.bulge < 0.25

    def excess(self, hit_weight: float, rent_weight: float) -> Floats:
        """For each gap, the most that hit_weight·g + rent_weight·τg′ can exceed its chord by.

        Where g′ drops by d over a width Δ, concavity keeps g within dΔ/4 of its chord. τg′ stays
        within dΔ/4 too if g′ is convex; otherwise τ times the bulge of g′ comes on top.
        """
        drop = self.slope[:-1] - self.slope[1:]
        smooth = (hit_weight + rent_weight) / 4 * np.diff(self.fractions)
        return drop * (smooth + self.bulge * rent_weight * self.fractions[1:])

    def refine(self, parts: Indices) -> bool:
        """Cut each gap into its number of parts. False if nothing was, or could be, added."""
        # A tiny video can put a corner as close to 0 as it likes.
        narrowest = 1e-12 * (self.fractions[1:] if self._cornered else 1.0)
        parts = np.where(np.diff(self.fractions) > narrowest, parts, 1)
        if parts.max() < 2:
            return False
        new = subdivided(self.fractions, parts)
        if self.fractions.size + new.size > MAX_SAMPLES:
            return False
        if self._cornered:
            new, hit, slope = self._rows_with_corners(
                self._cornered, new, np.flatnonzero(parts > 1)
            )
        else:
            hit, slope = self._curve.evaluate(new)
        self._add_rows(new, hit, slope)
        return bool(new.size)

    def node_at(self, fraction: float) -> float:
        """The node at this fraction, which is added unless one lies within rounding below it."""
        below = float(self.fractions[self.fractions.searchsorted(fraction, "right") - 1])
        if fraction - below < 1e-13:
            return below
        new = np.array([fraction])
        self._add_rows(new, *self._curve.evaluate(new))
        return fraction

    def _add_rows(self, new: Floats, hit: Floats, slope: Floats) -> None:
        fractions = np.append(self.fractions, new)
        order = fractions.argsort(kind="stable")
        hit, slope = np.append(self.hit, hit / self.unit), np.append(self.slope, slope / self.unit)
        self._set_rows(fractions[order], hit[order], slope[order])

    def _rows_with_corners(self, curve: CorneredCurve, near: Floats, gaps: Indices) -> Floats:
        """New rows of τ, g and g′: about `near`, and at the corners of the `gaps` that have few."""
        first = self._corners.up_to[gaps]
        inside = np.maximum(self._corners.before[gaps + 1] - first, 0)
        # A corner at the gap's start comes too, for the node just beyond its jump.
        at_start = first > self._corners.before[gaps]
        is_smoothed = self.is_stepped and not self._at_corners
        counts = np.where(inside <= (1 if is_smoothed else _FEW_CORNERS), inside, 0) + at_start
        corners = np.unique(ranges(first - at_start, counts)[1])
        rows = curve.rows_near(near[: 0 if is_smoothed else None], corners)
        if is_smoothed:
            rows = np.append(rows, [near, *curve.evaluate(near)], axis=1)
        rows = rows[:, rows[0].argsort()]
        rows = rows[:, (np.diff(rows[0], prepend=0.0) > 1e-13 * rows[0]) & (rows[0] < 1)]
        new, after = rows[0], self.fractions.searchsorted(rows[0])
        nearest = np.minimum(self.fractions[after] - new, new - self.fractions[after - 1])
        return rows[:, nearest > 1e-13 * new]

    def gap_of(self, slopes: Floats) -> Indices:
        """The gap in which g′ passes each value; the first or last for values out of range."""
        return ((-self.slope).searchsorted(-slopes) - 1).clip(0, self.slope.size - 2)

    def invert(self, slopes: Floats) -> Floats:
        """The fractions at which g′ takes these values: 0 at or above g′(0), 1 below g′(1)."""
        if self._cornered:
            return self._cornered.invert(slopes)
        fractions = np.asarray(slopes < self.slope[0], dtype=float)
        inside = (slopes < self.slope[0]) & (slopes > self.slope[-1])
        if not inside.any():
            return fractions
        gap = self.gap_of(slopes[inside])

        def mismatch(at: Floats, wanted: Floats) -> Floats:
            return self.evaluate(at.ravel())[1].reshape(at.shape) / wanted - 1

        bracket = self.fractions[gap], self.fractions[gap + 1]
        from scipy.optimize.elementwise import find_root  # The closed forms start without it.

        found = find_root(
            mismatch, bracket, args=(slopes[inside],), tolerances={"xatol": 1e-13, "fatol": 1e-14}
        )
        # Rounding can spoil a bracket whose end is the root.
        ends = np.where(np.abs(found.f_bracket[0]) < np.abs(found.f_bracket[1]), *found.bracket)
        fractions[inside] = np.where(found.success, found.x, ends)
        return fractions
