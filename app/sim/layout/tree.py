"""A k-d tree over the sites, whose nodes can stand in for their sites when seen from afar."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.numerics.arrays import Integers

# A node's columns: its centre, its radius about it, the distance (before a user's own factor)
# from which its moments suffice, and its sites' sums of 1, dx², dx dy, dy² and r⁴.
X, Y, RADIUS, CLEARANCE, COUNT, XX, XY, YY, FOURTH = range(9)

_LEAF_SITES = 16


class SiteTree(NamedTuple):
    """Node 1 is the root and node i has the children 2i and 2i + 1. The second half of the nodes
    are leaves, and leaf j holds `sites[bounds[j]:bounds[j + 1]]`."""

    sites: Floats
    nodes: Floats
    bounds: Integers


def build_tree(sites: Floats, path_loss_exponent: float) -> SiteTree:
    """Halve every node along its longer side until the leaves are small."""
    x, y = np.array(sites, np.float64).T.copy()
    depth = ((len(x) - 1) // _LEAF_SITES).bit_length()
    nodes = np.zeros((2 << depth, FOURTH + 1))
    for level in range(depth + 1):
        bounds = (np.arange((1 << level) + 1) * len(x)) >> level
        rows = nodes[1 << level : 2 << level]
        dx, dy = _describe(x, y, bounds, path_loss_exponent, rows)
        if level < depth:
            counts = np.diff(bounds)
            along = np.where(np.repeat(rows[:, XX] >= rows[:, YY], counts), dx, dy)
            order = _halves(along, bounds)
            x, y = x[order], y[order]
    return SiteTree(np.column_stack([x, y]), nodes, bounds)


def _halves(along: Floats, bounds: Integers) -> Integers:
    """The order that puts the lower half of each node's sites first. Sizes differ by at most 1."""
    counts = np.diff(bounds)
    width = int(counts.max())
    slots = bounds[:-1, None] + np.arange(width)
    values = np.where(slots < bounds[1:, None], along[np.minimum(slots, len(along) - 1)], np.inf)
    order = np.argsort(values, axis=1) + bounds[:-1, None]
    kept: Integers = order[order < bounds[1:, None]]
    return kept


def _describe(
    x: Floats, y: Floats, bounds: Integers, alpha: float, rows: Floats
) -> tuple[Floats, Floats]:
    """Fill one level's rows, and return the sites' offsets from their nodes' centres."""
    starts, counts = bounds[:-1], np.diff(bounds)
    rows[:, COUNT] = counts
    rows[:, X] = np.add.reduceat(x, starts) / counts
    rows[:, Y] = np.add.reduceat(y, starts) / counts
    dx, dy = x - np.repeat(rows[:, X], counts), y - np.repeat(rows[:, Y], counts)
    squared = dx * dx + dy * dy
    for column, values in ((XX, dx * dx), (XY, dx * dy), (YY, dy * dy), (FOURTH, squared**2)):
        rows[:, column] = np.add.reduceat(values, starts)
    rows[:, RADIUS] = np.sqrt(np.maximum.reduceat(squared, starts))
    # At distance d the first term left out of Σ r^−α is at most this, over d^(α+3).
    cubes = np.add.reduceat(squared * np.sqrt(squared), starts)
    rows[:, CLEARANCE] = (alpha * (alpha + 1) * (alpha + 2) / 6 * cubes) ** (1 / (alpha + 3))
    return dx, dy
