"""Terms that are settled, and that a search for offers must hold."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats


class Agreed(NamedTuple):
    """For each retailer a price and a cap, with NaN for what is still to be chosen.

    A cap needs a price. A retailer that has declined has an infinite price and a cap of 0.
    """

    prices: Floats
    caps: Floats

    @classmethod
    def nothing(cls, retailers: int) -> "Agreed":
        return cls(np.full(retailers, np.nan), np.full(retailers, np.nan))

    @property
    def has_price(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.prices)

    @property
    def has_cap(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.caps)

    def with_terms(self, retailer: int, price: float, cap: float) -> "Agreed":
        prices, caps = self.prices.copy(), self.caps.copy()
        prices[retailer], caps[retailer] = price, cap
        return Agreed(prices, caps)

    def without(self, retailer: int) -> "Agreed":
        """The same terms, had this retailer declined."""
        return self.with_terms(retailer, np.inf, 0.0)

    def billable(self, caps: Floats, sites: float) -> Floats:
        """The caps, with the agreed ones rounded down to whole sites, so that `whole_sites` gives
        each of those a count that no other retailer's terms can change."""
        return np.where(self.has_cap, np.floor(caps * sites + 1e-6) / sites, caps)


def checked_terms(agreed: Agreed | None, retailers: int) -> Agreed:
    if agreed is None:
        return Agreed.nothing(retailers)
    terms = Agreed(*(np.asarray(each, dtype=float) for each in agreed))
    if not terms.prices.shape == terms.caps.shape == (retailers,):
        raise ValueError("agreed must have a price and a cap, or NaN, for each retailer")
    if (terms.prices < 0).any() or (terms.caps < 0).any() or (terms.caps > 1).any():
        raise ValueError("agreed prices must not be negative, and caps must be from 0 to 1")
    if (terms.has_cap & ~terms.has_price).any():
        raise ValueError("an agreed cap needs an agreed price")
    return terms
