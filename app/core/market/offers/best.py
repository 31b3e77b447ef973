"""The offers with the highest expected profit, beside what the equilibrium's prices would earn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.market.accounts import Market, Scheme
from app.core.market.equilibrium import solve
from app.core.market.offers.agreed import Agreed
from app.core.market.offers.prospect import Prospect, checked_uncertainty, prospect_of
from app.core.market.offers.search import Search
from app.core.market.search.solver import CURVE_ALLOWANCE

TRUSTED_GAP = 1e-3

_NO_BETTER = 1e-5


class Offers(NamedTuple):
    best: Prospect
    at_equilibrium: Prospect
    """The equilibrium's prices, capped at its fractions, under the same uncertainty.

    The fractions are made to fit `free` and `least`. Agreed terms play no part.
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
    agreed: Agreed | None = None,
) -> Offers:
    """Prices, and caps that sum to at most `free`, for the operator's highest expected profit
    less the cost of fill.

    `non_uniform` sets a price for each retailer, and `uniform` one for all. Demand is as in
    `judge_offers`; `correlation` changes only the percentiles. `least` is the smallest cap that
    each retailer may get, such as the fraction of the sites that it has already. Terms that are
    `agreed` are held, and the bound is then on offers that hold them.

    Without uncertainty the offers are the equilibrium, with one exception. Under `uniform`, when
    surcharges or costs of fill differ, caps can steer sites to retailers that bring more.
    """
    deviations = checked_uncertainty(market, uncertainty, correlation)
    search = Search(market, scheme, deviations, free, least, agreed)
    room, is_free = search.room, not search.agreed.has_price.any()
    outcome, certificate, _ = solve(market, scheme)
    is_exact = not deviations.any() and room.holds(outcome.fractions)
    if is_exact:
        nsp, chances = outcome.profit.nsp, np.asarray(outcome.fractions > 0, dtype=float)
        plain = Prospect(outcome.prices, outcome.fractions, outcome, chances, nsp, nsp, nsp, 0.0)
        terms = np.array([market.surcharges, market.fill_costs])[:, market.shares > 0]
        if is_free and (scheme == "non_uniform" or not np.ptp(terms, axis=1).any()):
            return Offers(plain, plain, nsp * (1 + certificate.leader_gap))

    [(prices, caps, bound)] = search.run([search.agreed])
    best = prospect_of(market, search.groups, prices, caps, deviations, correlation)
    if not is_exact:
        fitted = room.fitted(outcome.fractions) * (outcome.fractions > 0)
        plain = prospect_of(market, search.groups, outcome.prices, fitted, deviations, correlation)
    is_no_better = market.after_fill(best.expected) < market.after_fill(plain.expected) * (
        1 + _NO_BETTER
    )
    if is_free and is_no_better and room.holds(plain.caps):
        best = plain
    bound += float(market.brought(best.expected)[search.agreed.has_cap].sum())
    bound += market.fill_cost(best.expected.fractions)
    return Offers(best, plain, max(bound * (1 + CURVE_ALLOWANCE), best.expected.profit.nsp))
