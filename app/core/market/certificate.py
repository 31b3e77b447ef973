"""Evidence that prices and fractions are an equilibrium, or how far they are from one."""

from typing import NamedTuple

import numpy as np

from app.core.market.accounts import Market, Outcome, Scheme, check_scheme
from app.core.market.best_responses import best_responses
from app.core.market.closed_forms import upper_bound
from app.core.market.search.solver import solve_general

TRUSTED_GAP = 1e-4

# Where it is best to lease nothing, a bound of this part of the cost of fill is rounding.
_NOTHING = 1e-9


class Certificate(NamedTuple):
    follower_regret: float
    """The most that any retailer gains by renting another fraction, over the total profit."""
    leader_gap: float
    """(upper bound − objective) / gross profit. The gross profit is the NSP's, or the total under
    `global`, and the objective is that less the cost of fill."""
    excess_demand: float
    """How far the fractions sum beyond all the sites."""

    @property
    def holds(self) -> bool:
        return max(self) <= TRUSTED_GAP


def certify(
    market: Market, scheme: Scheme, outcome: Outcome, bound: float | None = None
) -> Certificate:
    """Judge any outcome by its own prices and fractions.

    `bound` is a known upper bound on the scheme's objective; without it, one is computed.
    """
    check_scheme(scheme)
    if scheme == "uniform" and len(set(outcome.prices[outcome.fractions > 0].tolist())) > 1:
        raise ValueError("under the uniform scheme every retailer that rents pays one price")
    if bound is None and market.is_paper_case:
        bound = upper_bound(market, scheme, outcome.fractions)
    elif bound is None:
        bound = solve_general(market, scheme)[2]
    total = outcome.profit.total
    gross = total if scheme == "global" else outcome.profit.nsp
    if gross > 0:
        gap = max((bound + market.fill_cost(outcome.fractions)) / gross - 1, 0.0)
    else:
        gap = 0.0 if market.has_fill and bound <= _NOTHING * market.fill_costs.max() else np.inf
    regret = _largest_gain(market, outcome)
    regret = regret / total if total > 0 else (np.inf if regret else 0.0)
    return Certificate(regret, gap, max(outcome.leased_fraction - 1, 0.0))


def _largest_gain(market: Market, outcome: Outcome) -> float:
    fractions, reserves = outcome.fractions, market.reserve_prices
    paid = outcome.prices
    if not fractions.item(fractions.argmin()):
        paid = np.where(fractions, paid, np.minimum(paid, reserves))
    # Profit is concave in τ, so its slope bounds the gain; this mostly saves the inversion.
    slopes = np.abs(reserves * market.relative_slope(fractions) - paid)
    most = market.site_density * slopes.item(slopes.argmax())
    if most <= 1e-10 * outcome.profit.total:
        return float(most)
    prices = np.minimum(outcome.prices, reserves)
    best = best_responses(market, prices)
    revenues = market.most_revenues * market.hit(best)
    gains = revenues - market.site_density * prices * best - (outcome.revenues - outcome.rents)
    return max(0.0, float(gains.max()))
