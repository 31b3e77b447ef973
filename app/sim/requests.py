"""The last step of `direct`: draw the wanted video and the caches, and count hits."""

import numpy as np

from app.core.radio import Floats
from app.sim.arrays import Integers
from app.sim.jit import kernel
from app.sim.vector_math import Bits, random_bits, uniform


def cumulative_weights(weights: Floats, offsets: Integers) -> Floats:
    """The running sum of request probabilities within each point."""
    return np.concatenate([np.cumsum(mix) for mix in np.split(weights, offsets[1:-1])])


@kernel
def count_hits(
    key: Bits,
    first_trial: int,
    ranks: Integers,
    ends: Integers,
    nearest_only: bool,
    mixes: tuple[Floats, Floats, Integers],
    wanted: Floats,
    hits: Floats,
) -> None:
    """Add each trial's hit or miss to every point. `ranks` and `ends` list the covering sites.

    Each site gets a uniform mark and holds the videos whose presence is above it, so one draw of
    the caches serves all points.
    """
    cumulative, presence, offsets = mixes
    for point in range(len(hits)):
        wanted[point] = presence[offsets[point]]
    for trial in range(len(ends)):
        begin = ends[trial - 1] if trial else 0
        if begin == ends[trial]:
            continue
        trial_key = random_bits(key, first_trial + trial)
        if len(presence) > len(hits):
            request = uniform(random_bits(trial_key, 3), 0)
            for point in range(len(hits)):
                low, high = offsets[point], offsets[point + 1] - 1
                while low < high:
                    middle = (low + high) >> 1
                    if cumulative[middle] < request:
                        low = middle + 1
                    else:
                        high = middle
                wanted[point] = presence[low]
        mark_key = random_bits(trial_key, 4)
        # Videos with a presence above `settled` have already found their site.
        settled, passed = 2.0, 0
        for rank in ranks[begin : ends[trial]]:
            while nearest_only and passed < rank:
                settled = min(settled, uniform(mark_key, passed))
                passed += 1
            mark = uniform(mark_key, rank)
            passed = rank + 1
            if mark < settled:
                for point in range(len(hits)):
                    hits[point] += (mark < wanted[point]) & (wanted[point] <= settled)
                settled = mark
