"""For a sample of users, each one's strongest sites with a cache, and their chances of serving."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.radio.model import Reception
from app.sim.layout.cover import on_all_cores
from app.sim.layout.scene import Scene
from app.sim.layout.users import lattice
from app.sim.links.kernel import CELL
from app.sim.links.outputs import Listed
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.arrays import Flags, Integers
from app.sim.numerics.lane_math import Draws, even_patterns
from app.sim.numerics.vector_math import Bits

NEGLIGIBLE = 1e-4

_USERS_PER_PART = 32 * CELL
# The sampler takes half as many sites again one by one as are to be listed.
_LISTED_PER_FINENESS = 32


class Servers(NamedTuple):
    """User i has the `sites` in `offsets[i]:offsets[i + 1]`, strongest first, with their `chances`
    of serving it."""

    offsets: Integers
    sites: NDArray[np.int32]
    chances: NDArray[np.float32]
    positions: Floats | None = None


def own_sites_only(shares: Floats, equipped: Flags, users: int, seed: int) -> Servers:
    """Users whom only their own site serves, if it has a cache. Each site has its share of them,
    to within one user."""
    swept = np.append(0, shares.cumsum())
    ends = np.floor(swept / swept[-1] * users + 0.999 * np.random.default_rng(seed).random())
    own = np.arange(len(shares), dtype=np.int32).repeat(np.diff(ends).astype(np.int64))
    served = equipped[own]
    return Servers(np.append(0, served.cumsum()), own[served], np.ones(served.sum(), np.float32))


def strongest_sites(
    scene: Scene, reception: Reception, users: int, seed: int, most: int = 64
) -> Servers:
    """At most `most` sites a user, down to a negligible chance. The users have equal weights and
    cover the demand evenly; those of different seeds are independent."""
    rng = np.random.default_rng(seed)
    along, across = lattice(users)
    positions = scene.place(along + (rng.random() - 0.5) / users, (across + rng.random()) % 1)
    positions = positions[neighbourly_order(positions)]
    sampler = Sampler(scene, max(most / _LISTED_PER_FINENESS, 1.0))
    original = sampler.table.original.astype(np.int32)
    starts = range(0, users, _USERS_PER_PART)
    keys = rng.integers(2**64, size=len(starts), dtype=Bits)

    def part(number: int) -> tuple[Integers, NDArray[np.int32], NDArray[np.float32]]:
        some = positions[starts[number] :][:_USERS_PER_PART]
        listed = Listed.zeros(len(some), min(most, len(original)))
        sampler.hear(some, [reception], Draws(even_patterns(), keys[number]), listed=listed)
        kept = listed.chances >= NEGLIGIBLE
        return kept.sum(axis=1), original[listed.sites[kept]], listed.chances[kept]

    parts = zip(*on_all_cores(part, range(len(starts))), strict=True)
    counts, sites, chances = map(np.concatenate, parts)
    return Servers(np.append(0, np.cumsum(counts)), sites, chances, positions)
