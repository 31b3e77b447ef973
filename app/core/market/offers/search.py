"""The search for prices and caps around the terms that are settled."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.core.arrays import Floats
from app.core.market.accounts import Market, Scheme
from app.core.market.best_responses import best_responses
from app.core.market.offers import one_price, separate_prices
from app.core.market.offers.agreed import Agreed, checked_terms
from app.core.market.offers.buyers import Buyers, group_buyers, one_each
from app.core.market.offers.room import ROUNDING, Room
from app.core.market.offers.separate_prices import Found, Part

# Demand is so many deviations above its forecast about once in 100,000 times.
_LONG_SHOT = 4.25
# Agreed caps may be this far from filling the room exactly, as printed figures are.
_PRINTED = 1e-6


class Search:
    """A market, its room and its agreed terms, checked and grouped."""

    def __init__(
        self,
        market: Market,
        scheme: Scheme,
        deviations: Floats,
        free: float,
        least: ArrayLike,
        agreed: Agreed | None,
    ) -> None:
        if scheme not in ("non_uniform", "uniform"):
            raise ValueError("scheme must be non_uniform or uniform")
        self.market, self.scheme, self.deviations = market, scheme, deviations
        self.room = room = Room(free, one_each(market, least, "least", 1.0))
        if not (0 < free <= 1 and room.holds(room.least)):
            raise ValueError(
                "free must be above 0 and at most 1, and no less than the sum of least"
            )
        if room.least[market.shares == 0].any():
            raise ValueError("least must be 0 for a retailer without a share")
        self.agreed = agreed = checked_terms(agreed, market.shares.size)
        taken = np.where(agreed.has_cap, agreed.caps, room.least)
        if taken.sum() > free + _PRINTED or (taken < room.least).any():
            raise ValueError(
                "agreed caps must be no less than least, and leave room for the others'"
            )

    @cached_property
    def groups(self) -> list[Buyers]:
        agreed, least = self.agreed, self.room.least * (1 - ROUNDING)
        held = np.where(agreed.has_cap, np.nan, agreed.prices)
        return group_buyers(self.market, self.deviations, least, held)

    def run(self, cases: list[Agreed]) -> list[Found]:
        """Each case is the search's own terms, or those with more caps agreed. A bound is on what
        the retailers without an agreed cap bring."""
        market, size = self.market, self.deviations.size
        groups = Part(~self.agreed.has_cap, self.room.free).of(self.groups)
        parts = [Part(~its.has_cap, self.room.free - float(np.nansum(its.caps))) for its in cases]
        separate: list[int] = []
        one: list[int] = []
        for place, part in enumerate(parts):
            if part.free > _PRINTED and (left := part.of(groups)):
                is_one = self.scheme == "uniform" and any(its.log_price is None for its in left)
                (one if is_one else separate).append(place)
        found = dict.fromkeys(range(len(cases)), Found(np.full(size, np.inf), np.zeros(size), 0.0))
        for module, places in (separate_prices, separate), (one_price, one):
            if places:
                best = module.best_of_parts(market, groups, [parts[place] for place in places])
                found.update(zip(places, best, strict=True))
        return [*map(self._settled, found.values(), cases, parts)]

    def _settled(self, found: Found, agreed: Agreed, part: Part) -> Found:
        market, deviations, (prices, caps, bound) = self.market, self.deviations, found
        room = Room(part.free, self.room.least * part.is_in)
        prices = np.where(agreed.has_price, agreed.prices, prices)
        wanted = np.exp(deviations * (_LONG_SHOT - deviations / 2)) * market.reserve_prices
        is_long_shot = (prices > wanted) | (caps < ROUNDING)
        caps = room.fitted(np.where(is_long_shot & (agreed.has_price | market.has_fill), 0.0, caps))
        if self.scheme == "non_uniform":
            prices = self._exact(prices, caps, (deviations == 0) & ~agreed.has_price)
        return Found(prices, np.where(part.is_in, caps, agreed.caps), bound)

    def _exact(self, prices: Floats, caps: Floats, is_known: NDArray[np.bool_]) -> Floats:
        """Where demand is known, the highest price at which the cap is rented."""
        if not is_known.any():
            return prices
        market, rented = self.market, caps
        # A least cap may be more than it pays to have rented, and then leaves some of it empty.
        if (forced := (self.room.least > 0) & is_known).any():
            rented = np.where(forced, np.minimum(best_responses(market, prices), caps), caps)
        exact = market.reserve_prices * market.relative_slope(rented) * (1 - 1e-12)
        return np.where(is_known & (rented > 0), exact, prices)
