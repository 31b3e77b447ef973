"""Each user's links in falling order of power, and its interferers in a form that is quick to use.

The sectors of the strongest links are kept one by one. The other links fall into bands of ranks,
and each band is replaced by so many equal interferers as have its sum of powers and of squares.
"""

from typing import NamedTuple

from app.sim.links.antennas import Powers
from app.sim.links.paths import Sources
from app.sim.numerics.jit import formula, step
from app.sim.numerics.lane_math import sort_falling
from app.sim.numerics.lanes import (
    Lanes,
    LaneWords,
    Rows,
    absolute,
    as_floats,
    as_words,
    empty_rows,
    gather,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
)

# Exact interferers are multiplied in fours, which share one division.
FACTORS = 4

_MOST_BANDS = 64


class Ranked(NamedTuple):
    keys: Rows
    """The best sector's power, with the link's number in its last bits."""
    weight: Rows
    exact: Rows
    band_power: Rows
    band_count: Rows

    @classmethod
    def empty(cls, links: int, exact: int) -> "Ranked":
        counts = links, links, exact + FACTORS, _MOST_BANDS, _MOST_BANDS
        return cls(*map(empty_rows, counts))


class Heard(NamedTuple):
    """What a tile's users hear, besides the rows of `Ranked`."""

    links: int
    number_mask: int
    exact: int
    bands: int
    unit_level: Lanes
    strongest: Lanes
    rest: Lanes
    """The sum of all mean powers but the strongest."""
    scatter: Lanes
    """At least the standard deviation that weighted links add to that sum."""


@formula
def link_at(ranked: Ranked, number_mask: int, rank: int) -> LaneWords:
    return as_words(load(ranked.keys, rank)) & number_mask


@formula
def _close_band(ranked: Ranked, band: int, summed: Lanes, squares: Lanes) -> None:
    power = maximum(squares, 1e-37) / maximum(summed, 1e-18)
    store(ranked.band_power, band, power)
    store(ranked.band_count, band, summed / maximum(power, 1e-37))


@step
def rank_links(
    powers: Powers,
    sources: Sources,
    count: int,
    sectors: int,
    unit_level: Lanes,
    exact_links: int,
    ranked: Ranked,
) -> Heard:
    mask = 1
    while mask < count - 1:
        mask += mask + 1
    for i in range(count):
        store(ranked.keys, i, as_floats(as_words(load(powers.best, i)) & ~mask | i))
    sort_falling(ranked.keys, count)

    head = min(exact_links, count)
    exact = -(-head * sectors // FACTORS) * FACTORS
    for row in range(head * sectors, exact):
        store(ranked.exact, row, 0.0)
    bands, band_end = 0, 2 * head
    best_sum = best_squares = other_sum = other_squares = rest = scatter = spread(0.0)
    for rank in range(count):
        link, best = link_at(ranked, mask, rank), load(ranked.keys, rank)
        weight, others, others_squared = gather(sources.weight, link), spread(0.0), spread(0.0)
        store(ranked.weight, rank, weight)
        if sectors > 1:
            others, others_squared = (
                gather(powers.others, link),
                gather(powers.others_squared, link),
            )
        rest += weight * others + (weight if rank else maximum(weight - 1.0, 0.0)) * best
        lump = minimum(absolute(weight - 1.0) * (best + others), 1e18)
        scatter += lump * lump
        if rank < head:
            for sector in range(sectors):
                row = rank * sectors + sector
                store(ranked.exact, row, gather(powers.sectors, link * sectors + sector))
            weight = maximum(weight - 1.0, 0.0)
        best_sum += weight * best
        best_squares += weight * best * best
        other_sum += weight * others
        other_squares += weight * others_squared
        if rank + 1 in (band_end, count):
            _close_band(ranked, bands, best_sum, best_squares)
            _close_band(ranked, bands + 1, other_sum, other_squares)
            bands, band_end = bands + min(sectors, 2), 2 * band_end
            best_sum = best_squares = other_sum = other_squares = spread(0.0)
    return Heard(count, mask, exact, bands, unit_level, load(ranked.keys, 0), rest, sqrt(scatter))
