"""Each user's links in falling order of power, and its interferers in a form that is quick to use.

The strongest sectors are kept one by one. The others fall into bands of similar power, and each
band is replaced by interferers of two powers that have its count, its sum and its sum of squares.
"""

from typing import NamedTuple

from app.sim.links.antennas import Powers
from app.sim.links.groups import caches_among
from app.sim.links.paths import Sources
from app.sim.links.site_table import SiteTable
from app.sim.numerics.jit import formula, step
from app.sim.numerics.lane_sort import sort_falling
from app.sim.numerics.lanes import (
    Lanes,
    LaneWords,
    Rows,
    absolute,
    as_floats,
    as_words,
    empty_rows,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    total,
    where,
)

# Exact interferers are multiplied in fours, which share one division.
FACTORS = 4
# The rows of a band: its two powers, and the interferers at each.
BAND_ROWS = 3
STRONGER, WEAKER, PAIRS = range(BAND_ROWS)

_MOST_BANDS = 64
# A weight's code is the top of its float: five bits of exponent, counted from 1/4, and five more.
_WEIGHT_MASK, _WEIGHT_SHIFT, _LEAST_WEIGHT = 1023, 18, 0x3E800000


class Ranked(NamedTuple):
    """Powers that carry a second number through the sorting, in their last bits."""

    servers: Rows
    """Of the best sector of each link that has a cache, with the link's weight or, if they are
    `numbered`, its number."""
    interferers: Rows
    """Of all sectors, with the link's weight."""
    bands: Rows

    @classmethod
    def empty(cls, powers: Powers) -> "Ranked":
        counts = len(powers.best) + 1, len(powers.sectors) + FACTORS, BAND_ROWS * _MOST_BANDS
        return cls(*map(empty_rows, counts))


class Heard(NamedTuple):
    """What a tile's users hear, besides the rows of `Ranked`."""

    servers: int
    number_mask: int
    exact: int
    bands: int
    unit_level: Lanes
    strongest: Lanes
    """The mean power of the user's own site."""
    own_has_cache: Lanes
    """1 where that site is the first of the servers, and 0 elsewhere."""
    rest: Lanes
    """The sum of all mean powers but the strongest."""
    scatter: Lanes
    """At least the standard deviation that weighted links add to that sum."""
    count_scatter: Lanes
    """The same for the number of interferers."""


@formula
def link_of(key: Lanes, number_mask: int) -> LaneWords:
    return as_words(key) & number_mask


@formula
def weight_of(key: Lanes) -> Lanes:
    return as_floats(((as_words(key) & _WEIGHT_MASK) << _WEIGHT_SHIFT) + _LEAST_WEIGHT)


@formula
def _with_weight(power: Lanes, weight: Lanes) -> Lanes:
    bits = as_words(minimum(maximum(weight, 0.25), 1e9)) - _LEAST_WEIGHT
    code = (bits + (1 << _WEIGHT_SHIFT - 1)) >> _WEIGHT_SHIFT
    return as_floats(as_words(power) & ~_WEIGHT_MASK | code)


@formula
def _close_band(bands: Rows, band: int, count: Lanes, summed: Lanes, squares: Lanes) -> None:
    """Where two powers cannot spread as widely as the members do, the weaker is 0 and they are
    fewer."""
    summed = maximum(summed, 1e-24)
    mean = maximum(summed / maximum(count, 1e-6), 0.5 * squares / summed)
    width = sqrt(minimum(maximum(squares / summed / mean - 1.0, 0.0), 1.0))
    store(bands, BAND_ROWS * band + STRONGER, mean * (1.0 + width))
    store(bands, BAND_ROWS * band + WEAKER, mean * (1.0 - width))
    store(bands, BAND_ROWS * band + PAIRS, 0.5 * summed / mean)


@step
def rank_links(
    table: SiteTable,
    powers: Powers,
    sources: Sources,
    count: int,
    unit_level: Lanes,
    exact: int,
    numbered: bool,
    ranked: Ranked,
) -> Heard:
    """`exact` sectors are kept one by one, and the bands then widen by half of their place."""
    servers, interferers, weights = ranked.servers, ranked.interferers, sources.weight
    mask, sectors = 1, powers.starts[count]
    while mask < count - 1:
        mask += mask + 1
    caches, without_cache = 0, spread(0.0)
    for i in range(count):
        best = load(powers.best, i)
        with_number = as_floats(as_words(best) & ~mask | i)
        key = with_number if numbered else _with_weight(best, load(weights, i))
        if caches_among(table, sources.site[i], 1):
            store(servers, caches, key)
            caches += 1
        else:
            without_cache = maximum(without_cache, key)
    sort_falling(servers, caches)
    first = load(servers, 0)
    own = maximum(first, without_cache), where(first > without_cache, 1.0, 0.0)
    if sectors == caches == count and not numbered:
        for i in range(count):
            store(interferers, i, load(servers, i))
    else:
        for i in range(count):
            for row in range(powers.starts[i], powers.starts[i + 1]):
                store(interferers, row, _with_weight(load(powers.sectors, row), load(weights, i)))
        sort_falling(interferers, sectors)
    for row in range(sectors, sectors + FACTORS):
        store(interferers, row, 0.0)

    # A weighted link among the exact ones leaves the rest of its weight to a band of its own.
    bands, band_end = 0, exact
    members = summed = squares = rest = scatter = lumps = spread(0.0)
    for row in range(sectors):
        power = load(interferers, row)
        weight = weight_of(power)
        rest += (weight if row else maximum(weight - 1.0, 0.0)) * power
        lump = weight * absolute(weight - 1.0)
        lumps += lump
        scatter += lump * power * power
        if row < exact:
            weight = maximum(weight - 1.0, 0.0)
        members += weight
        summed += weight * power
        squares += weight * power * power
        if row + 1 == band_end or row + 1 == sectors:
            _close_band(ranked.bands, bands, members, summed, squares)
            bands += total(members) > 0
            band_end += band_end // 2
            members = summed = squares = spread(0.0)
    deviations = sqrt(minimum(scatter, 1e37)), sqrt(lumps)
    return Heard(caches, mask, min(exact, sectors), bands, unit_level, *own, rest, *deviations)
