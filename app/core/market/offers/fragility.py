"""How much of the operator's profit is lost if demand falls short of its forecast."""

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market, Outcome
from app.core.market.best_responses import best_responses
from app.core.market.search.curve_table import Samples
from app.core.placement.rental_curves import PopularityPlacement

# A coarse table of g′ finds the loss to within this.
_ROUGH_ERROR = 0.01


def profit_lost(market: Market, outcome: Outcome, fall: float, above: float) -> float | None:
    """The part of the profit lost at an equilibrium's prices if all demand is less by the part
    `fall`; None if that is not more than `above`."""
    profit, left = outcome.profit.nsp, 1 - fall
    if not profit:
        return None
    if market.hyperbola and market.is_paper_case:
        # A retailer brings Γ s (X − (1 + kτ)⁻²) / Θ at X times its demand, or nothing.
        slope, bend, _, _ = market.hyperbola
        scale = market.total_requests * market.backhaul_cost * slope / bend
        if fall * scale <= above * profit:
            return None
        kept = np.maximum(left - (1 + bend * outcome.fractions) ** -2.0, 0.0)
        lost = 1 - scale * float(market.shares.dot(kept)) / profit
        return lost if lost > above else None

    # To a retailer, less demand is the same as a higher price.
    prices = np.where(outcome.fractions > 0, outcome.prices, np.inf) / left

    def lost_at(fractions: Floats, hits: Floats) -> float:
        rent = market.site_density * float(np.where(fractions > 0, prices, 0.0) @ fractions)
        return 1 - left * (rent + market.backhaul_cost * float(market.requests @ hits)) / profit

    if all(isinstance(curve, PopularityPlacement) for curve in market.curves):
        lost = lost_at(*_rough_responses(market, prices))
        if abs(lost - above) > _ROUGH_ERROR:
            return lost if lost > above else None
    fractions = best_responses(market, prices)
    lost = lost_at(fractions, market.hit(fractions))
    return lost if lost > above else None


def _rough_responses(market: Market, prices: Floats) -> tuple[Floats, Floats]:
    """τ and g(τ), read off a first table. An exact inversion would cost as much as the pricing."""
    fractions, hits = np.zeros((2, prices.size))
    for curve, members in zip(market.curves, market.members, strict=True):
        renting = members[prices[members] < market.reserve_prices[members]]
        if renting.size:
            table = Samples(curve, renting.size)
            wanted = prices[renting] / market.reserve_prices[renting]
            fractions[renting] = np.interp(-wanted, -table.slope, table.fractions)
            hits[renting] = np.interp(-wanted, -table.slope, table.hit) * table.unit
    return fractions, hits
