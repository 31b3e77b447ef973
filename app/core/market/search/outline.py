"""A polyline that provably lies above a group's R, and where it needs to be finer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices
from app.core.market.search.curve_table import parts_needed
from app.core.market.search.groups import Group
from app.core.market.search.relaxation import Hull, rising_hull


class Tilt(NamedTuple):
    """A staircase added to R: `bonus` for each of the `marks` that τ has passed, beyond `base`."""

    marks: Floats
    base: int
    bonus: float

    def at(self, fractions: Floats) -> Floats:
        """At a mark it takes the higher value, so that chords between nodes lie above it."""
        passed = self.marks.searchsorted(fractions, "right" if self.bonus > 0 else "left")
        return np.asarray(self.bonus * (passed - self.base))


class Outline:
    """R at the nodes of the table as it stands, and a ceiling above R between them."""

    def __init__(self, group: Group, tilt: Tilt | None = None) -> None:
        samples, objective = self.group = group
        self.nodes = samples.fractions
        self._tilt = tilt
        self._plain = objective.per_request(self.nodes, samples.hit, samples.slope)
        self.values = self._plain + tilt.at(self.nodes) if tilt else self._plain
        self._excess = excess = samples.excess(objective.hit_weight, objective.rent_weight)
        padding = np.maximum(np.append(0.0, excess), np.append(excess, 0.0))
        # R(0) = 0. The tangent there bounds the first gap, and costs its far end 4 excesses.
        padding[:2] = 0.0, max(padding[1], 4 * excess[0])
        self._ceiling = self.values + padding
        self._hulls: dict[tuple[float, float, bool], Hull] = {}

    def current(self) -> "Outline":
        """This outline, or a new one if the table has been refined."""
        return (
            self if self.nodes is self.group.samples.fractions else Outline(self.group, self._tilt)
        )

    def hull(self, low: float, high: float, padded: bool) -> Hull:
        """The hull between two nodes, of the ceiling or of R at the nodes."""
        if (hull := self._hulls.get((low, high, padded))) is None:
            first, last = self.nodes.searchsorted((low, high))
            heights = self._ceiling if padded else self.values
            corners, slopes = rising_hull(self.nodes, heights, first, last)
            table = np.array(
                [self.nodes[corners], heights[corners], self.values[corners], np.append(slopes, 0)]
            )
            hull = self._hulls[low, high, padded] = Hull(table, -slopes)
        return hull

    def heights_at(self, fraction: float) -> tuple[float, float]:
        """The chord of R, and the ceiling, at a fraction between nodes."""
        chord, ceiling = (np.interp(fraction, self.nodes, y) for y in (self.values, self._ceiling))
        return float(chord), float(ceiling)

    def value_at(self, fraction: float) -> float:
        """R itself, from the curve."""
        (samples, objective), at = self.group, np.array([fraction])
        value = objective.per_request(at, *samples.evaluate(at))
        return float((value + self._tilt.at(at) if self._tilt else value)[0])

    def shortfalls(self, multiplier: float) -> Floats:
        """How much the bound at this multiplier falls if the first retailer sits at each node."""
        surplus = self.group.objective.weights[0] * self._ceiling - multiplier * self.nodes
        return np.asarray(surplus.max() - surplus)

    def parts_wanted(
        self, fractions: Floats, multiplier: float, low: Floats, high: Floats, tolerance: float
    ) -> Indices:
        """For each gap, the parts to cut it into so as to settle the group's `fractions`."""
        wanted = parts_needed(self._excess, tolerance * self._plain[1:], self.group.samples.smooth)
        matters = self._contested(fractions, multiplier, low, high)
        return np.where(matters[:-1] | matters[1:], wanted, 1)

    def _contested(
        self, fractions: Floats, multiplier: float, low: Floats, high: Floats
    ) -> NDArray[np.bool_]:
        """The nodes that the retailer next above or below might prefer, for all the table knows."""
        nodes, weights = self.nodes, self.group.objective.weights
        surplus = weights * np.interp(fractions, nodes, self.values) - multiplier * fractions
        order = fractions.argsort(kind="stable")
        above = fractions[order].searchsorted(nodes)
        rivals = order[np.array([above - 1, above]).clip(0, weights.size - 1)]
        offered = weights[rivals] * self._ceiling - multiplier * nodes
        allowed = (low[rivals] <= nodes) & (nodes <= high[rivals])
        contested = np.asarray((allowed & (offered >= surplus[rivals])).any(axis=0))
        contested[nodes.searchsorted(fractions).clip(0, nodes.size - 1)] = True
        return contested
