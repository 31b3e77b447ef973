"""The last step of `direct`: draw the wanted video and the caches, and count hits."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel
from app.sim.numerics.vector_math import Bits, random_bits, uniform


class Videos(NamedTuple):
    """Point i asks for the videos `offsets[i]:offsets[i + 1]`."""

    cumulative_weights: Floats
    presence: Floats
    offsets: Integers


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
    videos: Videos,
    wanted: Floats,
    hits: Floats,
) -> None:
    """Add each trial's hit or miss to every point. `ranks` and `ends` list the covering sites.

    Each site gets a uniform mark and holds the videos whose presence is above it, so one draw of
    the caches serves all points.
    """
    cumulative, presence, offsets = videos
    lowest, highest = 1.0, 0.0
    for point in range(len(hits)):
        wanted[point] = presence[offsets[point]]
        lowest, highest = min(lowest, wanted[point]), max(highest, wanted[point])
    mixed = len(presence) > len(hits)
    if mixed:
        lowest, highest = 0.0, 1.0
    for trial in range(len(ends)):
        begin = ends[trial - 1] if trial else 0
        if begin == ends[trial]:
            continue
        trial_key = random_bits(key, first_trial + trial)
        if mixed:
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
        settled, place = highest, begin
        for site in range(ranks[ends[trial] - 1] + 1):
            mark, covers = uniform(mark_key, site), ranks[Bits(place)] == site
            place += covers
            if (mark < settled) & (covers | nearest_only):
                for point in range(len(hits)):
                    hits[point] += covers & (mark < wanted[point]) & (wanted[point] <= settled)
                settled = mark
                if settled < lowest:
                    break
