"""The one price that maximises the NSP's profit, by branch and bound over the price.

In units where retailer v rents the τ with weight_v · g′(τ) = π, the profit at the price π is
s^bh W(π) + (s^bh + s^ld) π T(π), where T is the demand and W the retailers' surplus. W is convex
and T falls (convexly where g′ is convex), which bounds the profit between any two prices.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, subdivided
from app.core.market.search.allocation import TOLERANCE
from app.core.market.search.curve_table import Samples, parts_needed
from app.core.market.search.polish import Objective

_MAX_ROUNDS = 16
_MAX_CELLS = 2_000_000


class Offer(NamedTuple):
    profit: float
    price: float
    fractions: Floats


def best_single_price(
    samples: Samples, objective: Objective, clearing: Floats
) -> tuple[Offer, float]:
    """The best offer and a bound on all offers, given the sharing that leases every site."""
    weights = objective.weights
    hit, slope = samples.evaluate(clearing)
    marginals = (weights * slope)[clearing > 0]
    value = float(weights @ objective.per_request(clearing, hit, slope))
    best = Offer(value, float(marginals[0]), clearing)

    # Below the least of those marginal values, demand exceeds the sites.
    lowest = min(float(marginals.min()), float(weights[0]))
    prices = np.geomspace(lowest, float(weights[0]), 48)
    allowed, tried = TOLERANCE / 4, {0.0}
    for _ in range(_MAX_ROUNDS):
        ceiling, excess, convex = _ceilings(samples, objective, prices)
        peak = int(ceiling.argmax())
        bounds = np.maximum(ceiling[:-1], ceiling[1:]) + excess
        near_peak = excess[max(peak - 1, 0) : peak + 1].max() <= TOLERANCE * ceiling[peak]
        if peak and near_peak and prices[peak] not in tried:
            tried.add(prices[peak])
            best = _best_of(best, _offers(samples, objective, prices[peak : peak + 1]))
        floor = max(best.profit, 0.0 if near_peak else float(ceiling[peak]) * (1 - 1e-3))
        live = bounds > floor * (1 + TOLERANCE)
        if not live.any():
            break

        parts = np.where(live, parts_needed(excess, allowed * floor, convex), 1)
        finer = np.sort(np.append(prices, subdivided(prices, parts)))
        if finer.size * weights.size > _MAX_CELLS:
            break
        refined = _refine_table(
            samples, objective, prices[:-1][live], prices[1:][live], allowed=allowed
        )
        if not refined and finer.size == prices.size:
            allowed /= 16
        prices = finer

    if peak:
        best = _climb(samples, objective, best, float(prices[peak]), lowest)
    return best, float(bounds.max())


def _ceilings(
    samples: Samples, objective: Objective, prices: Floats
) -> tuple[Floats, Floats, np.ndarray]:
    """Profit's ceiling at each price; for each gap, its excess and whether demand is convex."""
    weights, hit_weight, rent_weight = objective
    wanted = prices[:, None] / weights
    gap = samples.gap_of(wanted)
    start, width = samples.fractions[gap], np.diff(samples.fractions)[gap]
    lead = np.maximum(samples.slope[gap] - wanted, 0.0)
    drop = np.maximum(samples.slope[gap] - samples.slope[gap + 1], 1e-300)
    convex = samples.convex[gap]
    beyond = width * np.where(convex, np.minimum(lead, drop) / drop, lead > 0)

    fractions = start + beyond
    # Demand never exceeds the sites at an allowed price.
    demand = np.minimum(fractions.sum(axis=1), 1.0)
    surplus = samples.hit[gap] - wanted * start + lead * beyond * np.where(convex, 0.5, 1.0)
    both = hit_weight + rent_weight
    ceiling = hit_weight * (surplus @ weights) + both * prices * demand

    change = fractions[:-1] - fractions[1:]
    unknown = np.minimum(np.where(convex[:-1], 0.0, change).sum(axis=1), 1.0)
    lost = np.minimum(change.sum(axis=1), 1.0)
    excess = both * (lost * np.diff(prices) / 4 + unknown * prices[1:])
    return ceiling, excess, unknown == 0


def _refine_table(
    samples: Samples, objective: Objective, low: Floats, high: Floats, allowed: float
) -> bool:
    """Refine the gaps that any retailer's demand crosses between each `low` and `high` price."""
    size = samples.fractions.size
    first = samples.gap_of(high[:, None] / objective.weights).ravel()
    last = samples.gap_of(low[:, None] / objective.weights).ravel()
    crossed = (np.bincount(first, minlength=size) - np.bincount(last + 1, minlength=size)).cumsum()
    both = objective.hit_weight + objective.rent_weight
    doubt = np.where(samples.convex, 0.0, both * samples.slope[:-1] * np.diff(samples.fractions))
    error = samples.excess(both, 0.0) + doubt
    values = objective.per_request(samples.fractions, samples.hit, samples.slope)[1:]
    parts = parts_needed(error, allowed * values, samples.convex)
    return samples.refine(np.where(crossed[:-1] > 0, parts, 1))


def _offers(samples: Samples, objective: Objective, prices: Floats) -> list[Offer]:
    """What each price earns; nothing, if its demand exceeds the sites."""
    weights, hit_weight, rent_weight = objective
    fractions = samples.invert((prices[:, None] / weights).ravel())
    hit = samples.evaluate(fractions)[0].reshape(prices.size, -1)
    fractions = fractions.reshape(prices.size, -1)
    demand = fractions.sum(axis=1)
    profit = np.where(demand <= 1, hit_weight * (hit @ weights) + rent_weight * prices * demand, 0)
    return [Offer(*row) for row in zip(profit.tolist(), prices.tolist(), fractions, strict=True)]


def _best_of(best: Offer, offers: list[Offer]) -> Offer:
    return max(best, *offers, key=lambda offer: offer.profit)


def _climb(
    samples: Samples, objective: Objective, best: Offer, price: float, lowest: float
) -> Offer:
    """Close in on the peak near `price`, through parabolas over ever narrower steps."""
    for width in (2e-3, 2e-4, 1e-5):
        step = min(width * price, (price - lowest) / 2)
        offers = _offers(samples, objective, price + step * np.array([-1.0, 0.0, 1.0]))
        best = _best_of(best, offers)
        left, middle, right = (offer.profit for offer in offers)
        bend = 2 * middle - left - right
        if bend <= 0:
            break
        price = max(price + step * min(max((right - left) / (2 * bend), -4), 4), lowest)
    return best
