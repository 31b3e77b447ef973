"""Every scheme on any curves. Choosing prices is choosing fractions: s = Γ s^ld g′(τ) / λ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices, grouped
from app.core.market.accounts import Market, Scheme
from app.core.market.search.allocation import Sharing, allocate_groups
from app.core.market.search.clearing import clear
from app.core.market.search.curve_table import Samples
from app.core.market.search.groups import Group, Groups, Objective
from app.core.market.search.single_price import best_common_price, keenness

# Added to every bound, for the error in g and g′ themselves (below 1e-7 in the tests).
CURVE_ALLOWANCE = 1e-6
_NEGLIGIBLE_SHARE = 1e-60


class _Scaled(NamedTuple):
    """A market in the search's units, in which the largest weight is 1."""

    groups: Groups
    retailers: Indices
    """Who each of the groups' members is in the caller's order."""
    money: float
    """What an objective of 1 is worth, per km² per month."""


def solve_general(market: Market, scheme: Scheme) -> tuple[Floats, Floats, float]:
    """Prices and fractions in the caller's order, and a bound on the scheme's objective."""
    prices, fractions = np.full(market.shares.size, np.inf), np.zeros(market.shares.size)
    # What a retailer's first site earns it and saves the NSP. No later one is worth more.
    per_hit = market.backhaul_cost + market.surcharges
    worth = market.reserve_prices * (per_hit / market.surcharges) * market.site_density
    counted = worth > _NEGLIGIBLE_SHARE * worth.max()
    pays = counted & (worth > market.fill_costs)
    if not pays.any():
        return prices, fractions, 0.0
    # One price cannot keep out a retailer that costs more than it brings.
    groups, retailers, money = _scaled(market, worth, counted if scheme == "uniform" else pays)
    reserves = market.reserve_prices[retailers]
    if scheme == "uniform":
        clearing = _level(groups, keenness(groups)).fractions
        (_, price, shared), bound = best_common_price(groups, clearing)
        prices[:], fractions[retailers] = price * reserves[0] / groups.weights[0], shared
    else:
        is_total = scheme == "global"
        total = groups.weights, groups.group_costs
        shared, bound = _level(groups, *total) if is_total else allocate_groups(groups)
        fractions[retailers] = shared
        asked = reserves * market.relative_slope(fractions)[retailers]
        prices[retailers] = np.where(shared > 0, asked, np.inf)
        one = is_total and _one_price(market, groups, reserves, shared, asked)
        if one and (market.reserve_prices[~pays] <= one).all():
            prices[:] = one
    allowance = CURVE_ALLOWANCE * market.fill_cost(fractions)
    return prices, fractions, bound * money * (1 + CURVE_ALLOWANCE) + allowance


def _scaled(market: Market, worth: Floats, included: NDArray[np.bool_]) -> _Scaled:
    ranking = market.retailers.ranking
    ranking = ranking[included[ranking]]
    per_hit, money = market.backhaul_cost + market.surcharges, float(worth[ranking].max())

    kind = market.curve_of[ranking]
    for values in (market.surcharges, market.fill_costs)[: 1 + market.has_fill]:
        distinct, place = np.unique(values[ranking], return_inverse=True)
        kind = kind * distinct.size + place
    members = [ranking[places] for places in grouped(np.unique(kind, return_inverse=True)[1])]
    members.sort(key=lambda its: -worth[its[0]])
    tables = {
        curve: Samples(market.curves[curve], ranking.size, at_corners=True)
        for curve in np.unique(market.curve_of[ranking]).tolist()
    }
    groups = []
    for its in members:
        first = its[0]
        parts = market.backhaul_cost / per_hit[first], market.surcharges[first] / per_hit[first]
        objective = Objective(worth[its] / money, *map(float, parts))
        groups.append(Group(tables[market.curve_of[first]], objective))
    costs = [float(market.fill_costs[its[0]]) / money for its in members]
    return _Scaled(Groups(groups, costs), np.concatenate(members), money)


def _level(groups: Groups, weights: Floats, costs: Sequence[float] = ()) -> Sharing:
    """The sharing that maximises Σ weights_v g_v less the costs, in which the margins are level."""
    parts = zip(groups.each, groups.spans, strict=True)
    each = [Group(its.samples, Objective(weights[span], 1.0, 0.0)) for its, span in parts]
    hits = Groups(each, costs)
    return clear(hits) if hits.has_corners else allocate_groups(hits)


def _one_price(
    market: Market, groups: Groups, reserves: Floats, fractions: Floats, asked: Floats
) -> float | None:
    """The highest price at which every retailer chooses its fraction, if there is one."""
    if not fractions.any():
        return None
    lowest = float(asked[fractions > 0].min())
    if market.has_one_surcharge and len(set(groups.group_costs)) == 1:
        return lowest if groups.has_corners else float(asked[fractions.argmax()])
    # Each retailer must not want more, which it would below its price just beyond its fraction.
    beyond = reserves * groups.evaluate(np.minimum(fractions * (1 + 1e-9), 1.0))[1]
    return lowest if (beyond[fractions < 1] <= lowest * (1 + 1e-9)).all() else None
