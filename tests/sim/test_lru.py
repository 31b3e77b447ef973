"""The replay of all sizes at once, against caches that are run one by one."""

from collections import OrderedDict

import numpy as np
import pytest

from app.sim.lru import lru_hits
from tests.core.history.histories import fading_log


def by_hand(requests, rooms, size):
    cache, used = OrderedDict(), 0
    for video in requests:
        yield video in cache
        if video in cache:
            cache.move_to_end(video)
        elif rooms[video] <= size:
            cache[video] = rooms[video]
            used += rooms[video]
            while used > size:
                used -= cache.popitem(last=False)[1]


def by_libcachesim(requests, rooms, size):
    library = pytest.importorskip("libcachesim", reason="libcachesim is not installed")
    cache = library.LRU(int(size), hashpower=12)
    return (cache.get(library.Request(obj_size=rooms[one], obj_id=one + 1)) for one in requests)


@pytest.mark.parametrize("replay", [by_hand, by_libcachesim])
@pytest.mark.parametrize("is_sized", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_every_size_at_once(seed, is_sized, replay):
    """Rooms are tenths of a GB, which floats cannot add exactly, and some exceed the cache."""
    random = np.random.default_rng(seed)
    requests = fading_log(random, 4000, 30, 300)[1].astype(np.uint32)
    tenths = np.ceil(random.lognormal(1, 1, 300)).astype(int)
    rooms = tenths if is_sized else np.ones(300, int)
    caches, warming = np.array([40, 1, 3, 12, 250, 12, 10_000]), 1500
    arguments = (caches / 10, tenths / 10) if is_sized else (caches + 0.5, None)
    by_requests, by_bytes = lru_hits(requests, warming, *arguments, [None, tenths / 10])
    for at, size in enumerate(caches):
        hits = np.array([*replay(requests.tolist(), rooms.tolist(), size)])[warming:]
        assert by_requests[at] == pytest.approx(hits.mean(), abs=1e-12)
        assert by_bytes[at] == pytest.approx(np.average(hits, weights=tenths[requests[warming:]]))
