"""Any number of videos reduced to a few presences.

Every conditional trial is p f(p), where f(p) = Σ c_k (1 − p)^(k−1) is smooth in ln(p + 1e-4).
Chebyshev interpolation there turns Σ weight · p f(p) into a sum over 96 nodes, good to about 1e-9.
"""

import math
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel
from app.sim.numerics.vector_math import log

_NODES = 96
_SHIFT = 1e-4
_MIDDLE = (math.log(1 + _SHIFT) + math.log(_SHIFT)) / 2
_HALF_RANGE = (math.log(1 + _SHIFT) - math.log(_SHIFT)) / 2
_BLOCK = 512


class Mixes(NamedTuple):
    """Point i has the hit probability Σ_j shares[i, j] f(presence[j])."""

    presence: Floats
    shares: Floats


def reduce_mixes(weights: Floats, presence: Floats, offsets: Integers) -> Mixes:
    points = len(offsets) - 1
    if len(presence) <= _NODES:
        shares = np.zeros((points, len(presence)))
        owner = np.repeat(np.arange(points), np.diff(offsets))
        shares[owner, np.arange(len(presence))] = weights * presence
        return Mixes(presence, shares)
    moments = np.zeros((points, _NODES))
    _chebyshev_moments(weights, presence, offsets, moments, np.empty((3, _BLOCK)))
    moments[:, 0] /= 2
    angles = np.pi * (np.arange(_NODES) + 0.5) / _NODES
    to_nodes = np.cos(np.outer(np.arange(_NODES), angles)) * (2 / _NODES)
    nodes = np.exp(_MIDDLE + _HALF_RANGE * np.cos(angles)) - _SHIFT
    return Mixes(nodes, np.einsum("im,mj->ij", moments, to_nodes))


def reduce_mix(weights: Floats, presence: Floats) -> Mixes:
    weights, presence = (np.require(array, np.float64, ["C", "W"]) for array in (weights, presence))
    return reduce_mixes(weights, presence, np.array([0, len(presence)]))


@kernel
def _chebyshev_moments(
    weights: Floats, presence: Floats, offsets: Integers, moments: Floats, scratch: Floats
) -> None:
    """moments[i, m] = Σ weight · p · T_m(x(p)) over point i's videos."""
    twice_x, current, previous = scratch[0], scratch[1], scratch[2]
    for point in range(len(moments)):
        for start in range(offsets[point], offsets[point + 1], _BLOCK):
            count = min(_BLOCK, offsets[point + 1] - start)
            weight, chance = weights[start:], presence[start:]
            for i in range(count):
                x = (log(chance[i] + _SHIFT) - _MIDDLE) / _HALF_RANGE
                twice_x[i] = 2 * x
                current[i] = weight[i] * chance[i]
                previous[i] = current[i] * x
            for order in range(_NODES):
                total = 0.0
                for i in range(count):
                    total += current[i]
                    current[i], previous[i] = twice_x[i] * current[i] - previous[i], current[i]
                moments[point, order] += total


@kernel
def fold_ranks(profiles: Floats, presence: Floats, curves: Floats) -> None:
    """Horner's rule: curves[r, j] becomes f(presence[j]) for the c_k in profiles[r]. It holds at
    first the same sum for the ranks after those, counted from the first of them."""
    for row in range(len(profiles)):
        curve = curves[row]
        for rank in range(profiles.shape[1] - 1, -1, -1):
            for node in range(len(presence)):
                curve[node] = curve[node] * (1 - presence[node]) + profiles[row, rank]
