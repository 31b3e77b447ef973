"""Offers as the replies show them: expected hits by either measure, and the spread of profit."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from app import core
from app.core.arrays import Floats, Indices
from app.core.market.best_responses import fractions_at
from app.core.market.offers.prospect import percentiles_after_fill
from app.core.placement.caching import Rental
from app.schemas.questions.accounts import Summary
from app.schemas.questions.offers import Spread, UncertainProfit, UncertainTotals
from app.services.replies.hit_rates import HitRates, hit_rates
from app.services.scenario.resolve import Resolved

_LEVELS = (np.arange(24) + 0.5) / 24
_FEWEST_NODES = 6


def expected_rates(
    resolved: Resolved, market: core.Market, prospect: core.Prospect, uncertainty: ArrayLike
) -> HitRates:
    """The quadrature gives the hits that money follows. Where videos differ in size, the other
    measure is those times the ratio of the two, over the demands at which the retailer rents."""
    deviations = np.broadcast_to(uncertainty, market.shares.shape)
    expected = prospect.expected

    def unpaid(caching: core.Caching, members: Indices) -> Floats:
        rental = cast(Rental, market.curves[market.curve_of[members[0]]])
        is_in = expected.fractions[members] > 0
        who, result = members[is_in], np.zeros(members.size)
        if not who.size:
            return result
        fractions = expected.fractions[who, None] * np.ones(_LEVELS.size)
        if (unsure := deviations[who] > 0).any():
            fractions[unsure] = _rented(market, rental, prospect, who[unsure], deviations)
        nodes = np.unique(np.quantile(fractions, np.linspace(0, 1, who.size + _FEWEST_NODES)))
        nodes = np.union1d(nodes, fractions[:, -1]).clip(1e-12)
        paid = rental.evaluate(nodes)[0]
        ratios = caching.unpaid_hits(resolved.network.curve, nodes, rental) / paid
        weights = np.interp(fractions, nodes, paid)
        mean_ratios = np.average(np.interp(fractions, nodes, ratios), axis=1, weights=weights)
        result[is_in] = np.minimum(expected.hit_probabilities[who] * mean_ratios, 1.0)
        return result

    return hit_rates(resolved, expected, market, unpaid if deviations.any() else None)


def _rented(
    market: core.Market, rental: Rental, prospect: core.Prospect, who: Indices, deviations: Floats
) -> Floats:
    """What each retailer rents at even steps through the requests that it has while it rents."""
    sigma = deviations[who, None]
    log_prices = np.log(np.maximum(prospect.prices[who] / market.reserve_prices[who], 1e-300))
    renting = ndtr(sigma / 2 - log_prices[:, None] / sigma)
    log_demand = sigma * (sigma / 2 - ndtri(renting * _LEVELS[::-1]))
    wanted = fractions_at(rental, np.exp(log_prices[:, None] - log_demand).ravel())
    return np.minimum(wanted.reshape(log_demand.shape), prospect.caps[who, None])


def with_spread(
    market: core.Market,
    uncertainty: ArrayLike,
    correlation: float,
    prospect: core.Prospect,
    summary: Summary,
) -> tuple[UncertainProfit, UncertainTotals | None]:
    """The `profit` and `totals` of the expected accounts, with the percentiles beside them."""
    low, high = percentiles_after_fill(market, prospect, uncertainty, correlation)
    equipment = summary["profit"]["equipment_cost"]

    def spread(scale: float) -> Spread:
        return {
            "expected": prospect.expected.profit.nsp * scale,
            "p5": prospect.p5 * scale,
            "p50": prospect.p50 * scale,
            "p95": prospect.p95 * scale,
            "net_p5": (low - equipment) * scale,
            "net_p95": (high - equipment) * scale,
        }

    profit: UncertainProfit = {**spread(1.0), **summary["profit"]}
    if (totals := summary["totals"]) is None:
        return profit, None
    return profit, {**totals, **spread(totals["area_km2"])}
