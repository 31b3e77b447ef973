"""Every scheme on any rental curve. Choosing prices is choosing fractions: s = Γ s^ld g′(τ) / λ."""

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market, Scheme
from app.core.market.search.allocation import allocate
from app.core.market.search.curve_table import Samples
from app.core.market.search.polish import Objective
from app.core.market.search.single_price import best_single_price

# Added to every bound, for the error in g and g′ themselves (below 1e-7 in the tests).
CURVE_ALLOWANCE = 1e-6
_NEGLIGIBLE_SHARE = 1e-60


def solve_general(market: Market, scheme: Scheme) -> tuple[Floats, Floats, float]:
    """Prices and fractions in the caller's order, and a bound on the scheme's objective."""
    retailers, top = market.retailers, market.retailers.top
    weights = retailers.relative[retailers.ranking]
    weights = weights[weights > _NEGLIGIBLE_SHARE]
    samples = Samples(market.curve, weights.size)
    money = market.backhaul_cost + market.surcharge
    profit = Objective(weights, market.backhaul_cost / money, market.surcharge / money)
    top_reserve = float(market.reserve_prices[top])

    fractions, bound = allocate(
        samples, profit if scheme == "non_uniform" else Objective(weights, 1.0, 0.0)
    )
    if scheme == "non_uniform":
        asked = top_reserve * weights * samples.evaluate(fractions)[1]
        prices = retailers.unranked(np.where(fractions > 0, asked, np.inf), np.inf)
    else:
        if scheme == "uniform":
            (_, price, fractions), bound = best_single_price(samples, profit, fractions)
        else:
            price = float(samples.evaluate(fractions[:1])[1][0])
        prices = np.full(market.shares.size, top_reserve * price)

    bound *= float(market.requests[top]) * money * samples.unit * (1 + CURVE_ALLOWANCE)
    return prices, retailers.unranked(fractions), bound
