"""Retailers' shares in rank order, and the running sums that the closed forms need."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.placement.popularity import normalised


class Ladder(NamedTuple):
    """Weights w_v, a root of each share over the largest, and their sums by rank."""

    weights: Floats
    """w_v, in the caller's order."""
    spreads: Floats
    """Σ_{j≤v} (w_j − w_v) / w_v, in the caller's order; infinite for a zero share."""
    counts: Floats
    weight_sums: Floats
    pooled: Floats
    """What the first u shares would sum to if each had their mean weight."""
    unevenness: Floats
    """How much more they do sum to."""


class Shares:
    """Shares on any scale and in any order. Markets with the same retailers can reuse one."""

    def __init__(self, shares: ArrayLike) -> None:
        self.values = normalised(shares, "shares")
        self.values.flags.writeable = False
        # The retailers with a share, largest first; equal shares keep the caller's order.
        self.ranking = (-self.values).argsort(kind="stable")[: np.count_nonzero(self.values)]
        self.top = int(self.ranking[0])
        self.relative: Floats = self.values / self.values[self.top]
        self._ones = np.ones(self.values.size)

    def total(self, values: Floats) -> float:
        """The sum of one value for each retailer; for a few, `sum` takes three times as long."""
        return float(self._ones.dot(values))

    @cached_property
    def cube_roots(self) -> Ladder:
        return self._ladder(np.cbrt(self.relative), 3)

    @cached_property
    def square_roots(self) -> Ladder:
        return self._ladder(np.sqrt(self.relative), 2)

    def _ladder(self, unranked: Floats, root: int) -> Ladder:
        weights = unranked[self.ranking]
        counts, weight_sums = np.arange(1.0, weights.size + 1), weights.cumsum()
        pooled = weight_sums * (weight_sums / counts) ** (root - 1)
        unevenness = self.relative[self.ranking].cumsum() - pooled
        # Summing the steps between neighbours gives equal shares exactly equal spreads.
        steps = np.zeros(weights.size)
        steps[1:] = np.maximum(weights[:-1] - weights[1:], 0.0) * counts[:-1]
        spreads = self.unranked(steps.cumsum() / weights, np.inf)
        return Ladder(unranked, spreads, counts, weight_sums, pooled, unevenness)

    def unranked(self, values: Floats, fill: float = 0.0) -> Floats:
        """Values for the first few of `ranking`, put back in the caller's order."""
        result = np.full(self.values.size, fill)
        result[self.ranking[: values.size]] = values
        return result
