"""From path gains to the mean power of every sector, on a scale that suits each user."""

import math
from typing import NamedTuple

import numpy as np

from app.core.radio.model import Links
from app.sim.links.models.interface import Paths
from app.sim.links.models.urban import NEAREST_M
from app.sim.links.paths import Sources
from app.sim.links.site_table import LEVEL, SiteTable
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import formula, step
from app.sim.numerics.lane_math import DECIBEL, exp2, sine_size, turns
from app.sim.numerics.lanes import (
    Lanes,
    Rows,
    absolute,
    empty_rows,
    load,
    maximum,
    minimum,
    rounded,
    spread,
    sqrt,
    store,
)
from app.sim.numerics.vector_math import Bits

# The strongest link is scaled to at most 2^50, and `exp2` holds the weakest at 2^−60. Squares and
# ratios of powers then stay within 32-bit floats.
_TOP_LEVEL = 50.0
_LEAST_POWER = 2.0**-60
_ELEMENT_DBI = 8.0
_MOST_ATTENUATION = 30 * DECIBEL
# 12 (angle / 65°)² dB, for an angle in turns.
_ATTENUATION = 12 * (360 / 65) ** 2 * DECIBEL


class Pattern(NamedTuple):
    """A sector's column of elements; no elements for an antenna that radiates evenly."""

    elements: int
    tilt_sine: float
    peak_level: float

    @classmethod
    def of(cls, links: Links) -> "Pattern":
        if links.antenna == "omni":
            return cls(0, 0.0, 0.0)
        peak = _ELEMENT_DBI * DECIBEL + math.log2(links.antenna_elements)
        return cls(links.antenna_elements, math.sin(math.radians(links.downtilt_deg)), peak)


class Powers(NamedTuple):
    """Link i has the `sectors` from `starts[i]` to `starts[i + 1]`, and the `best` among them."""

    best: Rows
    sectors: Rows
    starts: Integers

    @classmethod
    def empty(cls, links: int, table: SiteTable) -> "Powers":
        most = int(np.diff(table.offsets).max())
        return cls(empty_rows(links), empty_rows(links * most), np.zeros(links + 1, np.int64))


@formula
def _column(pattern: Pattern, sine: Lanes) -> Lanes:
    """The array factor over its peak, at an angle below the horizon with this sine."""
    phase = 0.5 * (pattern.tilt_sine - sine)
    phase = maximum(absolute(phase - rounded(phase)), 1e-6)
    amplitude = sine_size(pattern.elements * phase) / (pattern.elements * sine_size(phase))
    return maximum(amplitude * amplitude, 1e-9)


@step
def radiate(
    table: SiteTable,
    pattern: Pattern,
    user_height: Lanes,
    paths: Paths,
    sources: Sources,
    count: int,
    powers: Powers,
) -> Lanes:
    """Returns log₂ of the watts in each user's unit of power."""
    top = spread(-1e9)
    for i in range(count):
        level = load(paths.level, i) + table.sites[Bits(sources.site[i]), LEVEL]
        store(paths.level, i, level)
        top = maximum(top, level)
    unit = top - _TOP_LEVEL
    if not pattern.elements:
        for i in range(count):
            power = exp2(load(paths.level, i) - unit)
            store(powers.best, i, power)
            store(powers.sectors, i, power)
            powers.starts[i + 1] = i + 1
        return unit

    # Until the second loop, which overlaps better on its own, other rows hold these two.
    columns, verticals, row = powers.best, paths.luck, 0
    for i in range(count):
        squared, rise = maximum(load(paths.squared, i), NEAREST_M**2), paths.height[i] - user_height
        elevation = turns(rise, sqrt(squared))
        store(columns, i, _column(pattern, rise / sqrt(squared + rise * rise)))
        store(verticals, i, _ATTENUATION * elevation * elevation)
    for i in range(count):
        level, column, vertical = load(paths.level, i) - unit, load(columns, i), load(verticals, i)
        site, bearing, best = Bits(sources.site[i]), load(sources.bearing, i), spread(0.0)
        for sector in range(table.offsets[site], table.offsets[site + Bits(1)]):
            off = bearing - table.azimuths[Bits(sector)]
            off -= rounded(off)
            loss = minimum(vertical + _ATTENUATION * off * off, _MOST_ATTENUATION)
            power = maximum(exp2(level - loss) * column, _LEAST_POWER)
            store(powers.sectors, row, power)
            best = maximum(best, power)
            row += 1
        store(powers.best, i, best)
        powers.starts[i + 1] = row
    return unit + pattern.peak_level
