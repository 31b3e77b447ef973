"""A table of g and g′ that can be refined, and what it proves about the gaps between its rows."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize.elementwise import find_root

from app.core.arrays import Floats, Indices, subdivided
from app.core.placement.rental_curves import RentalCurve

MAX_SAMPLES = 60_000
_FIRST_STEP = 0.08
_MOST_PARTS = 12


def parts_needed(error: Floats, allowed: Floats | float, squared: NDArray[np.bool_]) -> Indices:
    """How many parts bring each gap's error within bounds; it falls as 1/parts, or its square."""
    ratio = np.minimum(error / np.maximum(allowed, 1e-300), _MOST_PARTS**2)
    parts = np.ceil(np.where(squared, np.sqrt(ratio), ratio))
    return parts.clip(1, _MOST_PARTS).astype(np.intp)


class Samples:
    """g and g′ at increasing fractions from 0 to 1, with g′ divided by g′(0) and g likewise."""

    def __init__(self, curve: RentalCurve, retailers: int) -> None:
        self._curve = curve
        # The smallest fraction that the first grid resolves: a part of an even share.
        self.grain = min(0.02, 0.25 / retailers)
        span = np.log1p(1 / self.grain)
        self.fractions = self.grain * np.expm1(np.linspace(0, span, int(span / _FIRST_STEP)))
        self.fractions[-1] = 1.0
        hit, slope = curve.evaluate(self.fractions)
        self.unit = float(slope[0])
        self.hit, self.slope = hit / self.unit, np.minimum.accumulate(slope / self.unit)

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g and g′ themselves, in the table's units."""
        hit, slope = self._curve.evaluate(fractions)
        return hit / self.unit, slope / self.unit

    @property
    def convex(self) -> NDArray[np.bool_]:
        """For each gap, whether g′ is known to lie below its chord."""
        return self.fractions[1:] <= self._curve.convex_below

    def excess(self, hit_weight: float, rent_weight: float) -> Floats:
        """For each gap, the most that hit_weight·g + rent_weight·τg′ can exceed its chord by.

        Where g′ drops by d over a width Δ, concavity keeps g within dΔ/4 of its chord. τg′ stays
        within dΔ/4 too if g′ is convex; otherwise g′ might drop only at the very end.
        """
        drop = self.slope[:-1] - self.slope[1:]
        smooth = (hit_weight + rent_weight) / 4 * np.diff(self.fractions)
        return drop * (smooth + np.where(self.convex, 0.0, rent_weight * self.fractions[1:]))

    def refine(self, parts: Indices) -> bool:
        """Cut each gap into its number of parts. False if nothing was, or could be, added."""
        new = subdivided(self.fractions, np.where(np.diff(self.fractions) > 1e-12, parts, 1))
        if not new.size or self.fractions.size + new.size > MAX_SAMPLES:
            return False
        hit, slope = self.evaluate(new)
        fractions = np.append(self.fractions, new)
        order = fractions.argsort(kind="stable")
        self.fractions = fractions[order]
        self.hit = np.append(self.hit, hit)[order]
        self.slope = np.minimum.accumulate(np.append(self.slope, slope)[order])
        return True

    def gap_of(self, slopes: Floats) -> Indices:
        """The gap in which g′ passes each value; the first or last for values out of range."""
        return ((-self.slope).searchsorted(-slopes) - 1).clip(0, self.slope.size - 2)

    def invert(self, slopes: Floats) -> Floats:
        """The fractions at which g′ takes these values: 0 at or above g′(0), 1 below g′(1)."""
        fractions = np.asarray(slopes < self.slope[0], dtype=float)
        inside = (slopes < self.slope[0]) & (slopes > self.slope[-1])
        if not inside.any():
            return fractions
        gap = self.gap_of(slopes[inside])

        def mismatch(at: Floats, wanted: Floats) -> Floats:
            return self.evaluate(at.ravel())[1].reshape(at.shape) / wanted - 1

        bracket = self.fractions[gap], self.fractions[gap + 1]
        found = find_root(
            mismatch, bracket, args=(slopes[inside],), tolerances={"xatol": 1e-13, "fatol": 1e-14}
        )
        # Rounding can spoil a bracket whose end is the root.
        ends = np.where(np.abs(found.f_bracket[0]) < np.abs(found.f_bracket[1]), *found.bracket)
        fractions[inside] = np.where(found.success, found.x, ends)
        return fractions
