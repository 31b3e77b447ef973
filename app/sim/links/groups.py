"""Which sites some neighbouring users take one by one, and which in groups."""

import math
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.links.site_table import EAST, NORTH, REMOTENESS, SOUTH, WEST, SiteTable
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import formula, step
from app.sim.numerics.vector_math import Bits

# A group takes two links, so a smaller one would save nothing.
SMALLEST_GROUP = 3

# A site this many diagonals nearer to the users' box than another is nearer to most of the users.
_MARGIN = 0.4


class Detail(NamedTuple):
    """The `near` nearest sites are single. Beyond, a group holds up to `grain` times as many sites
    as are nearer than it. For a group that has caches, only sites with a cache count."""

    near: int
    grain: float


class Groups(NamedTuple):
    """Runs of the table's sites, nearest first, and the heap of nodes that are still to come."""

    first: Integers
    size: Integers
    distance: Floats
    heap_nodes: Integers
    heap_keys: Floats

    @classmethod
    def empty(cls, links: int) -> "Groups":
        first, size, nodes = np.empty((3, links), np.int64)
        distance, keys = np.empty((2, links))
        return cls(first, size, distance, nodes, keys)


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


@formula
def _gap(nodes: Floats, node: Bits, box: Box) -> float:
    """The square of the least distance, as the node's strongest site makes it seem."""
    across = max(nodes[node, WEST] - box.east, box.west - nodes[node, EAST], 0.0)
    along = max(nodes[node, SOUTH] - box.north, box.south - nodes[node, NORTH], 0.0)
    gap: float = (across * across + along * along) * nodes[node, REMOTENESS] ** 2
    return gap


@formula
def caches_among(table: SiteTable, first: int, size: int) -> int:
    caches: int = table.caches_before[Bits(first + size)] - table.caches_before[Bits(first)]
    return caches


@formula
def _sift(nodes: Integers, keys: Floats, place: Bits, node: Bits, key: float) -> None:
    """Fill the hole at `place`, moving it up as far as it must go. The heap starts at 1."""
    while place > 1 and keys[place >> Bits(1)] > key:
        parent = place >> Bits(1)
        nodes[place], keys[place] = nodes[parent], keys[parent]
        place = parent
    nodes[place], keys[place] = node, key


@formula
def _remove_first(nodes: Integers, keys: Floats, last: Bits) -> None:
    """The hole sinks to the bottom without a branch on the keys, and the last entry fills it."""
    hole, child = Bits(1), Bits(2)
    while child < last:
        child += Bits(keys[child + Bits(1)] < keys[child])
        nodes[hole], keys[hole] = nodes[child], keys[child]
        hole, child = child, child + child
    _sift(nodes, keys, hole, Bits(nodes[last]), keys[last])


@step
def form_groups(table: SiteTable, box: Box, detail: Detail, groups: Groups, must_fit: bool) -> int:
    """Split the sites, for users in the box. Returns the number of groups, single sites included,
    or 0 if their links would not fit. With `must_fit` the groups are then left larger."""
    nodes, heap, keys = table.nodes, groups.heap_nodes, groups.heap_keys
    leaves, sites = len(nodes) // 2, len(table.sites)
    margin = _MARGIN * math.sqrt((box.east - box.west) ** 2 + (box.north - box.south) ** 2)
    # An entry holds a node and, in its low bits, log₂ of the leaves under it.
    depth = 0
    while leaves >> depth > 1:
        depth += 1
    heap[1], keys[1] = 32 + depth, 0.0
    waiting, count, links, passed, nearer, nearer_caches = 1, 0, 0, 0, 0, 0
    while waiting:
        node, height, distance = heap[1] >> 5, heap[1] & 31, math.sqrt(keys[1])
        _remove_first(heap, keys, Bits(waiting))
        waiting -= 1
        while passed < count and groups.distance[passed] + margin <= distance:
            nearer += groups.size[passed]
            nearer_caches += caches_among(table, groups.first[passed], groups.size[passed])
            passed += 1
        first = (node << height) - leaves
        size = min(1 << height, sites - first)
        ahead = nearer_caches if caches_among(table, first, size) else nearer
        is_full = links + 2 * waiting + 4 > len(groups.first)
        if is_full and not must_fit:
            return 0
        if size < SMALLEST_GROUP:
            for site in range(first, first + size):
                groups.first[count], groups.size[count], groups.distance[count] = site, 1, distance
                count += 1
            links += size
        elif is_full or (ahead >= detail.near and size <= detail.grain * ahead):
            groups.first[count], groups.size[count], groups.distance[count] = first, size, distance
            count += 1
            links += 2
        else:
            for child in range(2 * node, 2 * node + 1 + (size > 1 << height - 1)):
                waiting += 1
                entry = Bits(32 * child + height - 1)
                _sift(heap, keys, Bits(waiting), entry, _gap(nodes, Bits(child), box))
    return count
