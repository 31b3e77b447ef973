"""Timing, memory and reporting shared by the benchmarks."""

import time
import tracemalloc

import numpy as np


def best_seconds(work, repeats=5):
    """The shortest wall time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def cpu_seconds(*works, repeats=5):
    """The least CPU time of each, over all threads. They take turns, to share any disturbance."""
    times = np.empty((repeats, len(works)))
    for turn, which in np.ndindex(times.shape):
        start = time.process_time()
        works[which]()
        times[turn, which] = time.process_time() - start
    return times.min(axis=0)


def peak_bytes(work):
    """The peak of Python's and NumPy's allocations during one run."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def report(name, value, *, at_least=None, at_most=None, detail=""):
    """Print one figure and, where it has a target, whether it met it."""
    verdict = ""
    if at_least is not None:
        verdict = f"{'met' if value >= at_least else 'MISSED'}: at least {at_least:g}"
    if at_most is not None:
        verdict = f"{'met' if value <= at_most else 'MISSED'}: at most {at_most:g}"
    print(f"{name:<66}{value:>10.4g}  {verdict:<24}{detail}", flush=True)
