"""How far a price can fall, with its cap held, before a given profit is lost."""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market
from app.core.market.best_responses import fractions_at
from app.core.market.offers import slices
from app.core.market.offers.buyers import LEAST_PRICE, Buyers, log_prices_of
from app.core.market.offers.expectation import integrals, refine_for
from app.core.market.offers.prospect import Prospect
from app.core.placement.knapsack import JUST_BELOW

_FIRST_PRICES, _LATER_PRICES, _ROUNDS = 48, 16, 4
_NEARLY_FREE = 1e-7


def floor_prices(
    market: Market, groups: list[Buyers], deviations: Floats, offers: Prospect, margins: Floats
) -> Floats:
    """For each retailer with a cap, the lowest price at which it brings no less than it does now,
    less its margin. Otherwise, or if there is no such price, NaN."""
    floors = np.where(offers.caps > 0, np.where(margins < 0, np.nan, 0.0), np.nan)
    for group in groups:
        if buyers := group.among(offers.caps > 0):
            who = buyers.members
            prices = np.exp(log_prices_of(market, buyers, offers.prices))
            is_known = not deviations[who].any()
            found = _floors(market, buyers, is_known, prices, offers.caps[who], margins[who])
            floors[who] = found * market.reserve_prices[who]
    return np.where(margins >= 0, np.minimum(floors, offers.prices), floors)


def _floors(
    market: Market, buyers: Buyers, is_known: bool, now: Floats, caps: Floats, margins: Floats
) -> Floats:
    """In parts of the reserve price. A grid of prices closes in on the first that earns enough or,
    while none does, on the one that earns most: what a cap earns need not rise with its price."""
    table, reach, rows = buyers.table, slices.reach(buyers), np.arange(now.size)

    def worths(prices: Floats, refined: bool) -> Floats:
        each, most = np.maximum(prices.ravel(), LEAST_PRICE), caps.repeat(prices.shape[1])
        if is_known:
            curve = market.curves[market.curve_of[buyers.members[0]]]
            rented = np.minimum(fractions_at(curve, np.minimum(each * JUST_BELOW, 1.0)), most)
            hits = table.evaluate(rented)[0]
        else:
            if refined:
                refine_for([(buyers, np.log(each), most)])
            rented, hits, _ = integrals(buyers, np.log(each), most)
            hits = hits / table.unit
        return np.reshape((each - buyers.fill) * rented + buyers.saving * hits, prices.shape)

    wanted = worths(now[:, None], True) - (margins / buyers.weights)[:, None]
    if (worths(np.zeros((now.size, 1)), False) >= wanted).all():
        return np.zeros(now.size)
    # Below this price the whole cap is rented, and the worth is a straight line.
    certain = np.maximum(table.evaluate(caps)[1] * math.exp(-reach), _NEARLY_FREE * table.hit[-1])
    spread = np.geomspace(certain, math.exp(reach), _FIRST_PRICES, axis=1)
    prices = np.sort(np.column_stack([np.zeros(now.size), now, spread]))
    for step in range(_ROUNDS):
        surplus = worths(prices, step > 1) - wanted
        is_found = (is_enough := surplus >= 0).any(axis=1)
        at = np.where(is_found, is_enough.argmax(axis=1), surplus.argmax(axis=1))
        if step < _ROUNDS - 1:
            # A finer table may move the crossing, so the next grid is wider than its gap.
            low, high = (prices[rows, (at + k).clip(0, prices.shape[1] - 1)] for k in (-2, 1))
            prices = np.linspace(low, high, _LATER_PRICES, axis=1)

    before = np.maximum(at - 1, 0)
    short, over = -surplus[rows, before], surplus[rows, at]
    part = short / np.where(short + over > 0, short + over, np.inf)
    crossing = prices[rows, before] + part * (prices[rows, at] - prices[rows, before])
    return np.where(is_found, crossing, np.where(margins >= 0, now, np.nan))
