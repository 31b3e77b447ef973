"""Every retailer's slices at one rent, laid end to end, for a search over one price for all."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.market.offers import slices
from app.core.market.offers.buyers import Buyers

_MOST_KEPT_ENTRIES = 1_000_000


class AtRent(NamedTuple):
    """Group after group, with a run of entries for each member."""

    runs: list[slices.Slices]
    owner: Indices
    """Each entry's retailer."""
    starts: Indices
    width: Floats
    worth: Floats
    """Of a whole site, at the rate of this slice."""
    order: Indices
    """The slices beyond the least caps that are worth anything, best first."""
    beyond: Floats
    """How far the slice ends beyond its owner's least cap."""
    hopes: Floats
    """What a cap that ends here can earn at most."""
    demands: Floats
    """For each group whose price is not agreed, `slices.most_rented`; empty unless it is needed."""


class Rents:
    """A rent is a price times all the sites. Slices are kept until a table changes."""

    def __init__(self, groups: list[Buyers]) -> None:
        self.groups = groups
        self.priced = [buyers for buyers in groups if buyers.log_price is None]
        self.is_plain = len(self.priced) == len(groups) and not any(its.fill for its in groups)
        """Whether all of the profit follows the rent, and none of it goes on fill."""
        self._kept: dict[float, AtRent] = {}
        self._nodes = self._entries = 0

    def at(self, rent: float) -> AtRent:
        if (nodes := sum(buyers.table.fractions.size for buyers in self.groups)) != self._nodes:
            self._kept, self._nodes, self._entries = {}, nodes, 0
        if (found := self._kept.get(rent)) is None:
            found = self._integrated(rent)
            self._entries += found.width.size
            if self._entries < _MOST_KEPT_ENTRIES:
                self._kept[rent] = found
        return found

    def _integrated(self, rent: float) -> AtRent:
        runs, owners, columns = [], [], []
        for buyers in self.groups:
            agreed = buyers.log_price
            log_prices = np.log(rent / buyers.weights) if agreed is None else np.array([agreed])
            last = slices.first_unwanted(buyers, log_prices)
            runs.append(gaps := slices.integrate(buyers, log_prices, np.zeros_like(last), last))
            fractions, weights = buyers.table.fractions, buyers.weights[gaps.run]
            width = (fractions - slices.before(fractions))[gaps.node]
            worth = weights * gaps.value / np.maximum(width, 1e-300)
            beyond = (fractions[gaps.node] - buyers.least).clip(0)
            columns.append([width, worth, beyond, weights * gaps.polyline()])
            owners.append(buyers.members[gaps.run])
        width, worth, beyond, hopes = np.concatenate(columns, axis=1)
        open_worth = worth * (beyond > 0)
        order = (-open_worth).argsort(kind="stable")[: np.count_nonzero(open_worth > 0)]
        starts = np.flatnonzero(np.concatenate([gaps.node for gaps in runs]) == 0)
        priced = [] if self.is_plain else self.priced
        demands = np.array([slices.most_rented(its, np.log(rent / its.weights)) for its in priced])
        owner = np.concatenate(owners)
        return AtRent(runs, owner, starts, width, worth, order, beyond, hopes, demands)
