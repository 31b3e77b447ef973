"""The retailers' best responses to posted prices."""

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market
from app.core.market.search.curve_table import Samples
from app.core.placement.rental_curves import UniformPlacement


def best_responses(market: Market, prices: Floats) -> Floats:
    """The τ in [0, 1] where Γ_v s^ld g′(τ) = λ s_v; 0 at or above the reserve price.

    In the paper's case this is its Lemma 1, cut off at all the sites. An infinite price is one
    that is not offered. The fractions may sum to more than 1.
    """
    # The price as a part of the reserve price is the g′(τ) / g′(0) at which renting stops.
    reserves = market.reserve_prices
    wanted = np.divide(prices, reserves, out=np.ones(reserves.size), where=prices < reserves)
    if isinstance(market.curve, UniformPlacement):
        return market.curve.invert(wanted)
    return Samples(market.curve, reserves.size).invert(wanted)


def price_sensitivity(market: Market) -> float:
    """1 − g′(1)/g′(0): the cut below its reserve price at which a retailer wants every site."""
    if market.hyperbola:
        bend = market.hyperbola.bend
        return bend * (2 + bend) / (1 + bend) ** 2
    return 1 - float(market.relative_slope(np.ones(1))[0])
