"""What the operator has if a retailer walks away, and the lowest price that is no worse."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.market.accounts import Market, Scheme, settle
from app.core.market.offers.agreed import Agreed
from app.core.market.offers.expectation import expectations
from app.core.market.offers.floor_prices import floor_prices
from app.core.market.offers.prospect import Prospect, checked_uncertainty
from app.core.market.offers.search import Search


class Fallbacks(NamedTuple):
    """For each retailer, in the caller's order."""

    profits_without: Floats
    """The operator's expected profit, less the cost of fill, from the best offers to the others."""
    floor_prices: Floats
    """The lowest price, with its cap, that earns as much. NaN without a cap, or if none does."""


def fallbacks(
    market: Market,
    offers: Prospect,
    scheme: Scheme = "non_uniform",
    uncertainty: ArrayLike = 0.2,
    free: float = 1.0,
    least: ArrayLike = 0.0,
    agreed: Agreed | None = None,
) -> Fallbacks:
    """For the `offers` that `best_offers` found with these arguments.

    A retailer that declines gives up its least cap too. The other agreed terms are held.
    """
    deviations = checked_uncertainty(market, uncertainty, 0.0)
    search = Search(market, scheme, deviations, free, least, agreed)

    def profits(cases: list[Agreed]) -> list[float]:
        found = []
        for prices, caps, _ in search.run(cases):
            fractions, hits, _ = expectations(market, search.groups, deviations, prices, caps)
            found.append(market.after_fill(settle(market, prices, fractions, hits)))
        return found

    terms, now = search.agreed, np.full(market.shares.size, market.after_fill(offers.expected))
    without, holders = now.copy(), np.flatnonzero(offers.caps)
    without[holders] = profits([terms.without(v) for v in holders.tolist()])
    # Where the search could have left a retailer out, only its tolerance makes that look better.
    without = np.where(~terms.has_cap & (search.room.least == 0), np.minimum(without, now), without)
    floors = floor_prices(market, search.groups, deviations, offers, now - without)
    if (
        scheme == "uniform"
        and (tied := np.flatnonzero(~terms.has_price & (floors != 0) & (offers.caps > 0))).size
    ):
        # Once a retailer has a price of its own, the others' one price no longer has to suit it.
        signed = [terms.with_terms(v, offers.prices[v], offers.caps[v]) for v in tied.tolist()]
        now[tied] = np.maximum(now[tied], profits(signed))
        floors = floor_prices(market, search.groups, deviations, offers, now - without)
    return Fallbacks(without, floors)
