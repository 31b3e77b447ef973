"""The offers with the highest expected profit, beside what the equilibrium's prices would earn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.market.accounts import Market, Scheme
from app.core.market.best_responses import best_responses
from app.core.market.equilibrium import solve
from app.core.market.offers.buyers import group_buyers, one_each
from app.core.market.offers.one_price import best_one_price
from app.core.market.offers.prospect import Prospect, checked_uncertainty, prospect_of
from app.core.market.offers.room import ROUNDING, Room
from app.core.market.offers.separate_prices import best_separate_prices
from app.core.market.search.solver import CURVE_ALLOWANCE

TRUSTED_GAP = 1e-3

_NO_BETTER = 1e-5
# Demand is so many deviations above its forecast about once in 100,000 times.
_LONG_SHOT = 4.25


class Offers(NamedTuple):
    best: Prospect
    at_equilibrium: Prospect
    """The equilibrium's prices, capped at its fractions, under the same uncertainty.

    The fractions are made to fit `free` and `least`.
    """
    upper_bound: float
    """No offers of the scheme have a higher expected profit. With a cost of fill, none exceed this
    less the fill of `best`, after their own."""

    @property
    def leader_gap(self) -> float:
        """(upper bound − expected profit) / expected profit."""
        profit = self.best.expected.profit.nsp
        return self.upper_bound / profit - 1 if profit else 0.0


def best_offers(
    market: Market,
    scheme: Scheme = "non_uniform",
    uncertainty: ArrayLike = 0.2,
    correlation: float = 0.5,
    free: float = 1.0,
    least: ArrayLike = 0.0,
) -> Offers:
    """Prices, and caps that sum to at most `free`, for the operator's highest expected profit
    less the cost of fill.

    `non_uniform` sets a price for each retailer, and `uniform` one for all. Demand is as in
    `judge_offers`; `correlation` changes only the percentiles. `least` is the smallest cap that
    each retailer may get, such as the fraction of the sites that it has already.

    Without uncertainty the offers are the equilibrium, with one exception. Under `uniform`, when
    surcharges or costs of fill differ, caps can steer sites to retailers that bring more.
    """
    if scheme not in ("non_uniform", "uniform"):
        raise ValueError("scheme must be non_uniform or uniform")
    deviations = checked_uncertainty(market, uncertainty, correlation)
    room = Room(free, one_each(market, least, "least", 1.0))
    if not (0 < free <= 1 and room.holds(room.least)):
        raise ValueError("free must be above 0 and at most 1, and no less than the sum of least")
    if room.least[market.shares == 0].any():
        raise ValueError("least must be 0 for a retailer without a share")
    outcome, certificate, _ = solve(market, scheme)
    is_exact = not deviations.any() and room.holds(outcome.fractions)
    if is_exact:
        nsp, chances = outcome.profit.nsp, np.asarray(outcome.fractions > 0, dtype=float)
        plain = Prospect(outcome.prices, outcome.fractions, outcome, chances, nsp, nsp, nsp, 0.0)
        terms = np.array([market.surcharges, market.fill_costs])[:, market.shares > 0]
        if scheme == "non_uniform" or not np.ptp(terms, axis=1).any():
            return Offers(plain, plain, nsp * (1 + certificate.leader_gap))

    groups = group_buyers(market, deviations, room.least * (1 - ROUNDING))
    search = best_one_price if scheme == "uniform" else best_separate_prices
    prices, caps, bound = search(market, groups, free)
    if market.has_fill:
        caps = _without_long_shots(market, prices, caps, deviations)
    caps = room.fitted(caps)
    if scheme == "non_uniform":
        rented = caps
        # A least cap may be more than it pays to have rented, and then leaves some of it empty.
        if (forced := (room.least > 0) & (deviations == 0)).any():
            rented = np.where(forced, np.minimum(best_responses(market, prices), caps), caps)
        exact = market.reserve_prices * market.relative_slope(rented) * (1 - 1e-12)
        prices = np.where((deviations == 0) & (rented > 0), exact, prices)
    best = prospect_of(market, groups, prices, caps, deviations, correlation)
    if not is_exact:
        fitted = room.fitted(outcome.fractions) * (outcome.fractions > 0)
        plain = prospect_of(market, groups, outcome.prices, fitted, deviations, correlation)
    is_no_better = market.after_fill(best.expected) < market.after_fill(plain.expected) * (
        1 + _NO_BETTER
    )
    if is_no_better and room.holds(plain.caps):
        best = plain
    bound += market.fill_cost(best.expected.fractions)
    return Offers(best, plain, max(bound * (1 + CURVE_ALLOWANCE), best.expected.profit.nsp))


def _without_long_shots(market: Market, prices: Floats, caps: Floats, deviations: Floats) -> Floats:
    """No cap for a retailer that would almost never rent at its price."""
    wanted = np.exp(deviations * (_LONG_SHOT - deviations / 2)) * market.reserve_prices
    return np.where((prices > wanted) | (caps < ROUNDING), 0.0, caps)
