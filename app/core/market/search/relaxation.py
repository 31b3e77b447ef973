"""Sharing out the sites when each retailer's curve is replaced by its concave hull."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from app.core.arrays import Floats, Indices, ranges


class Relaxed(NamedTuple):
    """The best sharing. All retailers but `straddler` sit on a node."""

    value: float
    fractions: Floats
    multiplier: float
    straddler: int


class Hull(NamedTuple):
    """The corners of a concave polyline, up to its peak."""

    corners: Floats
    """Four rows: the fraction, the height, R itself there, and the slope that follows."""
    falls: Floats
    """Minus the slopes between the corners, so in increasing order."""


def relax(
    nodes: Floats, values: Floats, weights: Floats, low: Indices, high: Indices
) -> Relaxed | None:
    """Maximise Σ weight_v · hull(τ_v) with Σ τ_v ≤ 1 and τ_v between nodes low[v] and high[v].

    This equals the least bound μ + Σ max_τ [weight_v · value(τ) − μτ] over μ ≥ 0. None if the
    lower limits alone exceed the sites.
    """
    if nodes[low].sum() > 1:
        return None
    edges = runs(low, high)
    found = (rising_hull(nodes, values, low[v], high[v]) for v in edges[:-1])
    hulls = [
        Hull(np.array([nodes[at], values[at], values[at], np.append(slopes, 0)]), -slopes)
        for at, slopes in found
    ]
    return share_hulls(hulls, edges, weights)[0]


def runs(*columns: np.ndarray) -> list[int]:
    """The edges of the runs of neighbours that agree in every column, and so share a hull."""
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return [0, *(np.flatnonzero(changes) + 1).tolist(), columns[0].size]


def share_hulls(
    hulls: Sequence[Hull], edges: list[int], weights: Floats, costs: Floats | None = None
) -> tuple[Relaxed, Floats]:
    """`relax` with a hull for each run of retailers; and the last corner that each one reaches.

    Each retailer's τ times its entry of `costs` is taken from the objective.
    """
    costs = np.zeros(weights.size) if costs is None else costs
    corners = np.concatenate([hull.corners for hull in hulls], axis=1)
    places, heights, _, slopes = corners
    sizes, counts = np.array([hull.falls.size + 1 for hull in hulls]), np.diff(edges)
    first = (sizes.cumsum() - sizes).repeat(counts)

    def reached(multiplier: float) -> Indices:
        wanted = -(multiplier + costs) / weights
        steps = [
            hull.falls.searchsorted(wanted[start:stop])
            for hull, (start, stop) in zip(hulls, pairwise(edges), strict=True)
        ]
        corner: Indices = first + np.concatenate(steps)
        return corner

    # Narrow the multiplier down until few enough segments are in doubt to sort them.
    taken, refused = first, reached(0.0) if costs.any() else first + (sizes - 1).repeat(counts)
    cheap, dear = 0.0, float(slopes.max() * weights.max())
    for _ in range(60):
        if (refused - taken).sum() <= 2 * weights.size + 2000 + 60 * (len(hulls) - 1):
            break
        middle = (cheap + dear) / 2
        corner = reached(middle)
        if places[corner].sum() <= 1:
            taken, dear = corner, middle
        else:
            refused, cheap = corner, middle

    owner, segment = ranges(taken, refused - taken)
    gains = weights[owner] * slopes[segment] - costs[owner]
    order = (-gains).argsort(kind="stable")
    widths = (places[segment + 1] - places[segment])[order]
    whole = int(widths.cumsum().searchsorted(1 - places[taken].sum(), "right"))
    taken = taken + np.bincount(owner[order[:whole]], minlength=weights.size)
    fractions = places[taken]
    value = float(weights @ heights[taken] - costs @ fractions)
    if whole == order.size:
        return Relaxed(value, fractions, cheap, 0), corners[:, taken]
    straddler, multiplier = int(owner[order[whole]]), float(gains[order[whole]])
    rest = max(1 - float(fractions.sum()), 0.0)
    fractions[straddler] += rest
    return Relaxed(value + multiplier * rest, fractions, multiplier, straddler), corners[:, taken]


def topped_up(least: Floats, spare: Floats, brought: Floats) -> Floats:
    """The fractions `least`, and of each one's `spare` what there is room for, if it brings
    anything. Those who bring most come first, and those who bring the same share in proportion."""
    spare = spare * (brought > 0)
    _, rank = np.unique(-brought, return_inverse=True)
    wanted = np.bincount(rank, spare)
    granted = (1 - least.sum() - wanted.cumsum() + wanted).clip(0, wanted)
    return np.asarray(least + spare * (granted / np.maximum(wanted, 1e-300))[rank])


def rising_hull(nodes: Floats, values: Floats, low: int, high: int) -> tuple[Indices, Floats]:
    """The corners of the least concave majorant up to its peak, and the slopes between them."""
    if low == high:
        return np.array([low]), np.empty(0)
    widths = np.diff(nodes[low : high + 1])
    fit = scipy.optimize.isotonic_regression(
        np.diff(values[low : high + 1]) / -widths, weights=widths
    )
    slopes = -fit.x[fit.blocks[:-1]]
    rising = np.count_nonzero(slopes > 0)
    return low + fit.blocks[: rising + 1], slopes[:rising]
