"""A deployment as the kernel reads it: sites in a compact order, under a binary tree of boxes."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.links.deployment import Deployment
from app.sim.numerics.arrays import Integers
from app.sim.numerics.hilbert import hilbert_keys
from app.sim.numerics.lane_math import DECIBEL

# A site's columns; its level is log₂ of its power in watts, with the extra antenna gain.
X, Y, HEIGHT, LEVEL = range(4)
# A node's columns: its box, and the factor by which its strongest site seems farther than it is.
WEST, SOUTH, EAST, NORTH, REMOTENESS = range(5)

# Fine enough for a city's sites beside strays a continent away.
_BITS = 22
_DEFAULT_AZIMUTHS = np.array([0.0, 120.0, 240.0])


class SiteTable(NamedTuple):
    """Node 1 is the root and node i has the children 2i and 2i + 1. The second half of the nodes
    are the sites, padded with empty boxes. Poisson sites are all like the table's only site."""

    sites: Floats
    nodes: Floats
    azimuths: Floats
    """In turns; site i has those from `offsets[i]` to `offsets[i + 1]`."""
    offsets: Integers
    original: Integers
    """Each site's index in the deployment."""
    caches_before: Integers
    """How many of the earlier sites have a cache, with a last entry for all of them."""


def tabulate(deployment: Deployment) -> SiteTable:
    links, values = deployment.links, deployment.values
    positions = np.zeros((1, 2)) if deployment.sites is None else deployment.sites
    heights = _filled(values.heights_m, links.site_height_m, len(positions))
    levels = np.log2(_filled(values.powers_w, links.tx_power_w, len(positions)))
    excess = levels - np.median(levels)
    # Sites within 9 dB of each other stay together, so that one can stand for its neighbours.
    classes = np.rint(excess / 3).astype(np.int64)
    # So do the sites with a cache, which must be ranked as finely as if they were alone.
    equipped = deployment.with_cache
    classes += equipped * (np.ptp(classes) + 1)
    order = np.argsort(hilbert_keys(positions, _BITS) + (classes << 2 * _BITS), kind="stable")
    levels += links.antenna_gain_dbi * DECIBEL
    remoteness = np.exp2(-excess / links.path_loss_exponent)
    return SiteTable(
        np.column_stack([positions, heights, levels])[order],
        _boxes(positions[order], remoteness[order]),
        *_sectors(deployment, order),
        order,
        np.append(0, np.cumsum(equipped[order])),
    )


def _filled(values: Floats | None, default: float, count: int) -> Floats:
    return np.full(count, default) if values is None else np.nan_to_num(values, nan=default)


def _boxes(positions: Floats, remoteness: Floats) -> Floats:
    leaves = 1 << (len(positions) - 1).bit_length()
    nodes = np.full((2 * leaves, REMOTENESS + 1), np.inf)
    nodes[leaves : leaves + len(positions)] = np.column_stack([positions, -positions, remoteness])
    while leaves := leaves // 2:
        children = nodes[2 * leaves : 4 * leaves]
        nodes[leaves : 2 * leaves] = np.minimum(children[0::2], children[1::2])
    nodes[:, [EAST, NORTH]] *= -1
    return nodes


def _sectors(deployment: Deployment, order: Integers) -> tuple[Floats, Integers]:
    own, offsets = deployment.values.azimuths_deg, deployment.values.sector_offsets
    if own is None or offsets is None:
        own, offsets = np.empty(0), np.zeros(len(order) + 1, np.int64)
    counts = np.diff(offsets)[order]
    starts = np.where(counts > 0, offsets[order], len(own))
    counts[counts == 0] = len(_DEFAULT_AZIMUTHS)
    ends = np.cumsum(counts)
    chosen = np.arange(ends[-1]) + np.repeat(starts - (ends - counts), counts)
    return np.append(own, _DEFAULT_AZIMUTHS)[chosen] / 360, np.append(0, ends)
