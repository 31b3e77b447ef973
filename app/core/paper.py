"""The paper's closed forms, rearranged so that nothing cancels.

With k = Θ/Λ, every scheme gives the first u retailers 1 + kτ_v in proportion to a weight w_v:
the cube root of the share under non-uniform pricing, its square root under the other two.
Uniform pricing and global water-filling therefore have one solution.
"""

from typing import NamedTuple

import numpy as np

from app.core.market import Hyperbola, Market, Scheme
from app.core.radio import Floats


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


class _Ranked(NamedTuple):
    shares: Floats
    weights: Floats
    weight_sums: Floats
    counts: Floats
    thresholds: Floats


def _hyperbola(market: Market) -> Hyperbola:
    if market.hyperbola is None or not market.is_paper_case:
        raise ValueError("the closed forms apply only to the paper's case")
    return market.hyperbola


def _rank(market: Market, scheme: Scheme) -> _Ranked:
    """Shares and weights relative to the largest, and U_v = (NC/Θ) Σ_{j≤v} (w_j − w_v) / w_v."""
    shares = market.shares[market.ranking]
    shares /= shares[0]
    weights = np.cbrt(shares) if scheme == "non_uniform" else np.sqrt(shares)
    counts = np.arange(1.0, shares.size + 1)
    # Summing the steps between neighbours gives equal shares exactly equal thresholds.
    steps = np.zeros(shares.size)
    steps[1:] = np.maximum(weights[:-1] - weights[1:], 0.0) * counts[:-1]
    thresholds = steps.cumsum() / weights * _hyperbola(market).storage_unit
    return _Ranked(shares, weights, weights.cumsum(), counts, thresholds)


def _scaled_profit(
    scheme: Scheme, share_sums: Floats, weight_sums: Floats, counts: Floats, bend: float | Floats
) -> Floats:
    """−S_u / (Γ_1 s^bh), which is Θ times the NSP's profit from u retailers in those units."""
    mean = weight_sums / counts
    pooled = weight_sums * (mean * mean if scheme == "non_uniform" else mean)
    taken = bend / (counts + bend)
    return (share_sums - pooled) + pooled * taken * (2 - taken)


def solve_closed_form(market: Market, scheme: Scheme) -> tuple[Floats, Floats, Selection]:
    """Algorithm 1: prices and fractions in the caller's order, and how û was chosen."""
    _, bend, cache_size, _ = _hyperbola(market)
    shares, weights, weight_sums, counts, thresholds = _rank(market, scheme)
    eligible = int(thresholds.searchsorted(cache_size))
    gains = _scaled_profit(scheme, shares.cumsum(), weight_sums, counts, bend)[:eligible]
    # Where values of S_u differ by less than the rounding of their sums, take the latest.
    chosen = eligible - int((gains[::-1] >= gains.max() - 1e-11 * eligible).argmax())

    last, total = float(weights[chosen - 1]), float(weight_sums[chosen - 1])
    headroom = (cache_size - float(thresholds[chosen - 1])) / cache_size
    level = (chosen + bend) / total
    fractions = (weights[:chosen] - last) * (level / bend) + last * headroom / total
    top = market.ranking[0]
    top_price = float(market.reserve_prices[top]) / level**2
    if scheme == "non_uniform":
        prices = market.unranked(weights[:chosen] * top_price, np.inf)
    else:
        prices = np.full(market.shares.size, top_price)

    objective = gains * (-float(market.requests[top]) * market.backhaul_cost)
    unranked = market.unranked(thresholds, np.inf)
    selection = Selection(unranked, eligible, objective, float(thresholds[-1]))
    return prices, market.unranked(np.minimum(fractions, 1.0)), selection


def profit_by_cache_size(market: Market, scheme: Scheme, sizes: Floats) -> Floats:
    """The NSP's profit −S_T / Θ if the market's caches had each of these sizes, 0 < Q ≤ N."""
    slope, bend, _, storage_unit = _hyperbola(market)
    shares, _, weight_sums, counts, thresholds = _rank(market, scheme)
    last = thresholds.searchsorted(sizes) - 1
    bends = sizes / storage_unit
    gains = _scaled_profit(scheme, shares.cumsum()[last], weight_sums[last], counts[last], bends)
    return gains * (float(market.requests.max()) * market.backhaul_cost * slope / bend)


def upper_bound(market: Market, scheme: Scheme, fractions: Floats) -> float:
    """A bound on the scheme's objective that is tight exactly when `fractions` are optimal.

    The largest retailer's fraction fixes a multiplier μ, and each retailer's best τ against μ
    has a closed form. Non-uniform and global: the bound is μ + Σ max_τ [Γ_v R(τ) − μτ]. Uniform:
    profit falls as the price rises, so any price whose demand covers the sites bounds it.
    """
    slope, bend, _, _ = _hyperbola(market)
    top = market.ranking[0]
    shares = market.shares / market.shares[top]
    weights = np.cbrt(shares) if scheme == "non_uniform" else np.sqrt(shares)
    first, behind = float(fractions[top]), (weights - 1) / bend
    best = np.maximum(weights * first + behind, 0.0)
    unleased = 1 - float(best.sum())
    if scheme == "uniform" and unleased > 0:
        first += unleased / float(weights.dot(weights * first + behind >= 0))
        best = np.maximum(weights * first + behind, 0.0)

    left = 1 / (1 + bend * best)
    scale = float(market.requests[top]) * market.backhaul_cost * slope
    if scheme == "global":
        return 2 * scale * (float(shares.dot(best * left)) + unleased / (1 + bend * first) ** 2)
    value = float(shares.dot(best * left * (1 + left)))
    if scheme == "uniform":
        return scale * value
    return scale * (value + 2 * unleased / (1 + bend * first) ** 3)
