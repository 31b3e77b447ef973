"""Caches that keep the most recently requested videos, replayed for every size at once.

Such a cache holds a video while the room of all that was requested since, with its own, fits
(Mattson, Gecsei, Slutz and Traiger, IBM Systems Journal, 1970). That room is the request's depth.
"""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.sim.numerics.jit import kernel

Whole = NDArray[np.int64]

_NEVER = 2**62
_BYTES_PER_GB = 1e9
_BITS = 4
_SIBLINGS = 1 << _BITS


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
        finest = _NEVER / 4 / (float(rooms.max()) * requests.size)
        scale = min(_BYTES_PER_GB, 10 ** np.floor(np.log10(finest)))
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
    """The room requested since a video's last request, less that of requests since repeated.

    In a tree over time, each node holds the repeated room of its later siblings. The walk up from
    a request reads its own nodes, and adds its room to their earlier siblings.
    """
    count, levels = requests.size, 0
    starts = np.zeros(64, np.int64)
    while count >> (_BITS * levels):
        starts[levels + 1] = starts[levels] + ((count >> (_BITS * (levels + 1))) + 1) * _SIBLINGS
        levels += 1
    tree, depths = np.zeros(starts[levels], np.int64), np.full(count, _NEVER, np.int64)
    last, requested = np.full((rooms.size, 2), -1, np.int64), 0
    for now in range(count):
        video = requests[now]
        room, then = rooms[video], last[video, 0]
        if then >= 0:
            depth = requested - last[video, 1]
            for level in range(levels):
                node = starts[level] + (then >> (_BITS * level))
                depth -= tree[np.uint64(node)]
                _add_to_earlier(tree, node, room)
            depths[now] = depth
        if room:
            last[video, 0], last[video, 1] = now, requested
            requested += room
    return depths


@cast(Any, intrinsic)  # type: ignore[untyped-decorator]
def _add_to_earlier(_context: Any, tree: Any, node: Any, room: Any) -> Any:
    """`tree[node - node % _SIBLINGS : node] += room`, in vector instructions."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array, place, amount = values
        row = ir.VectorType(place.type, _SIBLINGS)

        def spread(value: Any) -> Any:
            first = builder.insert_element(row(None), value, place.type(0))
            return builder.shuffle_vector(
                first, first, ir.VectorType(ir.IntType(32), _SIBLINGS)(None)
            )

        own = builder.and_(place, place.type(_SIBLINGS - 1))
        data = context.make_array(tree)(context, builder, array).data
        address = builder.bitcast(builder.gep(data, [builder.sub(place, own)]), row.as_pointer())
        is_earlier = builder.icmp_signed("<", row(list(range(_SIBLINGS))), spread(own))
        added = builder.select(is_earlier, spread(amount), row(None))
        builder.store(builder.add(builder.load(address, align=8), added), address, align=8)
        return context.get_dummy_value()

    return types.none(tree, node, room), generate
