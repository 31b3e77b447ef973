"""Sharing out the sites when each retailer's curve is replaced by its concave hull."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from app.core.arrays import Floats, Indices, ranges


class Relaxed(NamedTuple):
    """The best sharing. All retailers but `straddler` sit on a node."""

    value: float
    fractions: Floats
    multiplier: float
    straddler: int


def relax(
    nodes: Floats, values: Floats, weights: Floats, low: Indices, high: Indices
) -> Relaxed | None:
    """Maximise Σ weight_v · hull(τ_v) with Σ τ_v ≤ 1 and τ_v between nodes low[v] and high[v].

    This equals the least bound μ + Σ max_τ [weight_v · value(τ) − μτ] over μ ≥ 0. None if the
    lower limits alone exceed the sites.
    """
    if nodes[low].sum() > 1:
        return None
    # Neighbours with the same limits share a hull. The hulls' corners are laid end to end.
    edges = [0, *(np.flatnonzero(np.diff(low) | np.diff(high)) + 1), weights.size]
    hulls = [_rising_hull(nodes, values, low[v], high[v]) for v in edges[:-1]]
    corners = np.concatenate([corner for corner, _ in hulls])
    slopes = np.concatenate([np.append(slope, 0.0) for _, slope in hulls])
    places = nodes[corners]
    sizes = np.array([corner.size for corner, _ in hulls])
    first = (sizes.cumsum() - sizes).repeat(np.diff(edges))

    def reached(multiplier: float) -> Indices:
        steps = [
            (-slope).searchsorted(-multiplier / weights[start:stop])
            for (_, slope), (start, stop) in zip(hulls, pairwise(edges), strict=True)
        ]
        corner: Indices = first + np.concatenate(steps)
        return corner

    # Narrow the multiplier down until few enough segments are in doubt to sort them.
    taken, refused = first, reached(0.0)
    cheap, dear = 0.0, float(slopes.max() * weights.max())
    for _ in range(60):
        if (refused - taken).sum() <= 2 * weights.size + 2000:
            break
        middle = (cheap + dear) / 2
        corner = reached(middle)
        if places[corner].sum() <= 1:
            taken, dear = corner, middle
        else:
            refused, cheap = corner, middle

    owner, segment = ranges(taken, refused - taken)
    gains = weights[owner] * slopes[segment]
    order = (-gains).argsort(kind="stable")
    widths = (places[segment + 1] - places[segment])[order]
    whole = int(widths.cumsum().searchsorted(1 - places[taken].sum(), "right"))
    taken = taken + np.bincount(owner[order[:whole]], minlength=weights.size)
    fractions = places[taken]
    value = float(weights @ values[corners[taken]])
    if whole == order.size:
        return Relaxed(value, fractions, cheap, 0)
    straddler, multiplier = int(owner[order[whole]]), float(gains[order[whole]])
    rest = max(1 - float(fractions.sum()), 0.0)
    fractions[straddler] += rest
    return Relaxed(value + multiplier * rest, fractions, multiplier, straddler)


def _rising_hull(nodes: Floats, values: Floats, low: int, high: int) -> tuple[Indices, Floats]:
    """The corners of the least concave majorant up to its peak, and the slopes between them."""
    if low == high:
        return np.array([low]), np.empty(0)
    widths = np.diff(nodes[low : high + 1])
    fit = isotonic_regression(np.diff(values[low : high + 1]) / -widths, weights=widths)
    slopes = -fit.x[fit.blocks[:-1]]
    rising = np.count_nonzero(slopes > 0)
    return low + fit.blocks[: rising + 1], slopes[:rising]
