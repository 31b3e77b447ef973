"""3GPP TR 38.901's urban micro (street canyon) and urban macro. docs/radio.md has the formulas.

Losses are in dB until the last step. A user's floor, depth indoors and wall are drawn once.
"""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Links
from app.sim.links.models.interface import Description, Paths
from app.sim.numerics.jit import formula, step
from app.sim.numerics.lane_math import DECIBEL, LOG2_E, Draws, draw, exp2, log2, normal_above
from app.sim.numerics.lanes import (
    Lanes,
    absolute,
    load,
    maximum,
    minimum,
    rounded,
    sqrt,
    store,
    where,
)

NEAREST_M = 10.0

# For log₁₀ D = _DECADE · log₂ D².
_DECADE = math.log10(2) / 2
_USER_DRAWS = 8
(
    _IS_MACRO,
    _INDOOR_SHARE,
    _HIGH_LOSS_SHARE,
    _LOW_WALL,
    _HIGH_WALL,
    _PER_WAVELENGTH,
    _CLEAR,
    _CLEAR_SLOPE,
    _BLOCKED,
    _BLOCKED_SLOPE,
    _GAIN_PER_METRE,
    _SIGHT_M,
    _BLOCKED_DEVIATION,
) = range(13)


def describe(links: Links) -> Description:
    f, is_macro = links.frequency_ghz, links.propagation == "uma"
    decades, concrete = math.log10(f), 5 + 4 * f
    walls = _wall(0.3, 2 + 0.2 * f, concrete), _wall(0.7, 23 + 0.3 * f, concrete)
    if is_macro:
        losses = 28 + 20 * decades, 22, 13.54 + 20 * decades, 39.08, 0.6, 63, 6.0
    else:
        losses = 32.4 + 20 * decades, 21, 22.4 + 21.3 * decades, 35.3, 0.3, 36, 7.82
    shares = links.indoor_share, links.high_loss_share
    return Description(np.array([is_macro, *shares, *walls, f / 0.3, *losses]), 4.0, 8.0)


def _wall(glass_share: float, glass_db: float, concrete_db: float) -> float:
    passed = glass_share * 10 ** (-glass_db / 10) + (1 - glass_share) * 10 ** (-concrete_db / 10)
    return 5 - 10 * math.log10(passed)


@formula
def _pick(choices: Lanes, uniform: Lanes) -> Lanes:
    """One of 0 to `choices` − 1."""
    return minimum(rounded(choices * uniform - 0.5), choices - 1.0)


@formula
def _high_rise(factor: Lanes, distance: Lanes) -> Lanes:
    """C(r), which raises a high floor's chance to see a macro site, from all its other factors."""
    return where(distance > 18.0, factor * distance * (distance * distance), 0.0)


@step
def fill_levels(parameters: Floats, draws: Draws, paths: Paths, count: int) -> Lanes:
    # One draw decides both whether the user is indoors and behind which wall.
    kind, indoor_share = draw(draws, 0), parameters[_INDOOR_SHARE]
    indoors, high_loss = kind < indoor_share, kind < indoor_share * parameters[_HIGH_LOSS_SHARE]
    floor = where(indoors, _pick(4.0 + _pick(5.0, draw(draws, 1)), draw(draws, 2)), 0.0)
    height = 1.5 + 3.0 * floor
    depth = where(indoors, 25.0 * (1.0 - sqrt(draw(draws, 3))), 0.0)
    wall = where(high_loss, parameters[_HIGH_WALL], parameters[_LOW_WALL])
    wall += where(high_loss, 6.5, 4.4) * normal_above(draw(draws, 4))
    building = where(indoors, wall + 0.5 * depth, 0.0)

    clear_start = building + parameters[_CLEAR]
    blocked_start = building + parameters[_BLOCKED] - parameters[_GAIN_PER_METRE] * (height - 1.5)
    clear_slope = _DECADE * parameters[_CLEAR_SLOPE]
    blocked_slope = _DECADE * parameters[_BLOCKED_SLOPE]
    clear_deviation = where(indoors, 7.0, 4.0)
    blocked_deviation = where(indoors, 7.0, parameters[_BLOCKED_DEVIATION])
    sight_rate, waves = -LOG2_E / parameters[_SIGHT_M], 4 * parameters[_PER_WAVELENGTH]
    is_macro = parameters[_IS_MACRO] > 0
    tall = maximum(height - 13.0, 0.0) * 0.1
    tall *= sqrt(tall) * 1.25e-6
    nearer = exp2(depth * (LOG2_E / 150))

    site_height, rise_squared, log_break = -1.0, height, height
    for i in range(count):
        squared = maximum(load(paths.squared, i), NEAREST_M**2)
        distance = sqrt(squared)
        outside = maximum(distance - depth, 18.0)
        near, fade = 18.0 / outside, exp2(outside * sight_rate)
        sight = near + (1.0 - near) * fade
        if is_macro or paths.height[i] != site_height:
            site_height = paths.height[i]
            rise_squared = (site_height - height) * (site_height - height)
            effective = max(site_height - 1, 1.0) * (height - 1.0)
            if is_macro:
                factor = tall * exp2(distance * (-LOG2_E / 150))
                sight = minimum(sight * (1.0 + _high_rise(factor * nearer, outside)), 1.0)
                odds = _high_rise(factor, distance)
                # Below the chance C/(1 + C) the draw is uniform again, and picks the clutter.
                choice = draw(draws, _USER_DRAWS + i) * (1.0 + odds)
                clutter = 12.0 + 3.0 * _pick(floor - 3.0, choice / maximum(odds, 1e-9))
                raised = maximum(site_height - clutter, 1.0) * (height - clutter)
                effective = where(choice < odds, raised, effective)
            breakpoint = waves * effective
            log_break = log2(breakpoint * breakpoint + rise_squared)
        log_slant = log2(squared + rise_squared)
        clear = clear_start + clear_slope * log_slant
        clear += (40 * _DECADE - clear_slope) * maximum(log_slant - log_break, 0.0)
        blocked = maximum(clear, blocked_start + blocked_slope * log_slant)

        # Two shorter loops overlap better than one. The sign tells the second what is in sight.
        luck = load(paths.luck, i)
        is_clear = luck < sight
        store(
            paths.luck,
            i,
            (luck - where(is_clear, 0.0, sight)) / (sight - where(is_clear, 0.0, 1.0)),
        )
        store(paths.level, i, where(is_clear, clear, blocked))
    for i in range(count):
        luck = load(paths.luck, i)
        shadow = normal_above(absolute(luck)) * where(
            luck > 0.0, clear_deviation, blocked_deviation
        )
        store(paths.level, i, (shadow - load(paths.level, i)) * DECIBEL)
    return height
