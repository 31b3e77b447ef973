import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from app.services.array_cache import ArrayCache


def test_the_least_recently_used_go_first_and_the_newest_stays():
    cache, made = ArrayCache(100, lambda array: [array]), []

    def get(key, size):
        cache.get(key, lambda: made.append(key) or np.zeros(size, np.uint8))

    for key in "abacab":
        get(key, 40)
    get("large", 500)
    get("large", 500)
    assert made == ["a", "b", "c", "b", "large"]


def test_callers_share_one_computation_and_a_failure_is_not_kept():
    cache, started, go = (
        ArrayCache(100, lambda array: [array]),
        threading.Event(),
        threading.Event(),
    )
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)

    def slowly():
        started.set()
        go.wait(30)
        return np.zeros(1)

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(cache.get, "key", slowly)
        started.wait(30)
        second = pool.submit(cache.get, "key", lambda: np.ones(1))
        go.set()
    assert first.result() is second.result()
