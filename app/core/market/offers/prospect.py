"""What any prices and caps will earn when demand is uncertain."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.market.accounts import Market, Outcome, settle
from app.core.market.offers.buyers import Buyers, group_buyers, one_each
from app.core.market.offers.expectation import expectations
from app.core.market.offers.percentiles import spread_of
from app.limits import MAX_DEMAND_UNCERTAINTY


class Prospect(NamedTuple):
    """Offers in the caller's order, and what follows from them."""

    prices: Floats
    caps: Floats
    expected: Outcome
    """The expected accounts. Its hit probabilities are expected hits over expected requests."""
    chances_of_renting: Floats
    p5: float
    p50: float
    p95: float
    """Percentiles of the operator's profit, `expected.profit.nsp`."""
    chance_oversubscribed: float
    """The chance that the retailers want more sites than exist; 0 if the caps sum to at most 1."""


def judge_offers(
    market: Market,
    prices: ArrayLike,
    caps: ArrayLike = 1.0,
    uncertainty: ArrayLike = 0.2,
    correlation: float = 0.5,
) -> Prospect:
    """Each retailer learns its demand, then rents its best response or its cap, whichever is less.

    Retailer v's demand is Γ_v exp(σZ − σ²/2), where σ is its `uncertainty` and Z is standard
    normal, with `correlation` between any two retailers. `prices`, `caps` and `uncertainty` are
    one number for all or one for each retailer. An infinite price is one that is not offered.
    """
    deviations = checked_uncertainty(market, uncertainty, correlation)
    posted, most = one_each(market, prices, "prices", np.inf), one_each(market, caps, "caps", 1.0)
    groups = group_buyers(market, deviations) if deviations.any() else []
    return prospect_of(market, groups, posted, most, deviations, correlation)


def percentiles_after_fill(
    market: Market, prospect: Prospect, uncertainty: ArrayLike, correlation: float
) -> tuple[float, float]:
    """The 5th and 95th percentiles of the operator's profit less the cost of fill."""
    if not market.has_fill:
        return prospect.p5, prospect.p95
    deviations = checked_uncertainty(market, uncertainty, correlation)
    groups = group_buyers(market, deviations) if deviations.any() else []
    prices, caps, expected = prospect[:3]
    expectations(market, groups, deviations, prices, caps)  # This refines the tables.
    spread = spread_of(market, groups, expected, caps, deviations, correlation, after_fill=True)
    return spread.p5, spread.p95


def checked_uncertainty(market: Market, uncertainty: ArrayLike, correlation: float) -> Floats:
    if not (-1 <= correlation <= 1 and correlation * (market.shares.size - 1) >= -1):
        raise ValueError("correlation must be from −1/(retailers − 1) to 1")
    return one_each(market, uncertainty, "uncertainty", MAX_DEMAND_UNCERTAINTY)


def prospect_of(
    market: Market,
    groups: list[Buyers],
    prices: Floats,
    caps: Floats,
    deviations: Floats,
    correlation: float,
) -> Prospect:
    fractions, hits, chances = expectations(market, groups, deviations, prices, caps)
    expected = settle(market, prices, fractions, hits)
    spread = spread_of(market, groups, expected, caps, deviations, correlation)
    return Prospect(prices, caps, expected, chances, *spread)
