"""Retailers as the search sees them: in groups that differ only by a weight."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.market.search.curve_table import Samples


class Objective(NamedTuple):
    """Σ weight_v R(τ_v), with R(τ) = hit_weight · g(τ) + rent_weight · τ g′(τ)."""

    weights: Floats
    hit_weight: float
    rent_weight: float

    def per_request(self, fractions: Floats, hit: Floats, slope: Floats) -> Floats:
        return self.hit_weight * hit + self.rent_weight * fractions * slope


class Group(NamedTuple):
    """Retailers with one curve and one surcharge, the largest first."""

    samples: Samples
    objective: Objective


class Groups:
    """Groups laid end to end. Arrays over the retailers have them on their last axis.

    Each group has one of the `costs`: a member that rents τ takes τ times that from the objective.
    """

    def __init__(self, groups: Sequence[Group], costs: Sequence[float] = ()) -> None:
        self.each = groups
        self.group_costs = list(costs) or [0.0] * len(groups)
        sizes = [group.objective.weights.size for group in groups]
        edges = np.cumsum([0, *sizes]).tolist()
        self.spans = [slice(start, stop) for start, stop in pairwise(edges)]
        self.group_of: Indices = np.arange(len(groups)).repeat(sizes)
        self.weights = np.concatenate([group.objective.weights for group in groups])
        terms = [
            (its.hit_weight, its.rent_weight, table.grain, table.reach) for table, its in groups
        ]
        columns = np.array(terms)[self.group_of].T
        self.hit_weights, self.rent_weights, self.grains, self.reaches = columns
        self.costs: Floats = np.array(self.group_costs)[self.group_of]
        self.is_stepped = all(group.samples.is_stepped for group in groups)
        self.has_corners = any(group.samples.has_corners for group in groups)

        self._tables: dict[Samples, list[int]] = {}
        for group, span in zip(groups, self.spans, strict=True):
            self._tables.setdefault(group.samples, []).extend(range(span.start, span.stop))

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """Each retailer's g and g′, in its table's units."""
        hit, slope = np.zeros(fractions.shape), np.ones(fractions.shape)
        for samples, members in self._tables.items():
            if (theirs := fractions[..., members]).any():
                found = samples.evaluate(theirs.ravel())
                hit[..., members], slope[..., members] = np.reshape(found, (2, *theirs.shape))
        return hit, slope

    def invert(self, slopes: Floats) -> Floats:
        """The fraction at which each retailer's g′ passes its entry of `slopes`."""
        fractions = np.zeros(slopes.shape)
        for samples, members in self._tables.items():
            if (theirs := slopes[..., members]).min() < 1:
                fractions[..., members] = samples.invert(theirs.ravel()).reshape(theirs.shape)
        return fractions

    def total(self, fractions: Floats, hit: Floats, slope: Floats) -> float:
        """The objective, from each retailer's τ, g and g′."""
        each = self.hit_weights * hit + self.rent_weights * fractions * slope
        return float(self.weights @ each - self.costs @ fractions)

    def value(self, fractions: Floats) -> float:
        return self.total(fractions, *self.evaluate(fractions))
