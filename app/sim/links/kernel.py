"""The one kernel of this package: from users' positions to whichever outputs are asked for."""

from typing import NamedTuple

from app.core.arrays import Floats
from app.sim.links.antennas import Pattern, radiate
from app.sim.links.chances import listener
from app.sim.links.drawn import Covering, list_covering
from app.sim.links.groups import Box, form_groups
from app.sim.links.models import fill_levels
from app.sim.links.outputs import DropSums, Listed, TileUsers, add_drops, find_own_sites, list_sites
from app.sim.links.paths import Sampling, Tile, layout_paths, poisson_paths
from app.sim.links.ranking import rank_links
from app.sim.links.site_table import SiteTable
from app.sim.links.workspace import Workspace
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel, step
from app.sim.numerics.lane_math import Draws, branch
from app.sim.numerics.lanes import WIDTH, Rows, load

# So many users share one grouping of the sites.
CELL = 2 * WIDTH


class Setup(NamedTuple):
    table: SiteTable
    rings: Integers
    sampling: Sampling
    model: int
    parameters: Floats
    pattern: Pattern
    exact: int


@step
def _box_around(positions: Floats) -> Box:
    west = east = positions[0, 0]
    south = north = positions[0, 1]
    for i in range(len(positions)):
        west, east = min(west, positions[i, 0]), max(east, positions[i, 0])
        south, north = min(south, positions[i, 1]), max(north, positions[i, 1])
    return Box(west, south, east, north)


@step
def _tile_of(positions: Floats, users: TileUsers, spare: Rows) -> Tile:
    """Lanes without a user repeat the first."""
    x, y = positions[users.first, 0], positions[users.first, 1]
    for lane in range(WIDTH):
        user = users.first + (lane if lane < users.size else 0)
        spare[0, lane], spare[1, lane] = positions[user, 0] - x, positions[user, 1] - y
    return Tile(load(spare, 0), load(spare, 1), x, y)


@kernel
def hear_users(
    positions: Floats,
    setup: Setup,
    receptions: Floats,
    draws: Draws,
    work: Workspace,
    sums: DropSums,
    listed: Listed,
    covering: Covering,
    own_sites: Integers,
) -> int:
    """Consecutive users should be neighbours. One output is not empty, and only `sums` takes more
    than one reception. Returns the number of links computed."""
    table, sampling, spare = setup.table, setup.sampling, work.spare
    paths, sources, powers, ranked = work.paths, work.sources, work.powers, work.ranked
    numbered = len(sums.doubts) == 0
    start, size, computed = 0, CELL, 0
    while start < len(positions):
        end, groups = min(start + size, len(positions)), 0
        if not sampling.m2_per_site:
            box = _box_around(positions[start:end])
            groups = form_groups(table, box, sampling.detail, work.groups, size == 1)
            if not groups:
                # Too many sites stand among these users: take fewer users at a time.
                size //= 2
                continue
        for first in range(start, end, WIDTH):
            users, own = TileUsers(first, min(WIDTH, end - first)), branch(draws, first)
            if groups:
                tile = _tile_of(positions, users, spare)
                counts = layout_paths(
                    table, work.groups, groups, tile, sampling, branch(own, 0), paths, sources
                )
            else:
                counts = poisson_paths(table, setup.rings, sampling, branch(own, 0), paths, sources)
            # A group's strongest site is its loud link, so a user's own site needs no quiet one.
            links = counts.unweighted if len(own_sites) else counts.links
            height = fill_levels(setup.model, setup.parameters, branch(own, 1), paths, links)
            unit = radiate(table, setup.pattern, height, paths, sources, links, powers)
            computed += links * users.size
            if len(own_sites):
                find_own_sites(users, links, work, own_sites)
                continue

            heard = rank_links(table, powers, sources, links, unit, setup.exact, numbered, ranked)
            for index in range(len(sums.doubts)):
                ear = listener(receptions, index, heard)
                add_drops(users, index, ear, heard, work, sums)
            ear = listener(receptions, 0, heard)
            if len(listed.sites):
                list_sites(users, ear, heard, work, listed)
            if len(covering.ends):
                list_covering(users, ear, heard, counts, branch(own, 2), work, covering)
        start = end
        if start % CELL == 0:
            size = CELL
    return computed
