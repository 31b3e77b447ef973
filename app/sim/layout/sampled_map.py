"""The hit probability at given positions of a layout, for a radio whose links are drawn."""

import math
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Reception
from app.sim.layout.cover import on_all_cores
from app.sim.layout.scene import Scene
from app.sim.links.kernel import CELL
from app.sim.links.knots import held_by
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.lane_math import Draws, even_patterns
from app.sim.numerics.lanes import WIDTH
from app.sim.numerics.presence_nodes import reduce_mixes
from app.sim.numerics.vector_math import Bits

_PARTS = 16
_NEGLIGIBLE = 1e-3
_MOST_DRAWS = 16 * CELL
# Of one core. The finest map of the largest layout takes a few times as long.
_USUAL_SECONDS = 3.0


class SampledHits(NamedTuple):
    hits: Floats
    error: float
    """Three standard errors, at the position where they are largest."""


def sampled_hits(
    scene: Scene,
    reception: Reception,
    reach: float,
    users: Floats,
    weights: Floats,
    presence: Floats,
) -> SampledHits:
    """Σ_n weights[n] h(presence[n]) at each of the `users` (n, 2), over many draws of the links.

    `reach` is about the number of sites that cover a user.
    """
    assert scene.sites is not None
    user_seconds = 2e-6 + 5e-9 * math.sqrt(len(scene.sites)) + 2e-8 * min(reach, 100)
    affordable = _USUAL_SECONDS / user_seconds / len(users)
    draws = min(max(int(affordable) // CELL * CELL, WIDTH), _MOST_DRAWS)
    sampler, order = Sampler(scene), neighbourly_order(users)
    weights, presence = (np.require(array, np.float64, ["C", "W"]) for array in (weights, presence))
    nodes, shares = reduce_mixes(weights, presence, np.array([0, len(presence)]))
    knot_values = np.einsum("kj,j->k", held_by(sampler.ranks, nodes), shares[0])
    keys = np.random.SeedSequence(0).generate_state(_PARTS, Bits)

    def part(number: int) -> Floats:
        positions = np.repeat(users[np.array_split(order, _PARTS)[number]], draws, axis=0)
        sums = sampler.sums(1, np.zeros(len(positions), np.int64), _NEGLIGIBLE)
        sums = sums._replace(knot_values=knot_values, user_values=np.zeros(len(positions)))
        sampler.hear(positions, [reception], Draws(even_patterns(), keys[number]), sums)
        values = sums.user_values.reshape(-1, draws)
        return np.array([values.mean(axis=1), values.std(axis=1, ddof=1)])

    means, deviations = np.hstack(on_all_cores(part, range(_PARTS)))
    error = 3 * float(deviations.max()) / math.sqrt(draws)
    return SampledHits(np.clip(means[np.argsort(order)], 0.0, 1.0), error)
