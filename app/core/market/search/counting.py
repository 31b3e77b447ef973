"""A bound for markets in which many retailers have dips of about the same width.

Splitting one retailer's range then gains nothing, because another takes its place in the dip. So
the split is made on a count instead. Put a mark in every dip: together, the retailers pass either
no more marks than they do in the relaxation, or at least one more. On the first side, a fine for
each further mark lowers no sharing's objective; on the second, nor does a reward. The maximum of
each tilted objective therefore bounds its side, and the right fine or reward makes it tight.

A mark may be anywhere in the part of a dip that no better sharing can use. Fines are therefore
charged where that part begins, and rewards are paid only where it ends.
"""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.market.search.branching import TOLERANCE, Search
from app.core.market.search.groups import Group, Groups
from app.core.market.search.outline import Outline, Tilt

_STEPS = 100
_ROUNDS = 3


class _Marks(NamedTuple):
    """One retailer's marks, at their earliest and latest, and how many it passes at first."""

    early: Floats
    late: Floats
    passed: int


def bound_by_counting(groups: Groups, search: Search) -> float:
    """A bound on every sharing. Better sharings that turn up are offered to `search`."""
    alone = Groups(
        [
            Group(table, objective._replace(weights=objective.weights[at : at + 1]))
            for table, objective in groups.each
            for at in range(objective.weights.size)
        ],
        groups.costs.tolist(),
    )
    bound = np.inf
    # Each round refines the tables and may improve the sharing, which sharpens the next.
    for _ in range(_ROUNDS):
        bound = min(bound, _one_round(alone, search))
        if bound <= search.good_enough(TOLERANCE):
            break
    return bound


def _one_round(alone: Groups, search: Search) -> float:
    plain = Search(alone, list(map(Outline, alone.each)))
    relaxed = plain.relaxed()
    _, fractions, multiplier, who = plain.relaxed(padded=False)
    straddled = plain.outlines[who]
    places = straddled.hull(0.0, 1.0, padded=False).corners[0]
    after = int(places.searchsorted(fractions[who]))
    if not 0 < after < places.size:
        return np.inf
    fractions[who], width = places[after - 1], places[after] - places[after - 1]
    spare = relaxed.value - search.value
    marks = [
        _marks(outline, width, fraction, outline.shortfalls(relaxed.multiplier + cost) > spare)
        for outline, fraction, cost in zip(
            plain.outlines, fractions.tolist(), alone.group_costs, strict=True
        )
    ]
    # No useful fine or reward is much larger than the worth of a dip's width, or its depth.
    inside = (straddled.nodes >= places[after - 1]) & (straddled.nodes <= places[after])
    most = 3 * float(multiplier * width + alone.weights[who] * np.ptp(straddled.values[inside]))

    def tilted(bonus: float) -> Search:
        tilts = [
            Tilt(late, passed + (at == who), bonus / weight)
            if bonus > 0
            else Tilt(early, passed, bonus / weight)
            for at, ((early, late, passed), weight) in enumerate(
                zip(marks, alone.weights.tolist(), strict=True)
            )
        ]
        return Search(alone, list(map(Outline, alone.each, tilts)), search.value)

    bound = search.value
    for side in (-most, 0.0), (0.0, most):
        best = scipy.optimize.fminbound(
            lambda x: tilted(float(x)).relaxed().value, *side, xtol=1e-4 * most, disp=0
        )
        its = tilted(float(best))
        its.run(_STEPS)
        search.offer(its.fractions)
        bound = max(bound, its.upper_bound)
    return bound


def _marks(outline: Outline, width: float, fraction: float, useless: NDArray[np.bool_]) -> _Marks:
    """One mark for each `width` that a stretch of the hull spans, around its deepest node."""
    nodes = outline.nodes
    places, heights, _, _ = outline.hull(0.0, 1.0, padded=False).corners
    depth = np.interp(nodes, places, heights) - outline.values
    ends = nodes.searchsorted(places)
    counts = np.rint(np.diff(places) / width).astype(np.intp) * (np.diff(ends) > 1)
    wide = np.flatnonzero(counts)
    deepest = [ends[at] + 1 + depth[ends[at] + 1 : ends[at + 1]].argmax() for at in wide]
    middle = np.array(deepest, dtype=np.intp).repeat(counts[wide])

    useful = np.concatenate([[-1], np.flatnonzero(~useless), [nodes.size]])
    following = useful.searchsorted(middle)
    early = np.where(useless[middle], useful[following - 1] + 1, middle)
    late = np.where(useless[middle], useful[following] - 1, middle)
    return _Marks(nodes[early], nodes[late], int(nodes[middle].searchsorted(fraction)))
