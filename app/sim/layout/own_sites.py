"""Whose own site each site is: its share of the users, and where those users are."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.sim.layout.cover import on_all_cores
from app.sim.layout.scene import Scene
from app.sim.layout.users import lattice
from app.sim.links.kernel import CELL
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.arrays import Integers
from app.sim.numerics.lane_math import Draws, even_patterns
from app.sim.numerics.vector_math import Bits

# The strongest site is seldom in a group, so groups may be coarser than for interference.
_FINENESS = 0.5
_MOST_DRAWS = 64
# The users of one call of the kernel, and the calls between two reports of progress.
_PART, _PARTS_PER_ROUND = 2**14, 32
_MAP_DRAWS = 16 * CELL
_MAP_USERS = 2**22


class OwnUsers(NamedTuple):
    """For each site, the share of the users whose own site it is, and that estimate's variance."""

    shares: Floats
    variances: Floats


def count_own_users(
    scene: Scene,
    positions: int,
    draws: float,
    on_progress: Callable[[float], None] = lambda done: None,
    fineness: float = _FINENESS,
) -> OwnUsers:
    """From a lattice of about so many `positions`, whose links are drawn `draws` times on average.

    A first draw shows where sites have few users. The further draws go mostly there, as the sum of
    the shares' squared relative errors asks (Neyman's allocation).
    """
    sampler = Sampler(replace(scene, equipped=None), fineness)
    cells, sites = _cells_of(scene, max(positions // CELL, 1)), len(sampler.table.sites)
    everywhere = np.arange(len(cells))
    first = _own_sites(sampler, cells, everywhere, 0, lambda done: on_progress(done / draws))
    met = np.bincount(first.ravel(), minlength=sites)
    needs = np.sqrt(np.mean(1.0 / met[first] ** 2, axis=1))
    times = np.clip(np.rint(draws * needs / needs.mean()), 1, _MOST_DRAWS).astype(np.int64)
    again = everywhere.repeat(times - 1)
    further = _own_sites(sampler, cells, again, 1, lambda x: on_progress(x + (1 - x) / draws))

    counts, squares = np.zeros((2, sites))
    for own, its_cells in (first, everywhere), (further, again):
        for start in range(0, len(own), _PART):
            some, weights = own[start:][:_PART], 1 / times[its_cells[start:][:_PART]].repeat(CELL)
            counts += np.bincount(some.ravel(), weights, sites)
            squares += np.bincount(some.ravel(), weights**2, sites)
    # No draw evens out the lattice's own error, which grows with the length of a site's border.
    variances = squares + np.sqrt(counts) / 2
    on_progress(1.0)
    return OwnUsers(counts / first.size, variances / first.size**2)


def own_site_means(scene: Scene, users: Floats, values: Floats) -> tuple[Floats, float]:
    """For each of the `users` (n, 2), the mean over many draws of the value of its own site.

    Also three standard errors, where they are largest.
    """
    sampler, order = Sampler(replace(scene, equipped=None), _FINENESS), neighbourly_order(users)
    cells = np.broadcast_to(users[:, None], (len(users), CELL, 2))
    times = max(min(_MAP_USERS // len(users), _MAP_DRAWS) // CELL, 1)
    drawn = values[_own_sites(sampler, cells, order.repeat(times), 0)].reshape(len(users), -1)
    error = 3 * drawn.std(axis=1, ddof=1).max() / np.sqrt(drawn.shape[1])
    return drawn.mean(axis=1)[np.argsort(order)], float(error)


def _cells_of(scene: Scene, count: int) -> Floats:
    """(count, CELL, 2): a lattice over the users, in runs of neighbours."""
    batches = np.array_split(np.array(lattice(count * CELL)), count * CELL // _PART + 1, axis=1)
    positions = np.concatenate([scene.place(along, across) for along, across in batches])
    return positions[neighbourly_order(positions)].reshape(count, CELL, 2)


def _own_sites(
    sampler: Sampler,
    cells: Floats,
    chosen: Integers,
    seed: int,
    on_progress: Callable[[float], None] = lambda done: None,
) -> NDArray[np.int32]:
    """(chosen, CELL): the own sites of these cells' users, from links drawn anew for each."""
    own, size = np.empty((len(chosen), CELL), np.int32), _PART // CELL
    starts = range(0, len(chosen), size)
    keys = np.random.SeedSequence(seed).generate_state(len(starts), Bits)

    def fill(part: int) -> None:
        some = slice(starts[part], starts[part] + size)
        positions, draws = cells[chosen[some]].reshape(-1, 2), Draws(even_patterns(), keys[part])
        own[some] = sampler.own_sites(positions, draws).reshape(-1, CELL)

    for first in range(0, len(starts), _PARTS_PER_ROUND):
        on_progress(first / len(starts))
        on_all_cores(fill, range(len(starts))[first:][:_PARTS_PER_ROUND])
    return own
