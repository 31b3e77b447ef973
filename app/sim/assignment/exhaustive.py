"""The best of all lists, where few sites are free.

The goal is a sum over the retailers, so each retailer's possible sets are scored once. The
retailers then choose in turn, and only the best way to use up each set of sites is remembered.
"""

from itertools import combinations, product
from math import comb, prod

import numpy as np

from app.sim.assignment.audience import Audience
from app.sim.assignment.rescoring import Holdings, score, score_sets
from app.sim.assignment.swaps import Goal, Pools, value_each
from app.sim.numerics.arrays import Integers

_MOST_SITES = 62
_MOST_SETS = 20_000
_MOST_SCORINGS = 300_000_000
_MOST_PAIRS = 10_000_000


def is_small(needs: Integers, users: int) -> bool:
    """`needs` has a row for each retailer and one for "unleased", and a column for each pool."""
    sizes = needs.sum(axis=0).tolist()
    if sum(sizes) > _MOST_SITES:
        return False
    sets = [prod(map(comb, sizes, need)) for need in needs[:-1].tolist()]
    states = [prod(map(comb, sizes, used)) for used in (needs.cumsum(axis=0) - needs)[:-1].tolist()]
    pairs = sum(count * earlier for count, earlier in zip(sets, states, strict=True))
    return sum(sets) <= min(_MOST_SETS, _MOST_SCORINGS // users) and pairs <= _MOST_PAIRS


def try_every_list(
    goal: Goal, pools: Pools, needs: Integers, audience: Audience, holdings: Holdings
) -> None:
    """Leave the best owners in `holdings`."""
    unleased = len(needs) - 1
    holdings.owners[pools.sites] = unleased
    score(audience, holdings)
    members = np.split(np.arange(pools.sites.size), pools.bounds[1:-1])
    used, values, choices = np.zeros(1, np.int64), np.zeros(1), []
    for retailer, need in enumerate(needs[:-1].tolist()):
        parts = product(*(combinations(pool, n) for pool, n in zip(members, need, strict=True)))
        sets = np.array([sum(part, ()) for part in parts], np.int64)
        hits, worths = np.empty((2, len(sets)))
        score_sets(pools.sites[sets], retailer, audience, holdings, hits)
        value_each(hits, np.full(len(sets), retailer), goal, worths)

        bits = (1 << sets).sum(axis=1)
        earlier, chosen = np.nonzero(used[:, None] & bits == 0)
        totals = values[earlier] + worths[chosen]
        order = (-totals).argsort(kind="stable")
        used, first = np.unique((used[earlier] | bits[chosen])[order], return_index=True)
        best = order[first]
        values = totals[best]
        choices.append((earlier[best], sets[chosen[best]]))

    state = values.argmax()
    for retailer, (earlier, sets) in reversed(list(enumerate(choices))):
        holdings.owners[pools.sites[sets[state]]] = retailer
        state = earlier[state]
    score(audience, holdings)
