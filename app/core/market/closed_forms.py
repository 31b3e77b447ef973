"""The paper's closed forms, rearranged so that nothing cancels.

With k = Θ/Λ, every scheme gives the first u retailers 1 + kτ_v in proportion to a weight w_v:
the cube root of the share under non-uniform pricing, its square root under the other two.
Uniform pricing and global water-filling therefore have one solution.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.market.accounts import Hyperbola, Market, Scheme
from app.core.market.shares import Ladder


class Selection(NamedTuple):
    """The working of Algorithm 1."""

    thresholds: Floats
    """U_v or Ū_v in the caller's order; infinite for a zero share."""
    eligible: int
    """T: how many thresholds the cache size exceeds."""
    objective: Floats
    """S_1 to S_T."""
    min_storage: float
    """Q_min: the largest threshold of a retailer with a share."""


def _hyperbola(market: Market) -> Hyperbola:
    if market.hyperbola is None or not market.is_paper_case:
        raise ValueError("the closed forms apply only to the paper's case")
    return market.hyperbola


def _ladder(market: Market, scheme: Scheme) -> Ladder:
    retailers = market.retailers
    return retailers.cube_roots if scheme == "non_uniform" else retailers.square_roots


def _scaled_profit(ladder: Ladder, last: slice | Indices, bend: float | Floats) -> Floats:
    """−S_u / (Γ_1 s^bh), which is Θ times the NSP's profit from u retailers in those units."""
    taken = bend / (ladder.counts[last] + bend)
    return ladder.unevenness[last] + ladder.pooled[last] * taken * (2.0 - taken)


def solve_closed_form(market: Market, scheme: Scheme) -> tuple[Floats, Floats, Selection]:
    """Algorithm 1: prices and fractions in the caller's order, and how û was chosen."""
    _, bend, cache_size, storage_unit = _hyperbola(market)
    retailers, ladder = market.retailers, _ladder(market, scheme)
    thresholds = ladder.spreads * storage_unit
    eligible, min_storage = retailers.ranking.size, thresholds.item(retailers.ranking.item(-1))
    if min_storage >= cache_size:
        eligible = int(np.count_nonzero(thresholds < cache_size))
    gains = _scaled_profit(ladder, slice(eligible), bend)
    # Where values of S_u differ by less than the rounding of their sums, take the latest.
    chosen = int(gains.argmax()) + 1
    if chosen < eligible:
        chosen = int(np.flatnonzero(gains >= gains[chosen - 1] - 1e-11 * eligible)[-1]) + 1

    smallest = retailers.ranking.item(chosen - 1)
    last, total = ladder.weights.item(smallest), ladder.weight_sums.item(chosen - 1)
    headroom = (cache_size - thresholds.item(smallest)) / cache_size
    level = (chosen + bend) / total
    fractions = (ladder.weights - last) * (level / bend) + last * headroom / total
    if fractions.item(retailers.top) > 1:
        fractions[retailers.top] = 1.0
    top_price = market.reserve_prices.item(retailers.top) / level**2
    is_one_price = scheme != "non_uniform"
    prices = np.full(fractions.size, top_price) if is_one_price else ladder.weights * top_price
    if chosen < fractions.size:
        out = thresholds > thresholds.item(smallest)
        fractions[out] = 0.0
        prices[out] = top_price if is_one_price else np.inf

    objective = gains * -market.most_revenues.item(retailers.top)
    return prices, fractions, Selection(thresholds, eligible, objective, min_storage)


def profit_by_cache_size(market: Market, scheme: Scheme, sizes: Floats) -> Floats:
    """The NSP's profit −S_T / Θ if the market's caches had each of these sizes, 0 < Q ≤ N."""
    slope, bend, _, storage_unit = _hyperbola(market)
    ladder = _ladder(market, scheme)
    last = (ladder.spreads[market.retailers.ranking] * storage_unit).searchsorted(sizes) - 1
    scale = market.requests.item(market.retailers.top) * market.backhaul_cost * slope / bend
    return _scaled_profit(ladder, last, sizes / storage_unit) * scale


def upper_bound(market: Market, scheme: Scheme, fractions: Floats) -> float:
    """A bound on the scheme's objective that is tight exactly when `fractions` are optimal.

    The largest retailer's fraction fixes a multiplier μ, and each retailer's best τ against μ
    has a closed form. Non-uniform and global: the bound is μ + Σ max_τ [Γ_v R(τ) − μτ]. Uniform:
    profit falls as the price rises, so any price whose demand covers the sites bounds it.
    """
    slope, bend, _, _ = _hyperbola(market)
    top, shares = market.retailers.top, market.retailers.relative
    weights = _ladder(market, scheme).weights
    first, behind = fractions.item(top), (weights - 1.0) / bend
    best = np.maximum(weights * first + behind, 0.0)
    unleased = 1 - market.retailers.total(best)
    if scheme == "uniform" and unleased > 0:
        first += unleased / float(weights.dot(weights * first + behind >= 0))
        best = np.maximum(weights * first + behind, 0.0)

    crowding = 1.0 + bend * best
    hits = best / crowding
    scale = market.most_revenues.item(top) * slope
    if scheme == "global":
        return 2 * scale * (float(shares.dot(hits)) + unleased / (1 + bend * first) ** 2)
    value = float(shares.dot(hits + hits / crowding))
    if scheme == "uniform":
        return scale * value
    return scale * (value + 2 * unleased / (1 + bend * first) ** 3)
