"""What the kernel makes of a tile's ranked links: sums over users, or each user's own sites."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.sim.links.chances import Listener, assured, serving_chance
from app.sim.links.knots import knot_place
from app.sim.links.ranking import Heard, link_of, weight_of
from app.sim.links.workspace import Workspace
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import step
from app.sim.numerics.lanes import (
    WIDTH,
    Rows,
    absolute,
    load,
    maximum,
    minimum,
    spread,
    store,
    to_floats,
    total,
    where,
)
from app.sim.numerics.vector_math import Bits

_NEVER = 1e-12


class DropSums(NamedTuple):
    """Each user adds its drops to one row of `drops` (receptions, rows, knots)."""

    drops: Floats
    row_of: Integers
    doubts: Floats
    """(receptions, knots): the drops of an estimate of the bias that weighted links cause."""
    knot_values: Floats
    user_values: Floats
    """Unless it is empty: each user's Σ drop · knot value, in place of `drops`."""
    most_ranks: int
    negligible: float
    """Ranks end where the chance has fallen to this share of the first rank's."""

    @classmethod
    def unused(cls) -> "DropSums":
        none = np.empty(0)
        return cls(np.empty((0, 0, 0)), np.empty(0, np.int64), np.empty((0, 0)), none, none, 0, 0.0)


class Listed(NamedTuple):
    """(users, ranks): the strongest sites that have a cache, and their chances of serving."""

    sites: NDArray[np.int32]
    chances: Rows

    @classmethod
    def zeros(cls, users: int, ranks: int) -> "Listed":
        return cls(np.zeros((users, ranks), np.int32), np.zeros((users, ranks), np.float32))


class TileUsers(NamedTuple):
    """The users in a tile's first lanes."""

    first: int
    size: int


@step
def add_drops(
    users: TileUsers, index: int, ear: Listener, heard: Heard, work: Workspace, sums: DropSums
) -> None:
    """The doubt is twice the second-order term: the variance that weighted links add to the
    interference, and to the rank, times the chance's curvature in each."""
    ranked, spare = work.ranked, work.spare
    drops, doubts, knots = sums.drops[index], sums.doubts[index], sums.doubts.shape[1]
    rows, values = sums.row_of[users.first :], sums.user_values[users.first :]
    is_one_row = not len(values)
    for lane in range(users.size):
        is_one_row &= rows[lane] == rows[0]
    for lane in range(WIDTH):
        spare[0, lane] = lane < users.size
    previous, passed, lumps = load(spare, 0), spread(0.0), spread(0.0)
    previous_doubt, least, is_plain = 0.0, _NEVER, True
    last = min(heard.servers, sums.most_ranks)
    for rank in range(last + 1):
        chance, doubt, weight = spread(0.0), 0.0, spread(1.0)
        if rank < last:
            power, is_assured = load(ranked.servers, rank), assured(rank, ear, heard) > 0.0
            weight = where(is_assured, 1.0, weight_of(power))
            chance = minimum(serving_chance(rank, ear, heard, ranked), previous)
            chance = where(chance > _NEVER, chance, 0.0)
            if total(chance) < least:
                chance, last = spread(0.0), rank
            blur = minimum(ear.threshold * heard.scatter / power, heard.count_scatter)
            blur = where(is_assured, 0.0, minimum(ear.load * blur, 3.0))
            reached = passed + 1.0
            doubt = total(chance * (blur * blur + lumps / (reached * reached)))
        if rank == 0:
            least = max(sums.negligible * total(chance), _NEVER)
        elif is_plain and is_one_row and rank <= WIDTH:
            drops[rows[0], rank] += total(previous - chance)
            doubts[rank] += previous_doubt - doubt
        else:
            place = knot_place(passed, knots)
            doubts[int(total(place) / WIDTH + 0.5)] += previous_doubt - doubt
            store(spare, 0, place)
            store(spare, 1, previous - chance)
            for lane in range(users.size):
                knot, drop = Bits(np.int32(spare[0, lane])), spare[1, lane]
                further = drop * (spare[0, lane] - np.float32(knot))
                if len(values):
                    near, far = sums.knot_values[knot], sums.knot_values[knot + Bits(1)]
                    values[lane] += drop * near + further * (far - near)
                else:
                    drops[Bits(rows[lane]), knot] += drop - further
                    drops[Bits(rows[lane]), knot + Bits(1)] += further
        if rank == last:
            return
        previous, previous_doubt = chance, doubt
        passed += weight
        lumps += weight * absolute(weight - 1.0)
        is_plain = is_plain and total(lumps) == 0


@step
def list_sites(
    users: TileUsers, ear: Listener, heard: Heard, work: Workspace, listed: Listed
) -> None:
    """Sites are numbered as in the table. A weighted link counts as its own site alone."""
    ranked, spare, site_of_link = work.ranked, work.spare, work.sources.site
    chance = spread(1.0)
    for rank in range(min(heard.servers, listed.sites.shape[1])):
        power = load(ranked.servers, rank)
        chance = minimum(serving_chance(rank, ear, heard, ranked), chance)
        store(spare, 0, chance)
        store(spare, 1, to_floats(link_of(power, heard.number_mask)))
        for lane in range(users.size):
            listed.sites[Bits(users.first + lane), rank] = site_of_link[Bits(spare[1, lane])]
            listed.chances[Bits(users.first + lane), rank] = spare[0, lane]
        if total(chance) < 1e-6:
            return


@step
def find_own_sites(users: TileUsers, links: int, work: Workspace, own: Integers) -> None:
    """Each user's strongest site, numbered as in the table."""
    strongest = link = spread(0.0)
    for i in range(links):
        power = load(work.powers.best, i)
        link, strongest = where(power > strongest, i, link), maximum(power, strongest)
    store(work.spare, 0, link)
    for lane in range(users.size):
        own[Bits(users.first + lane)] = work.sources.site[Bits(work.spare[0, lane])]
