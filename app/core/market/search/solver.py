"""Every scheme on any curves. Choosing prices is choosing fractions: s = Γ s^ld g′(τ) / λ."""

from typing import NamedTuple

import numpy as np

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
    groups, retailers, money = _scaled(market)
    reserves = market.reserve_prices[retailers]
    prices, fractions = np.full(market.shares.size, np.inf), np.zeros(market.shares.size)
    if scheme == "uniform":
        clearing = _level(groups, keenness(groups)).fractions
        (_, price, shared), bound = best_common_price(groups, clearing)
        prices[:], fractions[retailers] = price * reserves[0] / groups.weights[0], shared
    else:
        is_total = scheme == "global"
        shared, bound = _level(groups, groups.weights) if is_total else allocate_groups(groups)
        fractions[retailers] = shared
        asked = reserves * market.relative_slope(fractions)[retailers]
        prices[retailers] = np.where(shared > 0, asked, np.inf)
        if is_total and (one := _one_price(market, groups, reserves, shared, asked)):
            prices[:] = one
    return prices, fractions, bound * money * (1 + CURVE_ALLOWANCE)


def _scaled(market: Market) -> _Scaled:
    # A weight is what a retailer's first site earns it and saves the NSP.
    per_hit = market.backhaul_cost + market.surcharges
    worth = market.reserve_prices * (per_hit / market.surcharges) * market.site_density
    money = float(worth.max())
    ranking = market.retailers.ranking
    ranking = ranking[worth[ranking] > _NEGLIGIBLE_SHARE * money]

    surcharges, surcharge_of = np.unique(market.surcharges[ranking], return_inverse=True)
    kind = market.curve_of[ranking] * surcharges.size + surcharge_of
    members = [ranking[places] for places in grouped(np.unique(kind, return_inverse=True)[1])]
    members.sort(key=lambda its: -worth[its[0]])
    tables = {
        curve: Samples(market.curves[curve], ranking.size)
        for curve in np.unique(market.curve_of[ranking]).tolist()
    }
    groups = []
    for its in members:
        first = its[0]
        parts = market.backhaul_cost / per_hit[first], market.surcharges[first] / per_hit[first]
        objective = Objective(worth[its] / money, *map(float, parts))
        groups.append(Group(tables[market.curve_of[first]], objective))
    return _Scaled(Groups(groups), np.concatenate(members), money)


def _level(groups: Groups, weights: Floats) -> Sharing:
    """The sharing that maximises Σ weights_v g_v, in which all marginal values are level."""
    parts = zip(groups.each, groups.spans, strict=True)
    hits = Groups([Group(its.samples, Objective(weights[span], 1.0, 0.0)) for its, span in parts])
    return clear(hits) if hits.has_corners else allocate_groups(hits)


def _one_price(
    market: Market, groups: Groups, reserves: Floats, fractions: Floats, asked: Floats
) -> float | None:
    """The highest price at which every retailer chooses its fraction, if there is one."""
    lowest = float(asked[fractions > 0].min())
    if market.has_one_surcharge:
        return lowest if groups.has_corners else float(asked[fractions.argmax()])
    # Each retailer must not want more, which it would below its price just beyond its fraction.
    beyond = reserves * groups.evaluate(np.minimum(fractions * (1 + 1e-9), 1.0))[1]
    return lowest if (beyond[fractions < 1] <= lowest * (1 + 1e-9)).all() else None
