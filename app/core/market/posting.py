"""Prices rounded so that they can be posted.

Optimal prices usually lease every site, so a price that was rounded down would draw demand for
more sites than exist. Prices are rounded up, to the fewest decimals that lose little demand. Where
demand moves in steps, a higher price can lose a whole step, and a lower one may draw no more; such
a price is rounded down.
"""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market, Outcome
from app.core.placement.corners import PAST_CORNER

MOST_DEMAND_LOST = 1e-3
# Where demand is stepped: the same for a video that is rented in part, which is lost whole.
_MOST_CUT = 5e-3
_LEAST_DIGITS = 5
_ROUNDING = 1e-11


def posted_prices(market: Market, outcome: Outcome) -> Floats:
    """The outcome's prices, all rounded at the same decimal place.

    The lowest keeps at least five digits, and together they lose at most MOST_DEMAND_LOST of
    what is leased, or _MOST_CUT where demand is stepped. Equal prices stay equal, and an infinite
    price stays infinite.
    """
    prices, renting = outcome.prices, outcome.participants
    lowest = prices.item(prices.argmin())
    if not (renting and lowest > 1e-200):
        return prices
    if market.is_stepped:
        return _within_steps(market, outcome)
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
    return _rounded_up(prices, _places(room, lowest))


def _within_steps(market: Market, outcome: Outcome) -> Floats:
    """Prices at which each retailer prefers its own fraction or, failing that, a little less.

    A retailer for which there is none keeps its price, at which it is indifferent.
    """
    prices, fractions, reserves = outcome.prices, outcome.fractions, market.reserve_prices
    is_offered = prices < math.inf
    paid = np.where(is_offered, prices, 0.0)
    beyond = reserves * market.relative_slope(fractions * (1 + PAST_CORNER))
    beyond *= fractions < 1 - PAST_CORNER
    # Those that have no lower price share what may be lost.
    cut = int(np.count_nonzero(is_offered & (beyond > paid * (1 - 10 * _ROUNDING))))
    is_one = bool((prices[is_offered] == prices.min()).all())
    least = fractions - _MOST_CUT * outcome.leased_fraction / max(
        cut, is_one * outcome.participants, 1
    )
    highest = np.where(least > 0, reserves * market.relative_slope(least.clip(0)), 2 * paid)
    rooms = np.array([paid - beyond, highest - paid])
    if is_one:
        rooms[:] = rooms[:, is_offered].min(axis=1, keepdims=True)
    below, above = rooms * (rooms > 10 * _ROUNDING * paid)
    if not (used := np.where(below > 0, below, above)[is_offered]).any():
        return prices
    places = _places(float(used[used > 0].min()) / 3, float(prices.min()))
    lower = _rounded_up(prices * (1 - _ROUNDING) - 10.0**-places, places)
    higher = _rounded_up(prices * (1 + _ROUNDING), places)
    return np.where(below > 0, lower, np.where(above > 0, higher, prices))


def _places(room: float, lowest: float) -> int:
    return -math.floor(math.log10(min(room, lowest * 10.0 ** (1 - _LEAST_DIGITS))))


def _rounded_up(prices: Floats, places: int) -> Floats:
    if 0 <= places <= 22:
        scale = 10.0**places
        # A price within rounding error of a short decimal is that decimal.
        return np.ceil(prices * (scale * (1 - 4e-16))) / scale
    units = np.ceil(prices * 10.0**places).tolist()
    return np.array([float(f"{n:.0f}e{-places}") if n < math.inf else n for n in units])
