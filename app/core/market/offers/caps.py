"""Sharing out the caps, when what each retailer earns at each cap is a rising polyline.

The polylines need not be concave. Their hulls give a bound; where a retailer ends up in a dip that
its hull bridges, its range of caps is split there. Within a group some optimum gives larger
retailers larger caps, so a split binds all the group on one side of that retailer.
"""

import heapq
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.market.offers.buyers import Buyers
from app.core.market.search.relaxation import relax

_MAX_STEPS = 400


class Caps(NamedTuple):
    caps: list[Floats]
    """For each group, its members' caps."""
    value: float
    upper_bound: float
    multiplier: float
    """What one more site is worth, on the hulls."""
    hull_value: float


def share_caps(
    groups: list[Buyers], polylines: list[Floats], tolerance: float, free: float = 1.0
) -> Caps:
    """The caps with the highest Σ weight · polyline(cap), to within `tolerance` of it.

    They sum to at most `free`.
    """
    nodes = np.concatenate([buyers.table.fractions for buyers in groups])
    values = np.concatenate(polylines)
    weights = np.concatenate([buyers.weights for buyers in groups])
    sizes = np.array([line.size for line in polylines])
    group = np.arange(len(groups)).repeat([buyers.weights.size for buyers in groups])
    # Moved apart, the polylines are one function that can be read for all retailers at once.
    places = nodes + 2 * np.arange(len(groups)).repeat(sizes)

    floors = [buyers.table.fractions.searchsorted(buyers.least) for buyers in groups]
    queue = [(-np.inf, 0, (sizes.cumsum() - sizes + floors)[group], (sizes.cumsum() - 1)[group])]
    best, best_caps, closed, multiplier, hull_value = 0.0, np.zeros(weights.size), 0.0, 0.0, 0.0
    for step in range(_MAX_STEPS):
        if not queue or -queue[0][0] <= best * (1 + tolerance):
            break
        _, _, low, high = heapq.heappop(queue)
        relaxed = relax(nodes / free, values, weights, low, high)
        if relaxed is None:
            continue
        relaxed = relaxed._replace(fractions=relaxed.fractions * free)
        if not step:
            multiplier, hull_value = relaxed.multiplier / free, relaxed.value
        value = float(weights @ np.interp(relaxed.fractions + 2 * group, places, values))
        if value > best:
            best, best_caps = value, relaxed.fractions
        who = relaxed.straddler
        inner = np.arange(low[who] + 1, high[who])
        if relaxed.value <= best * (1 + tolerance) or not inner.size:
            closed = max(closed, relaxed.value)
            continue
        cut = inner[np.abs(nodes[inner] - relaxed.fractions[who]).argmin()]
        alike, rank = group == group[who], np.arange(group.size)
        below = np.where(alike & (rank >= who), np.minimum(high, cut), high)
        above = np.where(alike & (rank <= who), np.maximum(low, cut), low)
        heapq.heappush(queue, (-relaxed.value, 2 * step + 1, low, below))
        heapq.heappush(queue, (-relaxed.value, 2 * step + 2, above, high))

    bound = max(closed, best, -queue[0][0] if queue else 0.0)
    caps = np.split(best_caps, np.flatnonzero(np.diff(group)) + 1)
    return Caps(caps, best, bound, multiplier, hull_value)


def evened(buyers: Buyers, caps: Floats) -> Floats:
    """The caps, with those of equally large members replaced by their mean."""
    _, peers = np.unique(buyers.weights, return_inverse=True)
    means: Floats = np.bincount(peers, caps) / np.bincount(peers)
    return means[peers]
