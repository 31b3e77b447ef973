"""A power of the distance, with log-normal shadowing."""

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Links
from app.sim.links.models.interface import Description, Paths
from app.sim.numerics.jit import step
from app.sim.numerics.lane_math import DECIBEL, Draws, log2, normal_above
from app.sim.numerics.lanes import Lanes, load, spread, store


def describe(links: Links) -> Description:
    alpha, shadowing = links.path_loss_exponent, links.shadowing_db
    parameters = np.array([-links.reference_loss_db * DECIBEL, alpha / 2, shadowing * DECIBEL])
    return Description(parameters, alpha, shadowing)


@step
def fill_levels(parameters: Floats, draws: Draws, paths: Paths, count: int) -> Lanes:
    at_one_metre, slope, deviation = parameters[0], parameters[1], parameters[2]
    for i in range(count):
        level = at_one_metre - slope * log2(load(paths.squared, i))
        if deviation:
            level += deviation * normal_above(load(paths.luck, i))
        store(paths.level, i, level)
    return spread(0.0)
