"""The best of all lists, where few sites are free.

The goal is a sum over the retailers, so each retailer's possible sets are scored once. The
retailers then choose in turn, and only the best way to use up each set of sites is remembered.
"""

from itertools import combinations, product
from math import comb, prod

import numpy as np

from app.sim.assignment.audience import Audience, audience_of
from app.sim.assignment.rescoring import Holdings, score, score_sets
from app.sim.assignment.swaps import Goal, Pools, value_each
from app.sim.layout.servers import Servers
from app.sim.numerics.arrays import Integers

_MOST_SITES = 62
_MOST_SETS = 30_000
_MOST_SCORINGS = 150_000_000
_MOST_PAIRS = 10_000_000


def small_audience(needs: Integers, audience: Audience) -> Audience | None:
    """The audience on which to try every list; None if that is too much work.

    `needs` has a row for each retailer and one for "unleased", and a column for each pool.
    """
    sizes = needs.sum(axis=0).tolist()
    if sum(sizes) > _MOST_SITES:
        return None
    sets = [prod(map(comb, sizes, need)) for need in needs[:-1].tolist()]
    states = [prod(map(comb, sizes, used)) for used in (needs.cumsum(axis=0) - needs)[:-1].tolist()]
    pairs = [count * earlier for count, earlier in zip(sets, states, strict=True)]
    if sum(sets) > _MOST_SETS or sum(pairs if needs[-1].any() else pairs[:-1]) > _MOST_PAIRS:
        return None
    merged = _merged(audience)
    return merged if sum(sets) * len(merged.chances) <= _MOST_SCORINGS else None


def _merged(audience: Audience) -> Audience:
    """Users who rank the sites alike, as one. Hits are linear in the chances, so none change."""
    rankings = np.where(audience.chances > 0, audience.sites, -1)
    rows = rankings.view(np.dtype((np.void, rankings[0].nbytes))).ravel()
    _, first, alike = np.unique(rows, return_index=True, return_inverse=True)
    sums = np.column_stack([np.bincount(alike, column) for column in audience.chances.T])
    chances = sums * (first.size / alike.size)
    listed = rankings[first] >= 0
    offsets = np.append(0, listed.sum(axis=1).cumsum())
    users = Servers(offsets, rankings[first][listed], chances[listed].astype(np.float32))
    return audience_of([users], audience.starts.size - 1)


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
        if retailer == unleased - 1 and not needs[-1].any():
            # The last retailer has no choice: it takes what is left.
            earlier, rising = np.arange(used.size), bits.argsort()
            chosen = rising[bits[rising].searchsorted((1 << pools.sites.size) - 1 - used)]
        else:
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
