"""Caches that keep the most recently requested videos, replayed for every size at once.

Such a cache holds a video while the room of all that was requested since, with its own, fits
(Mattson, Gecsei, Slutz and Traiger, IBM Systems Journal, 1970). That room is the request's depth.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.sim.numerics.jit import kernel

Whole = NDArray[np.int64]

_NEVER = 2**62
_BYTES_PER_GB = 1e9


def lru_hits(
    requests: NDArray[np.uint32],
    warming: int,
    cache_sizes: Floats,
    rooms: Floats | None,
    weights: Sequence[Floats | None],
) -> Floats:
    """For each of the `weights` of the videos, the share that each cache serves.

    The first `warming` requests only fill the caches. Without `rooms`, every video takes 1. Only
    whole videos are kept, and one that is larger than the cache passes it by.
    """
    if rooms is None:
        units = np.ones(int(requests.max()) + 1, np.int64)
        limits = np.floor(cache_sizes * (1 + 1e-12))
    else:
        # Whole bytes add up exactly, so what just fits is never lost to rounding.
        scale = min(_BYTES_PER_GB, _NEVER / 4 / float(rooms.sum()))
        units = np.maximum(np.rint(rooms * scale), 1).astype(np.int64)
        limits = np.rint(np.minimum(cache_sizes * scale, _NEVER / 2))
    distinct, places = np.unique(limits.astype(np.int64), return_inverse=True)
    each = [None if its is None else its[requests[warming:]] for its in weights]
    shares = np.empty((len(weights), distinct.size))
    # Caches that admit the same videos share one replay.
    admitted = np.bincount(distinct.searchsorted(units), minlength=distinct.size).cumsum()
    for count in np.unique(admitted[: distinct.size]):
        alike = np.flatnonzero(admitted[: distinct.size] == count)
        fitting = np.where(units <= distinct[alike[0]], units, 0)
        smallest = distinct[alike].searchsorted(_depths(requests.copy(), fitting)[warming:])
        for row, its in zip(shares, each, strict=True):
            served = np.bincount(smallest, its, alike.size + 1).cumsum()
            row[alike] = served[:-1] / served[-1]
    return shares[:, places]


@kernel
def _depths(requests: NDArray[np.uint32], rooms: Whole) -> Whole:
    """A Fenwick tree over time holds each video's room at its last request."""
    count = requests.size
    tree, depths = np.zeros(count + 1, np.int64), np.full(count, _NEVER, np.int64)
    last = np.zeros(rooms.size, np.int64)
    for now in range(1, count + 1):
        video = requests[now - 1]
        room, then = rooms[video], last[video]
        if then:
            depth, late, early = 0, now - 1, then - 1
            while late > early:
                depth += tree[late]
                late &= late - 1
            while early > late:
                depth -= tree[early]
                early &= early - 1
            depths[now - 1] = depth
            while then < now:
                tree[then] -= room
                then += then & -then
        if room:
            last[video] = now
        # The tree grows by one node, which sums the nodes below it.
        below = now - 1
        while below > now & (now - 1):
            room += tree[below]
            below &= below - 1
        tree[now] = room
    return depths
