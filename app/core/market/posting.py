"""Prices rounded so that they can be posted.

Optimal prices usually lease every site, so a price that was rounded down would draw demand for
more sites than exist. Prices are rounded up, to the fewest decimals that lose little demand.
"""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market, Outcome

MOST_DEMAND_LOST = 1e-3
_LEAST_DIGITS = 5


def posted_prices(market: Market, outcome: Outcome) -> Floats:
    """The outcome's prices, all rounded up at the same decimal place.

    The lowest keeps at least five digits, and together they lose at most MOST_DEMAND_LOST of
    what is leased. Equal prices stay equal, and an infinite price stays infinite.
    """
    prices, renting = outcome.prices, outcome.participants
    lowest = prices.item(prices.argmin())
    if not (renting and lowest > 1e-200):
        return prices
    # Each retailer may lose its own part of half of the allowance, and an even part of the rest.
    own, even = MOST_DEMAND_LOST / 2, MOST_DEMAND_LOST / 2 * outcome.leased_fraction / renting
    if market.hyperbola:
        # Losing l takes a rise of at least 2·bend·l / (1 + bend·τ), which is monotone in τ.
        bend = market.hyperbola.bend
        room = lowest * 2 * bend * min(even, (own + even) / (1 + bend))
    else:
        least = outcome.fractions * (1 - own) - even
        highest = market.reserve_prices * market.relative_slope(np.maximum(least, 0.0))
        room = float((highest - prices)[least > 0].min())
    if not room > max(1e-14 * lowest, 1e-200):
        return prices
    places = -math.floor(math.log10(min(room, lowest * 10.0 ** (1 - _LEAST_DIGITS))))
    if 0 <= places <= 22:
        scale = 10.0**places
        # A price within rounding error of a short decimal is that decimal.
        return np.ceil(prices * (scale * (1 - 4e-16))) / scale
    units = np.ceil(prices * 10.0**places).tolist()
    return np.array([float(f"{n:.0f}e{-places}") if n < math.inf else n for n in units])
