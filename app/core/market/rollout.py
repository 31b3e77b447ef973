"""Which sites should get a cache, when each user is served by its own site alone.

With the retailers' fractions fixed, net profit is a sum over the sites, so the best set is those
that net more than nothing. With the set fixed, the best fractions are the equilibrium. The search
alternates the two from several sets.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices

Flags = NDArray[np.bool_]

# Up to so many sites, the search starts from every number of them, and follows every start.
_FEW_SITES = 16
_START_RATIO = 3
_FOLLOWED = 3
_NEARBY = 1.15
_MOST_ROUNDS = 12


class Sites(NamedTuple):
    """For each site: its share of the traffic, what a hit saves, and what a GB of fill costs."""

    traffic: Floats
    savings: Floats
    fills: Floats


class Plan(NamedTuple):
    """A month with some fractions and prices, if one cache had all the traffic."""

    hits: float
    rent: float
    refilled_gb: float
    equipment: float

    def nets(self, sites: Sites) -> Floats:
        """What a cache would net at each site."""
        gross = sites.traffic * (sites.savings * self.hits + self.rent)
        return gross - (sites.fills * self.refilled_gb + self.equipment)


class Choice(NamedTuple):
    equipped: Flags
    """Never empty: if no site pays, it is the set that was found to lose least."""
    net_profit: float
    plan: Plan
    """The equilibrium for that set."""
    tried: list[Plan]


def choose_sites(sites: Sites, equilibrium: Callable[[float, float], Plan]) -> Choice:
    """The set that nets most, for one size of cache.

    `equilibrium(saving, fill)` is the plan for a single cache with all the traffic, at which a hit
    saves, and a GB of fill costs, so much.
    """
    visited: dict[bytes, tuple[float, Plan]] = {}
    best: tuple[float, Flags, Plan] | None = None

    def visit(equipped: Flags) -> tuple[Plan, bool]:
        nonlocal best
        if (key := np.packbits(equipped).tobytes()) in visited:
            return visited[key][1], False
        traffic = sites.traffic * equipped
        share = max(float(traffic.sum()), 1e-12)
        saving, fill = float(traffic @ sites.savings), float(sites.fills @ equipped)
        plan = equilibrium(saving / share, fill / share)
        net = float(plan.nets(sites) @ equipped)
        visited[key] = net, plan
        if best is None or net > best[0]:
            best = net, equipped, plan
        return plan, True

    def alternate(plan: Plan) -> None:
        for _ in range(_MOST_ROUNDS):
            plan, is_new = visit(_paying(plan.nets(sites)))
            if not is_new:
                return

    free_fill = equilibrium(float(sites.traffic @ sites.savings), 0.0)
    plans = list(dict.fromkeys(visit(start)[0] for start in _starts(sites, free_fill)))
    plans.sort(key=lambda plan: -float((nets := plan.nets(sites)) @ _paying(nets)))
    for plan in plans if sites.traffic.size <= _FEW_SITES else plans[:_FOLLOWED]:
        alternate(plan)
    assert best is not None
    # A few sites more or fewer can tip the fractions to another whole video, which suits them.
    count, rank = int(best[1].sum()), _ranks(best[2].nets(sites))
    for size in (count - 1, count + 1, int(count / _NEARBY), int(count * _NEARBY)):
        alternate(visit(rank < max(size, 1))[0])
    return Choice(
        best[1], best[0], best[2], list(dict.fromkeys(plan for _, plan in visited.values()))
    )


def _ranks(merits: Floats) -> Indices:
    return (-merits).argsort(kind="stable").argsort()


def _paying(nets: Floats) -> Flags:
    """The sites that net more than nothing; if there is none, the best one."""
    paying: Flags = nets > 0
    paying[nets.argmax()] = True
    return paying


def _starts(sites: Sites, plan: Plan) -> list[Flags]:
    """Ever fewer of the sites that earn most, and of those that earn most for their fill."""
    count = sites.traffic.size
    if count <= _FEW_SITES:
        sizes = list(range(count, 0, -1))
    else:
        steps = int(np.log(count) / np.log(_START_RATIO)) + 1
        sizes = np.geomspace(count, 1, steps + 1).round().tolist()
    earned = plan._replace(refilled_gb=0.0, equipment=0.0).nets(sites)
    merits = [earned]
    if plan.refilled_gb and np.ptp(sites.fills):
        merits += [plan.nets(sites), earned / (sites.fills + 1e-9 * sites.fills.max())]
    return [rank < size for rank in map(_ranks, merits) for size in sizes]


def best_by_count(sites: Sites, plans: list[Plan], counts: Indices) -> Floats:
    """The most that caches at each of these numbers of sites net, under any of the plans."""
    sums = [np.append(0.0, np.sort(plan.nets(sites))[::-1].cumsum())[counts] for plan in plans]
    return np.asarray(np.max(sums, axis=0))
