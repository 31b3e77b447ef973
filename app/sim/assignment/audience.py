"""A sample of users, arranged so that a search can find the users whom a site touches."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.sim.layout.servers import Servers
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel

Numbers = NDArray[np.int32]
Singles = NDArray[np.float32]

# Which of a user's sites a retailer holds is one bit each, in one word.
MOST_RANKS = 64


class Audience(NamedTuple):
    """A row of `sites` and `chances` for each user, padded with chances of 0. The site s is
    number `ranks[i]` in the row `users[i]`, for each i from `starts[s]` to `starts[s + 1]`."""

    sites: Numbers
    chances: Singles
    starts: Integers
    users: Numbers
    ranks: NDArray[np.uint8]


def audience_of(samples: list[Servers], sites: int) -> Audience:
    """The users of all the samples, none of whom lists more than MOST_RANKS sites."""
    lengths = np.concatenate([np.diff(sample.offsets) for sample in samples])
    listed = np.arange(max(int(lengths.max()), 2)) < lengths[:, None]
    counts = sum(np.bincount(sample.sites, minlength=sites) for sample in samples)
    starts = np.append(0, np.cumsum(counts))
    audience = Audience(
        np.zeros(listed.shape, np.int32),
        np.zeros(listed.shape, np.float32),
        starts,
        np.empty(starts[-1], np.int32),
        np.empty(starts[-1], np.uint8),
    )
    audience.sites[listed] = np.concatenate([sample.sites for sample in samples])
    audience.chances[listed] = np.concatenate([sample.chances for sample in samples])
    _index_by_site(audience, lengths, starts.copy())
    return audience


@kernel
def _index_by_site(audience: Audience, lengths: Integers, filled: Integers) -> None:
    for user in range(len(lengths)):
        for rank in range(lengths[user]):
            site = audience.sites[user, rank]
            audience.users[filled[site]], audience.ranks[filled[site]] = user, rank
            filled[site] += 1
