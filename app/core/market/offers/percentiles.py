"""The spread of the operator's profit, from a fixed sample of correlated demands."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from app.core.arrays import Floats
from app.core.market.accounts import Market, Outcome
from app.core.market.offers import slices
from app.core.market.offers.buyers import Buyers, log_prices_of

_DRAWS = 2**14
_FEWEST_DRAWS = 2**13
_NUMBERS = 2**21
_BLOCK_NUMBERS = 2**17
_GRID = np.linspace(-5.0, 5.0, 1025)


class Spread(NamedTuple):
    p5: float
    p50: float
    p95: float
    chance_oversubscribed: float


def spread_of(
    market: Market,
    groups: list[Buyers],
    expected: Outcome,
    caps: Floats,
    deviations: Floats,
    correlation: float,
    after_fill: bool = False,
) -> Spread:
    """Retailers whose demand is known add a constant, and the others a function of their Z."""
    varies = (deviations > 0) & (expected.fractions > 0)
    profits, fills = market.brought(expected, after_fill), market.fill_costs * after_fill
    fixed = [float(values[~varies].sum()) for values in (profits, expected.fractions)]
    rows = [
        _responses(buyers, weight, log_price, caps[v], fills[v])
        for buyers in groups
        for v, weight, log_price in zip(
            buyers.members,
            buyers.weights,
            log_prices_of(market, buyers, expected.prices),
            strict=True,
        )
        if varies[v]
    ]
    totals = np.array(fixed)[:, None]
    if rows:
        can_exceed = caps.sum() > 1 + 1e-6
        tables = np.array(rows).swapaxes(0, 1)[: 1 + can_exceed]
        totals = totals[: len(tables)] + _sampled_sums(tables, correlation)
    p5, p50, p95 = np.quantile(totals[0], [0.05, 0.5, 0.95]).tolist()
    return Spread(p5, p50, p95, float((totals[1:] > 1 + 1e-6).sum() / totals.shape[1]))


def _responses(
    buyers: Buyers, weight: float, log_price: float, cap: float, fill: float
) -> list[Floats]:
    """The operator's profit from one retailer, and the fraction that it rents, along the grid."""
    table, deviation = buyers.table, buyers.deviation
    log_demand = deviation * (_GRID - deviation / 2)
    falling = -slices.log_slopes(table.slope)
    rented = np.minimum(np.interp(log_demand - log_price, falling, table.fractions, left=0.0), cap)
    hits = np.exp(log_demand) * np.interp(rented, table.fractions, table.hit)
    return [weight * (math.exp(log_price) * rented + buyers.saving * hits) - fill * rented, rented]


def _sampled_sums(tables: Floats, correlation: float) -> Floats:
    """Σ_v table_v(Z_v) for each set of tables, over equally correlated standard normal Z.

    The sum of the Z, weighted by how much each moves the first set, runs through its exact
    quantiles. Only what is left is random, so one retailer, or a correlation of 1, is exact.
    """
    count = tables.shape[1]
    draws = min(max(_NUMBERS // count, _FEWEST_DRAWS), _DRAWS)
    weights = tables[0] @ (_GRID * np.exp(-(_GRID**2) / 2))
    weights = np.maximum(weights / max(weights.max(), 1e-300), 1e-9)
    pull = (1 - correlation) * weights + correlation * weights.sum()
    variance = max(float(weights @ pull), 1e-12)
    quantiles = math.sqrt(variance) * ndtri((np.arange(draws) + 0.5) / draws)
    own, common = math.sqrt(1 - correlation), math.sqrt(max(1 + (count - 1) * correlation, 0.0))

    random = np.random.default_rng(0)
    flat, rows = tables.reshape(len(tables), -1), np.arange(count) * _GRID.size
    rises = np.diff(flat, append=0.0)
    sums = []
    for wanted in np.array_split(quantiles, draws * count // _BLOCK_NUMBERS + 1):
        noise = random.standard_normal((wanted.size, count))
        z = own * noise + (common - own) * noise.mean(axis=1, keepdims=True)
        z += np.outer(wanted - z @ weights, pull / variance)
        place = ((z - _GRID[0]) / (_GRID[1] - _GRID[0])).clip(0, _GRID.size - 1.001)
        below = place.astype(np.intp)
        index = below + rows
        sums.append((flat.take(index, 1) + (place - below) * rises.take(index, 1)).sum(axis=2))
    return np.concatenate(sums, axis=1)
