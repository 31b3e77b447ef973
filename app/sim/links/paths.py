"""The links that a tile of users draws: one for each near site, and two for each distant group.

A link's luck is uniform on (0, 1), and its loudest outcomes lie near 0. Of a group's n sites, one
is expected to have a luck below 1/n. That *loud* link is drawn as the real link it is, so that a
rare line of sight from afar is neither lost nor smeared. The *quiet* link has a luck above 1/n and
stands for the other n − 1 sites by its weight. The mean power of the group is exact.
"""

import math
from typing import NamedTuple

import numpy as np

from app.sim.links.groups import Detail, Groups
from app.sim.links.models.interface import Paths
from app.sim.links.site_table import HEIGHT, SiteTable, X, Y
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import formula, step
from app.sim.numerics.lane_math import LOG2_E, Draws, draw, exp2, log2, turns
from app.sim.numerics.lanes import Lanes, Rows, empty_rows, maximum, rounded, spread, store
from app.sim.numerics.vector_math import Bits, random_bits

# Poisson sites are drawn in rings up to this rank, and a few links stand for all the rest.
LAST_RANK = 2**20
_CLOSING_LINKS = 4

# A power law has no least distance, but its gains must stay within the range of 32-bit floats.
_NEAREST_M2 = 0.01
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class Sources(NamedTuple):
    """For each link: its site in the table, the sites it stands for, and the user's bearing from it
    in turns. Links with a weight other than 1 come last."""

    site: Integers
    weight: Rows
    bearing: Rows

    @classmethod
    def empty(cls, links: int) -> "Sources":
        return cls(np.zeros(links, np.int64), empty_rows(links), empty_rows(links))


class Sampling(NamedTuple):
    detail: Detail
    evenness: float
    """A quiet link's luck to this power is uniform: 1 draws it evenly, less favours the loud."""
    needs_bearings: bool
    m2_per_site: float
    """Over π, for Poisson sites; 0 for a layout."""
    far_exponent: float


class Counts(NamedTuple):
    links: int
    unweighted: int


class Tile(NamedTuple):
    """The users' positions, in metres from a point near them."""

    x: Lanes
    y: Lanes
    origin_x: float
    origin_y: float


@formula
def _quiet(size: float, evenness: float, start: Lanes, turn: int) -> tuple[Lanes, Lanes]:
    """A luck above 1/size, and a weight of size − 1 on average. A user's groups take turns through
    the range of luck, so that their errors cancel."""
    place = start + (turn * _GOLDEN_RATIO - int(turn * _GOLDEN_RATIO))
    least = exp2(-evenness * log2(spread(size)))
    even = least + (1.0 - least) * (place - rounded(place) + 0.5)
    stretch = exp2(log2(even) * (1 / evenness - 1))
    return stretch * even, (size / evenness) * (1.0 - least) * stretch


@step
def layout_paths(
    table: SiteTable,
    groups: Groups,
    count: int,
    tile: Tile,
    sampling: Sampling,
    draws: Draws,
    paths: Paths,
    sources: Sources,
) -> Counts:
    """A single site's luck depends on the site alone, however the others are grouped."""
    links, start = count, draw(draws, 0)
    for i in range(count):
        first, size = groups.first[i], groups.size[i]
        stream = 2 * table.original[first]
        luck = draw(draws, stream + 1)
        sources.site[i] = first
        if size > 1:
            bits = random_bits(draws.key, stream + 2)
            loud = np.int64(((bits >> Bits(32)) * Bits(size)) >> Bits(32))
            other = loud + 1 + np.int64((Bits(np.uint32(bits)) * Bits(size - 1)) >> Bits(32))
            sources.site[i] += loud
            sources.site[links] = first + (other if other < size else other - size)
            quiet_luck, weight = _quiet(float(size), sampling.evenness, start, links)
            store(paths.luck, links, quiet_luck)
            store(sources.weight, links, weight)
            luck *= 1 / size
            links += 1
        store(paths.luck, i, luck)
        store(sources.weight, i, 1.0)
    for i in range(links):
        site = Bits(sources.site[i])
        east = tile.x - (table.sites[site, X] - tile.origin_x)
        north = tile.y - (table.sites[site, Y] - tile.origin_y)
        paths.height[i] = table.sites[site, HEIGHT]
        store(paths.squared, i, maximum(east * east + north * north, _NEAREST_M2))
        if sampling.needs_bearings:
            store(sources.bearing, i, turns(east, north))
    return Counts(links, count)


def poisson_rings(detail: Detail) -> Integers:
    """The sites in each ring around a user. Far out, where they matter less, rings grow faster."""
    sizes, rank = [1] * detail.near, detail.near
    while rank < LAST_RANK:
        growth = detail.grain * max(math.sqrt(rank / (8 * detail.near)), 1)
        sizes.append(max(int(rank * min(growth, 1)), 4))
        rank += sizes[-1]
    return np.array(sizes)


@step
def poisson_paths(
    table: SiteTable,
    rings: Integers,
    sampling: Sampling,
    draws: Draws,
    paths: Paths,
    sources: Sources,
) -> Counts:
    """Every user has its own network. Distance is t = πλr², in which sites arrive at unit rate."""
    links, start, edge = len(rings), draw(draws, 0), spread(0.0)
    for i in range(len(rings)):
        size, luck, gap = float(rings[i]), draw(draws, 4 * i + 1), draw(draws, 4 * i + 2)
        if size == 1:
            edge -= log2(gap) * (1 / LOG2_E)
            store(paths.squared, i, maximum(edge, 1e-8) * sampling.m2_per_site)
        else:
            # So many arrivals take about so long: a length with their mean and variance.
            length = size + math.sqrt(12 * size) * (gap - 0.5)
            squared = (edge + length * draw(draws, 4 * i + 3)) * sampling.m2_per_site
            edge += length
            quiet_luck, weight = _quiet(size, sampling.evenness, start, links)
            store(paths.squared, i, squared)
            store(paths.squared, links, squared)
            store(paths.luck, links, quiet_luck)
            store(sources.weight, links, weight)
            luck *= 1 / size
            links += 1
        store(paths.luck, i, luck)
        store(sources.weight, i, 1.0)
    # All sites beyond t add up to t / (α/2 − 1) sites at t.
    share = 1 / (LAST_RANK * _CLOSING_LINKS * (sampling.far_exponent / 2 - 1))
    for _ in range(_CLOSING_LINKS):
        quiet_luck, weight = _quiet(float(LAST_RANK), sampling.evenness, start, links)
        store(paths.squared, links, edge * sampling.m2_per_site)
        store(paths.luck, links, quiet_luck)
        store(sources.weight, links, weight * edge * share)
        links += 1
    for i in range(links):
        paths.height[i] = table.sites[0, HEIGHT]
        if sampling.needs_bearings:
            store(sources.bearing, i, draw(draws, 4 * i + 4))
    return Counts(links, len(rings))
