"""The one price that maximises the NSP's profit, by branch and bound over the price.

In units where retailer v rents the τ with weight_v · g′(τ) = π, a group brings the profit
s^bh W(π) + a(π) T(π), where T is its demand, W its surplus, and a(π) = (s^bh + s^ld) π − cost what
the last site that it rents brings. W is convex and T falls (convexly where g′ is convex), which
bounds the profit between any two prices. Prices are in the first group's units; `_rate` converts
them to another group's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices, subdivided
from app.core.market.search.allocation import TOLERANCE
from app.core.market.search.curve_table import Samples, parts_needed
from app.core.market.search.groups import Group, Groups, Objective
from app.core.market.search.relaxation import topped_up
from app.core.placement.knapsack import JUST_BELOW

_MAX_ROUNDS = 24
_MAX_CELLS = 2_000_000


class Offer(NamedTuple):
    profit: float
    price: float
    fractions: Floats


class _Ceilings(NamedTuple):
    profit: Floats
    """At each price."""
    excess: Floats
    """For each gap between prices, the most that the profit can exceed both ends by."""
    smooth: NDArray[np.bool_]


def keenness(groups: Groups) -> Floats:
    """Each retailer's reserve price, in the units of the prices here."""
    first = groups.rent_weights[0]
    return groups.weights * (groups.rent_weights / first) if first else groups.weights


def best_single_price(
    samples: Samples, objective: Objective, clearing: Floats
) -> tuple[Offer, float]:
    """`best_common_price` for retailers that share one curve."""
    return best_common_price(Groups([Group(samples, objective)]), clearing)


def best_common_price(groups: Groups, clearing: Floats) -> tuple[Offer, float]:
    """The best offer and a bound on all offers, given the demand at the lowest price allowed."""
    reserves = keenness(groups)
    hit, slope = groups.evaluate(clearing)
    marginals = reserves * slope
    # Below the least of those marginal values, demand exceeds the sites or has stopped growing.
    highest = float(reserves.max())
    lowest = min(max(float(marginals[clearing > 0].min()), 1e-250), highest)
    price = lowest if groups.has_corners else float(marginals[clearing.argmax()])
    best = Offer(float(_profit(groups, price, clearing, hit)), price, clearing)
    best = _best_of(best, [Offer(0.0, highest, np.zeros(clearing.size))])
    if groups.is_stepped:
        best = _best_of(best, [_at_step(groups, lowest)])

    # While every group's last site brings less than nothing, a higher price earns more.
    pairs = zip(groups.each, groups.group_costs, strict=True)
    paying = min(cost / _per_site(groups, group) for group, cost in pairs)
    prices = np.geomspace(min(max(lowest, paying), highest), highest, 48)
    allowed, tried = TOLERANCE / 4, {0.0}
    for _ in range(_MAX_ROUNDS):
        ceiling, excess, smooth = _ceilings(groups, prices)
        peak = int(ceiling.argmax())
        price = float(prices[peak])
        bounds = np.maximum(ceiling[:-1], ceiling[1:]) + excess
        near_peak = excess[max(peak - 1, 0) : peak + 1].max() <= TOLERANCE * ceiling[peak]
        if groups.is_stepped:
            starts = {price, float(prices[bounds.argmax()])}
            best = _best_of(best, [_at_step(groups, _next_step(groups, at)) for at in starts])
        elif peak and near_peak and price not in tried:
            tried.add(price)
            best = _best_of(best, _offers(groups, prices[peak : peak + 1]))
        floor = max(best.profit, 0.0 if near_peak else float(ceiling[peak]) * (1 - 1e-3))
        spent = float(groups.costs @ best.fractions)
        live = bounds > floor * (1 + TOLERANCE) + TOLERANCE * spent
        if not live.any():
            break

        parts = np.where(live, parts_needed(excess, allowed * (floor + spent), smooth), 1)
        finer = np.sort(np.append(prices, subdivided(prices, parts)))
        if finer.size * reserves.size > _MAX_CELLS:
            break
        low, high = prices[:-1][live], prices[1:][live]
        refined = not groups.is_stepped and _refine_tables(groups, low, high, allowed)
        if not refined and finer.size == prices.size:
            allowed /= 16
        prices = finer

    if peak and not groups.is_stepped:
        best = _climb(groups, best, price, lowest)
    return best, max(float(bounds.max()), best.profit)


def _rate(groups: Groups, group: Group) -> float:
    """The group's π when the first group's is 1."""
    own = group.objective.rent_weight
    return float(groups.rent_weights[0]) / own if own else 1.0


def _per_site(groups: Groups, group: Group) -> float:
    """What a group's last site brings before its cost, over the price."""
    return (group.objective.hit_weight + group.objective.rent_weight) * _rate(groups, group)


def _ceilings(groups: Groups, prices: Floats) -> _Ceilings:
    pairs = list(zip(groups.each, groups.group_costs, strict=True))
    if groups.is_stepped:
        each = [_exactly(groups, group, cost, prices) for group, cost in pairs]
        profit, rise = sum(its[0] for its in each), sum(its[1] for its in each)
        excess = (rise - np.diff(profit).clip(0)).clip(0)
        return _Ceilings(np.asarray(profit), excess, np.zeros(excess.size, bool))

    profit, demand = np.zeros((2, prices.size))
    chords, unknown = np.zeros((2, prices.size - 1))
    least = np.inf
    for group, cost in pairs:
        surplus, wanted, lost, doubt = _demand(group, _rate(groups, group) * prices)
        per_site = _per_site(groups, group)
        least = min(least, per_site)
        brought = per_site * prices - cost
        its_profit = group.objective.hit_weight * surplus + brought * wanted
        its_unknown = per_site * doubt * prices[1:]
        # Where a site brings less than nothing, a ceiling on the demand is none on the profit.
        if losing := int(np.count_nonzero(brought[:-1] < 0)):
            exact, rise = _exactly(groups, group, cost, prices[: losing + 1])
            its_profit[:losing], its_unknown[:losing] = (
                exact[:-1],
                rise - np.diff(exact).clip(max=0),
            )
        profit += its_profit
        demand += wanted
        chords += per_site * lost * np.diff(prices) / 4
        unknown += its_unknown
    # Demand never exceeds the sites at an allowed price.
    profit -= (least * prices - max(groups.group_costs)).clip(0) * np.maximum(demand - 1, 0.0)
    return _Ceilings(profit, chords + unknown, unknown <= 8 * chords)


def _exactly(groups: Groups, group: Group, cost: float, prices: Floats) -> tuple[Floats, Floats]:
    """A group's profit at each price, and the most that it can gain on the way to the next."""
    samples, (weights, hit_weight, rent_weight) = group
    own = _rate(groups, group) * prices
    fractions = samples.invert((own[:, None] / weights).ravel())
    hits = samples.evaluate(fractions)[0].reshape(prices.size, -1) @ weights
    demand = fractions.reshape(prices.size, -1).sum(axis=1)
    loss = (cost - (hit_weight + rent_weight) * own[:-1]).clip(0)
    rise = rent_weight * np.diff(own) * demand[:-1] - loss * np.diff(demand)
    return hit_weight * hits + (rent_weight * own - cost) * demand, rise


def _next_step(groups: Groups, price: float) -> float:
    """The highest price at which all that is rented at this one is still worth renting."""
    reserves = keenness(groups)
    fractions = groups.invert(price / reserves)
    marginals = (reserves * groups.evaluate(fractions)[1])[fractions > 0]
    return float(marginals.min()) if marginals.size else price


def _at_step(groups: Groups, price: float) -> Offer:
    """Videos that are worth just this price go in as the NSP would like."""
    slopes = price / keenness(groups)
    least, most = groups.invert(slopes), groups.invert(slopes * JUST_BELOW)
    per_site = np.array([_per_site(groups, group) for group in groups.each])[groups.group_of]
    fractions = topped_up(least, most - least, per_site * price - groups.costs)
    profit = float(_profit(groups, price, fractions, groups.evaluate(fractions)[0]))
    return Offer(profit * bool(least.sum() <= 1 + 1e-12), price, fractions)


def _demand(group: Group, prices: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Ceilings of a group's W and T at each price; for each gap, T's fall and its bulge."""
    samples, weights = group.samples, group.objective.weights
    wanted = prices[:, None] / weights
    gap = samples.gap_of(wanted)
    start, width = samples.fractions[gap], np.diff(samples.fractions)[gap]
    lead = np.maximum(samples.slope[gap] - wanted, 0.0)
    drop = np.maximum(samples.slope[gap] - samples.slope[gap + 1], 1e-300)
    bulge = samples.bulge[gap]
    beyond = width * np.minimum(np.minimum(lead, drop) / drop + bulge, lead > 0)
    fractions = start + beyond
    # g′ stays at or below its value at the start for `flat`, and then below a straight line.
    flat = np.minimum(width * bulge, beyond)
    gained = lead * beyond - drop * (beyond - flat) ** 2 / (2 * width)
    surplus = samples.hit[gap] - wanted * start + gained

    change = np.maximum(fractions[:-1] - fractions[1:], 0.0)
    bend = samples.stiffening(gap[1:], gap[:-1]) * (wanted[1:] - wanted[:-1]) / 4
    doubt = np.minimum(np.minimum(change, bend).sum(axis=1), 1.0)
    demand = np.minimum(fractions.sum(axis=1), 1.0)
    return surplus @ weights, demand, np.minimum(change.sum(axis=1), 1.0), doubt


def _refine_tables(groups: Groups, low: Floats, high: Floats, allowed: float) -> bool:
    """Refine the gaps that any retailer's demand crosses between each `low` and `high` price."""
    wanted: dict[Samples, Indices] = {}
    for group in groups.each:
        samples, objective = group
        size, weights = samples.fractions.size, objective.weights / _rate(groups, group)
        first = samples.gap_of(high[:, None] / weights).ravel()
        last = samples.gap_of(low[:, None] / weights).ravel()
        steps = np.bincount(first, minlength=size) - np.bincount(last + 1, minlength=size)
        both = objective.hit_weight + objective.rent_weight
        doubt = samples.bulge * both * samples.slope[:-1] * np.diff(samples.fractions)
        error = samples.excess(both, 0.0) + doubt
        values = objective.per_request(samples.fractions, samples.hit, samples.slope)[1:]
        parts = parts_needed(error, allowed * values, samples.smooth)
        crossed = steps.cumsum()[:-1] > 0
        wanted[samples] = np.maximum(wanted.get(samples, 1), np.where(crossed, parts, 1))
    refined = [samples.refine(parts) for samples, parts in wanted.items()]
    return any(refined)


def _profit(groups: Groups, prices: Floats | float, fractions: Floats, hit: Floats) -> Floats:
    rent = groups.rent_weights[0] * prices * fractions.sum(axis=-1)
    return np.asarray(hit @ (groups.hit_weights * groups.weights) + rent - fractions @ groups.costs)


def _offers(groups: Groups, prices: Floats) -> list[Offer]:
    """What each price earns; nothing, if its demand exceeds the sites."""
    fractions = groups.invert(prices[:, None] / keenness(groups))
    profit = _profit(groups, prices, fractions, groups.evaluate(fractions)[0])
    profit = np.where(fractions.sum(axis=1) <= 1 + 1e-13, profit, 0.0)
    return [Offer(*row) for row in zip(profit.tolist(), prices.tolist(), fractions, strict=True)]


def _best_of(best: Offer, offers: list[Offer]) -> Offer:
    return max(best, *offers, key=lambda offer: offer.profit)


def _climb(groups: Groups, best: Offer, price: float, lowest: float) -> Offer:
    """Close in on the peak near `price`, through parabolas over ever narrower steps."""
    for width in (2e-3, 2e-4, 1e-5):
        step = min(width * price, (price - lowest) / 2)
        offers = _offers(groups, price + step * np.array([-1.0, 0.0, 1.0]))
        best = _best_of(best, offers)
        left, middle, right = (offer.profit for offer in offers)
        bend = 2 * middle - left - right
        if bend <= 0:
            break
        price = max(price + step * min(max((right - left) / (2 * bend), -4), 4), lowest)
    return best
