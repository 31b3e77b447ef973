"""Agreed terms and fallbacks, against simulated retailers and a search over a grid."""

import numpy as np
import pytest
from scipy.special import ndtri

from app.core import Agreed, best_offers, fallbacks
from tests.core.market.test_offers import (
    STEPS,
    Retailer,
    best_sharing,
    random_market,
    shared_catalogue,
)
from tests.core.market.test_stepped_demand import stepped_market
from tests.core.markets import seeds
from tests.core.mixed_markets import with_fill


def random_deal(seed, scheme):
    """Smooth, filled or stepped demand; each retailer open, priced, capped too, or gone."""
    market, deviations = random_market(seed)
    if seed % 3 == 1:
        market = with_fill(market, seed)
    elif seed % 3 == 2:
        market, _ = stepped_market(seed)
        deviations = np.full(market.shares.size, [0.25, 0.03, 0.6, 0.0][seed % 4])
    random, count = np.random.default_rng([seed, 2]), market.shares.size
    usual = np.minimum(best_offers(market, scheme, deviations).best.prices, market.reserve_prices)
    kinds = random.choice(["open", "price", "both", "gone"], count, p=[0.4, 0.3, 0.2, 0.1])
    prices = usual * random.choice([0, 0.5, 0.83, 0.83, 1.3], count)
    prices = np.select([kinds == "open", kinds == "gone"], [np.nan, np.inf], prices)
    caps = random.integers(1, STEPS // count, count) / STEPS
    caps = np.select([kinds == "both", kinds == "gone"], [caps, 0], np.nan)
    return market, deviations, Agreed(prices, caps)


class Grid:
    def __init__(self, market, scheme, deviations):
        self.scheme, self.deviations = scheme, deviations
        self.retailers = [Retailer(market, v) for v in range(market.shares.size)]
        prices = market.reserve_prices.max() * np.geomspace(1e-3, 7, 200)
        self.tables = [r.expected(prices, deviations[v]) for v, r in enumerate(self.retailers)]

    def best(self, agreed):
        """An expected profit that some offers with these terms reach."""
        held, free, tables = 0.0, STEPS, []
        for v, (price, cap) in enumerate(zip(*agreed, strict=True)):
            if np.isnan(price):
                tables.append(self.tables[v])
            elif price < np.inf:
                row = self.retailers[v].expected([price], self.deviations[v])
                if np.isnan(cap):
                    tables.append(np.broadcast_to(row, self.tables[v].shape))
                else:
                    held, free = held + row[0, round(cap * STEPS)], free - round(cap * STEPS)
        if self.scheme == "non_uniform" or not tables:
            return held + best_sharing([table.max(axis=0) for table in tables], free)
        return held + max(best_sharing(rows, free) for rows in zip(*tables, strict=True))

    def brings(self, v, price, cap):
        deviation, retailer = self.deviations[v], self.retailers[v]
        demand = np.exp(deviation * ndtri((np.arange(4000) + 0.5) / 4000) - deviation**2 / 2)
        rented = np.minimum(retailer.fractions[retailer.choice(price, demand)], cap)
        return retailer.pays(price, rented, demand).mean()


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
@pytest.mark.parametrize("seed", seeds(18, 3))
def test_no_offers_on_a_grid_beat_those_around_agreed_terms_or_without_a_retailer(seed, scheme):
    market, deviations, agreed = random_deal(seed, scheme)
    offers, grid = (
        best_offers(market, scheme, deviations, agreed=agreed),
        Grid(market, scheme, deviations),
    )
    best = offers.best
    np.testing.assert_array_equal(best.prices[agreed.has_price], agreed.prices[agreed.has_price])
    np.testing.assert_array_equal(best.caps[agreed.has_cap], agreed.caps[agreed.has_cap])
    assert best.caps.sum() <= 1 + 1e-12
    assert scheme == "non_uniform" or np.unique(best.prices[~agreed.has_price]).size <= 1

    gross, net = best.expected.profit.nsp, market.after_fill(best.expected)
    error = 6e-4 * gross + 1e-6 * (market.fill_costs.max() + market.most_revenues.max())
    assert offers.upper_bound - gross <= 1e-3 * gross + error
    assert net >= grid.best(agreed) - error
    without = fallbacks(market, best, scheme, deviations, agreed=agreed).profits_without
    for v in np.flatnonzero(best.caps):
        assert without[v] >= grid.best(agreed.without(v)) - error
        anew = best_offers(market, scheme, deviations, agreed=agreed.without(v)).best.expected
        assert without[v] == pytest.approx(market.after_fill(anew), abs=error)


@pytest.mark.parametrize("seed", seeds(30, 4))
def test_a_floor_price_earns_the_fallback_and_no_lower_price_does(seed):
    market, deviations, agreed = random_deal(seed, "non_uniform")
    deviations = np.clip(deviations, 0.03, 0.6)
    best, grid = (
        best_offers(market, uncertainty=deviations, agreed=agreed).best,
        Grid(market, "", deviations),
    )
    without, floors = fallbacks(market, best, uncertainty=deviations, agreed=agreed)
    assert np.isnan(floors[best.caps == 0]).all()
    error = 1e-3 * best.expected.profit.nsp + 1e-6 * market.most_revenues.max()
    for v in np.flatnonzero(best.caps):
        others = market.after_fill(best.expected) - grid.brings(v, best.prices[v], best.caps[v])
        highest = 10 * market.reserve_prices[v] if np.isnan(floors[v]) else floors[v]
        prices = highest * np.append(0, np.geomspace(1e-3, 1, 60))
        profits = np.array([others + grid.brings(v, price, best.caps[v]) for price in prices])
        assert floors[v] == 0 or profits.max() <= without[v] + error
        assert np.isnan(floors[v]) or profits[-1] >= without[v] - error


@pytest.mark.parametrize("uncertainty", [0, 0.25])
def test_the_floor_of_a_small_retailer_lies_between_nothing_and_its_price(uncertainty):
    market = shared_catalogue(threshold=0.01)
    best = best_offers(market, uncertainty=uncertainty).best
    without, floors = fallbacks(market, best, uncertainty=uncertainty)
    v = np.flatnonzero(best.caps)[-1]
    assert 0 < floors[v] < best.prices[v]
    at_floor = Agreed.nothing(market.shares.size)
    at_floor.prices[v], at_floor.caps[v] = floors[v], best.caps[v]
    settled = best_offers(market, uncertainty=uncertainty, agreed=at_floor).best
    assert settled.expected.profit.nsp == pytest.approx(without[v], rel=5e-5)


@pytest.mark.parametrize(
    ("prices", "caps", "cause"),
    [
        ([1] * 6, [0.2] * 6, "leave room"),
        ([np.nan] * 6, [0.1] * 6, "needs an agreed price"),
        ([-1] * 6, [0.1] * 6, "negative"),
        ([1], [0.1], "each retailer"),
    ],
)
def test_terms_that_cannot_be_are_refused(prices, caps, cause):
    with pytest.raises(ValueError, match=cause):
        best_offers(shared_catalogue(), agreed=Agreed(prices, caps))
