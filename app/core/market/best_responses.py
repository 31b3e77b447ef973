"""The retailers' best responses to posted prices."""

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market
from app.core.market.search.curve_table import Samples
from app.core.market.search.relaxation import topped_up
from app.core.placement.corners import CorneredCurve
from app.core.placement.knapsack import JUST_BELOW
from app.core.placement.rental_curves import RentalCurve, UniformPlacement


def best_responses(market: Market, prices: Floats) -> Floats:
    """The τ in [0, 1] where Γ_v s^ld g′(τ) passes λ s_v; 0 at or above the reserve price.

    In the paper's case this is its Lemma 1, cut off at all the sites. An infinite price is one
    that is not offered. The fractions may sum to more than 1.
    """
    # The price as a part of the reserve price is the g′(τ) / g′(0) at which renting stops.
    reserves = market.reserve_prices
    wanted = np.divide(prices, reserves, out=np.ones(reserves.size), where=prices < reserves)
    if len(market.curves) == 1:
        return fractions_at(market.curve, wanted)
    fractions = np.zeros(wanted.size)
    for curve, members in zip(market.curves, market.members, strict=True):
        if wanted[members].min() < 1:
            fractions[members] = fractions_at(curve, wanted[members])
    return fractions


def eager_responses(market: Market, prices: Floats) -> Floats:
    """Where demand is stepped, the largest fractions that do as well as `best_responses`."""
    return best_responses(market, prices * JUST_BELOW)


def agreeable_responses(market: Market, prices: Floats, caps: Floats | float = 1.0) -> Floats:
    """Best responses within the caps. A retailer that gains nothing either way does as the NSP
    would like: it takes what space is left, if that brings more than its fill costs."""
    least = np.minimum(best_responses(market, prices), caps)
    if not market.is_stepped:
        return least
    spare = np.minimum(eager_responses(market, prices), caps) - least
    paid = np.where(spare > 0, prices, 0.0) * market.site_density
    brought = paid * (1 + market.backhaul_cost / market.surcharges) - market.fill_costs
    return topped_up(least, spare, brought)


def fractions_at(curve: RentalCurve, slopes: Floats) -> Floats:
    """The fractions at which g′(τ) / g′(0) passes these values, cut off at 1."""
    if isinstance(curve, UniformPlacement | CorneredCurve):
        return curve.invert(slopes)
    return Samples(curve, slopes.size).invert(slopes)


def price_sensitivity(market: Market) -> float:
    """1 − g′(1)/g′(0): the cut below its reserve price at which a retailer wants every site.

    Where curves differ, it is the least among the retailers with a share.
    """
    if market.hyperbola:
        bend = market.hyperbola.bend
        return bend * (2 + bend) / (1 + bend) ** 2
    everything = np.ones(1 if len(market.curves) == 1 else market.shares.size)
    slopes = market.relative_slope(everything)
    return 1 - float(slopes[0] if slopes.size == 1 else slopes[market.shares > 0].max())
