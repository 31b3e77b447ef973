"""The chance that a link serves its user, with fading and activity integrated out."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Reception
from app.sim.links.ranking import BAND_ROWS, FACTORS, PAIRS, STRONGER, WEAKER, Heard, Ranked
from app.sim.numerics.jit import formula, step
from app.sim.numerics.lane_math import LOG2_E, exp2, log2_1p
from app.sim.numerics.lanes import Lanes, load, maximum, minimum, spread, where

# Four factors of this size still fit a 32-bit float.
_LOUDEST = 1e9


class Listener(NamedTuple):
    """A reception, with the noise in the units of a tile's powers."""

    threshold: float
    load: float
    fades: bool
    noise: Lanes
    has_margin: bool
    weakest: Lanes
    """With a handover margin, a site other than the user's own must be stronger than this."""


def reception_rows(receptions: Sequence[Reception]) -> Floats:
    def row(one: Reception) -> tuple[float, ...]:
        noise, margin = math.log2(max(one.noise_power_w, 1e-300)), one.handover_margin_db
        least_share = 0.0 if margin is None else math.pow(10, -margin / 10)
        return one.sinr_threshold, one.load, one.fading == "rayleigh", noise, least_share

    return np.array([row(one) for one in receptions])


@formula
def listener(receptions: Floats, index: int, heard: Heard) -> Listener:
    level = receptions[index, 3] - heard.unit_level
    noise = where(level > -60.0, exp2(minimum(level, 100.0)), 0.0)
    threshold, fades, share = receptions[index, 0], receptions[index, 2] > 0, receptions[index, 4]
    weakest = share * heard.strongest
    return Listener(threshold, receptions[index, 1], fades, noise, share > 0, weakest)


@formula
def assured(rank: int, ear: Listener, heard: Heard) -> Lanes:
    """1 where the server of this rank serves whatever its SINR, and 0 elsewhere. Such a link is
    one site, even if it has a weight."""
    return heard.own_has_cache if ear.has_margin and rank == 0 else spread(0.0)


@formula
def serving_chance(rank: int, ear: Listener, heard: Heard, ranked: Ranked) -> Lanes:
    power = load(ranked.servers, rank)
    chance = where(power > ear.weakest, _cover_chance(power, ear, heard, ranked), 0.0)
    return maximum(chance, assured(rank, ear, heard))


@step
def _cover_chance(power: Lanes, ear: Listener, heard: Heard, ranked: Ranked) -> Lanes:
    """exp(−sν) Π (1 + (1 − load) s g) / (1 + s g), at s = δ / power, over all the other sectors."""
    if not ear.fades:
        interference = heard.rest + (heard.strongest - power)
        return where(power >= ear.threshold * (ear.noise + ear.load * interference), 1.0, 0.0)
    s, idle = ear.threshold / power, 1 - ear.load
    exponent = minimum(s * ear.noise, 100.0) * LOG2_E
    for band in range(heard.bands):
        x = minimum(s * load(ranked.bands, BAND_ROWS * band + STRONGER), _LOUDEST)
        z = minimum(s * load(ranked.bands, BAND_ROWS * band + WEAKER), _LOUDEST)
        # A pair's factor is 1 / (1 + y), and y may be too small to be added to 1.
        y = ear.load * (x + z + (1 + idle) * x * z) / ((1.0 + idle * x) * (1.0 + idle * z))
        exponent += load(ranked.bands, BAND_ROWS * band + PAIRS) * log2_1p(y)
    chance = spread(1.0)
    for first in range(0, heard.exact, FACTORS):
        above = below = spread(1.0)
        for row in range(FACTORS):
            x = minimum(s * load(ranked.interferers, first + row), _LOUDEST)
            above += above * idle * x
            below += below * x
        chance = maximum(chance * (above / below), 1e-18)
    # The product counted the server among its own interferers.
    own = (1 + ear.threshold) / (1 + idle * ear.threshold)
    return minimum(chance * own * exp2(0.0 - exponent), 1.0)
