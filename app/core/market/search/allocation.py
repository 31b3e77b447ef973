"""The global maximum of Σ Γ_v R(τ_v) with Σ τ_v ≤ 1, by branch and bound. R need not be concave.

A box gives each retailer a range of fractions. Its bound comes from a polyline that provably
lies above R. While the bound exceeds the best sharing found, either the polyline is refined
where it matters or, if a retailer sits in a dip of R that the hull bridges, the box is split
there. Some optimum gives larger retailers larger fractions, so a split binds every retailer on
one side of the one it was made for.
"""

import heapq
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.market.search.curve_table import Samples, parts_needed
from app.core.market.search.polish import Objective, level_ties, polish
from app.core.market.search.relaxation import Relaxed, relax

TOLERANCE = 4e-6
_MAX_STEPS = 600


class Sharing(NamedTuple):
    """Fractions, largest retailer first, and a bound on any sharing's objective."""

    fractions: Floats
    upper_bound: float


class _Box(NamedTuple):
    low: Floats
    high: Floats


def allocate(samples: Samples, objective: Objective) -> Sharing:
    """The best sharing for weights in decreasing order, to within TOLERANCE if steps suffice."""
    weights = objective.weights
    whole = _Box(np.zeros(weights.size), np.ones(weights.size))
    queue = [(-np.inf, 0, whole)]
    best_value, best_fractions, best_box = 0.0, whole.low, whole
    closed = 0.0
    values, excess, ceiling = _polylines(samples, objective)

    for step in range(1, _MAX_STEPS):
        if not queue or -queue[0][0] <= best_value * (1 + TOLERANCE):
            break
        box = heapq.heappop(queue)[2]
        relaxed = _relax(samples, ceiling, weights, box)
        if relaxed is None:
            continue
        nodes, fractions = samples.fractions, relaxed.fractions
        earned = np.interp(fractions, nodes, values)
        padding = float(weights @ (np.interp(fractions, nodes, ceiling) - earned))
        bridged = relaxed.value - padding - float(weights @ earned)

        # A box that is about to be refined will offer a better candidate afterwards.
        promising = relaxed.value > best_value * (1 + TOLERANCE)
        if promising and padding > max(bridged, 0.7 * TOLERANCE * relaxed.value):
            wanted = parts_needed(excess, TOLERANCE / 2 * values[1:], samples.convex)
            matters = _contested(nodes, ceiling, earned, weights, relaxed, box)
            if samples.refine(np.where(matters[:-1] | matters[1:], wanted, 1)):
                values, excess, ceiling = _polylines(samples, objective)
                heapq.heappush(queue, (-relaxed.value, 2 * step, box))
                continue
        if weights @ earned > best_value:
            value = _value(samples, objective, fractions)
            if value > best_value:
                best_value, best_fractions, best_box = value, fractions, box
        if relaxed.value <= best_value * (1 + TOLERANCE):
            closed = max(closed, relaxed.value)
            continue
        halves = _split(nodes, box, relaxed) if bridged > 0.1 * TOLERANCE * relaxed.value else ()
        for side, half in enumerate(halves):
            heapq.heappush(queue, (-relaxed.value, 2 * step + side, half))
        if not halves:
            closed = max(closed, relaxed.value)

    # The padding pulls a sharing towards coarse parts of the table; start Newton without it.
    start = _relax(samples, values, weights, best_box)
    if start is not None and _value(samples, objective, start.fractions) > best_value:
        best_fractions = start.fractions
    fractions = level_ties(samples, objective, polish(samples, objective, best_fractions))
    return Sharing(fractions, max(closed, -queue[0][0] if queue else 0.0))


def _value(samples: Samples, objective: Objective, fractions: Floats) -> float:
    return float(objective.weights @ objective.per_request(fractions, *samples.evaluate(fractions)))


def _polylines(samples: Samples, objective: Objective) -> tuple[Floats, Floats, Floats]:
    """R at the nodes, its possible excess over each chord, and a polyline that lies above R."""
    values = objective.per_request(samples.fractions, samples.hit, samples.slope)
    excess = samples.excess(objective.hit_weight, objective.rent_weight)
    padding = np.maximum(np.append(0.0, excess), np.append(excess, 0.0))
    # R(0) = 0 exactly. The tangent there bounds the first gap, and costs its far end 4 excesses.
    padding[:2] = 0.0, max(padding[1], 4 * excess[0])
    return values, excess, values + padding


def _relax(samples: Samples, values: Floats, weights: Floats, box: _Box) -> Relaxed | None:
    nodes = samples.fractions
    return relax(nodes, values, weights, nodes.searchsorted(box.low), nodes.searchsorted(box.high))


def _contested(
    nodes: Floats, ceiling: Floats, earned: Floats, weights: Floats, relaxed: Relaxed, box: _Box
) -> np.ndarray:
    """The nodes that the retailer next above or below might prefer, for all the table knows."""
    surplus = weights * earned - relaxed.multiplier * relaxed.fractions
    order = relaxed.fractions.argsort(kind="stable")
    above = relaxed.fractions[order].searchsorted(nodes)
    rivals = order[np.array([above - 1, above]).clip(0, weights.size - 1)]
    offered = weights[rivals] * ceiling - relaxed.multiplier * nodes
    allowed = (box.low[rivals] <= nodes) & (nodes <= box.high[rivals])
    contested = np.asarray((allowed & (offered >= surplus[rivals])).any(axis=0))
    contested[nodes.searchsorted(relaxed.fractions).clip(0, nodes.size - 1)] = True
    return contested


def _split(nodes: Floats, box: _Box, relaxed: Relaxed) -> tuple[_Box, ...]:
    """The two halves of the box, cut at the inner node nearest to the straddler's fraction."""
    who = relaxed.straddler
    inner = nodes[(nodes > box.low[who]) & (nodes < box.high[who])]
    if not inner.size:
        return ()
    cut = inner[np.abs(inner - relaxed.fractions[who]).argmin()]
    low, high = box.low.copy(), box.high.copy()
    low[: who + 1] = np.maximum(low[: who + 1], cut)
    high[who:] = np.minimum(high[who:], cut)
    return _Box(box.low, high), _Box(low, box.high)
