"""How many sites each retailer gets, inside the service area and outside it."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.market.offers import whole_sites
from app.sim.numerics.arrays import Flags, Integers

UNLEASED = -1
FREE = -2


class KeepError(ValueError):
    """More sites are kept for `retailer` than it is to get. None: all kept sites are to blame."""

    def __init__(self, retailer: int | None, kept: int, allowed: int) -> None:
        whose = "" if retailer is None else f" for retailer {retailer}"
        super().__init__(f"keep has {kept} sites{whose}, but the fractions allow {allowed}")
        self.retailer, self.kept, self.allowed = retailer, kept, allowed


class Quotas(NamedTuple):
    """Each retailer's sites, kept ones included."""

    inside: Integers
    outside: Integers


def quotas_for(fractions: Floats, in_area: Flags, kept: Integers) -> Quotas:
    """In the area, each count is its fraction to within one site. `kept` gives each site's
    retailer, UNLEASED or FREE."""
    exact = fractions * in_area.sum()
    held = np.bincount(kept[in_area & (kept >= 0)], minlength=fractions.size)
    if (over := np.flatnonzero(held > exact + 1 + 1e-9)).size:
        raise KeepError(int(over[0]), int(held[over[0]]), int(exact[over[0]] + 1 + 1e-9))
    spare = int(in_area.sum() - np.maximum(np.ceil(exact - 1 - 1e-9), held).sum())
    if (unleased := int((kept[in_area] == UNLEASED).sum())) > spare:
        raise KeepError(None, unleased + int(held.sum()), spare + int(held.sum()))
    inside = _counts(fractions, kept[in_area])
    return Quotas(inside, _counts(fractions * (inside > 0), kept[~in_area]))


def _counts(fractions: Floats, kept: Integers) -> Integers:
    """Room for kept sites comes from those who are then furthest above their fraction."""
    held = np.bincount(kept[kept >= 0], minlength=fractions.size)
    counts = np.maximum(whole_sites(fractions, kept.size), held)
    for _ in range(int(counts.sum() - (kept != UNLEASED).sum())):
        counts[np.where(counts > held, counts - fractions * kept.size, -np.inf).argmax()] -= 1
    return counts


def dealt(counts: Integers, order: Integers, owners: Integers) -> None:
    """Deal the sites in `order` so that every stretch of it is shared in proportion to `counts`."""
    hands = np.arange(counts.size).repeat(counts)
    turns = (np.arange(hands.size) - (counts.cumsum() - counts)[hands] + 0.5) / counts[hands]
    owners[order] = hands[turns.argsort(kind="stable")]
