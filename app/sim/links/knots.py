"""A profile c_k kept as its drops d_k = c_k − c_(k+1) at some ranks, so that any depth is cheap.

h(p) = Σ d_k (1 − (1 − p)^k). The knots are every rank up to 64, then 32 to each doubling. A drop
between two knots is shared between them.
"""

import numpy as np

from app.core.arrays import Floats
from app.sim.links.paths import LAST_RANK
from app.sim.numerics.jit import formula
from app.sim.numerics.lanes import Lanes, as_words, minimum, to_floats, where

_PER_DOUBLING = 32
_FIRST_DOUBLING = int(np.float32(_PER_DOUBLING).view(np.int32))


def knot_ranks(sites: int = LAST_RANK) -> Floats:
    """From 0 to beyond the number of sites, which weighted links can overshoot."""
    doublings = np.arange(max(min(sites, LAST_RANK).bit_length() - 4, 1))
    within = np.arange(_PER_DOUBLING, dtype=np.float64)
    return np.append(within, np.outer(2**doublings, _PER_DOUBLING + within))


@formula
def knot_place(rank: Lanes, knots: int) -> Lanes:
    """The bits of a float rise evenly within each doubling, as the knots do."""
    beyond = to_floats(as_words(rank) - _FIRST_DOUBLING) * (_PER_DOUBLING / 2**23)
    return minimum(where(rank < _PER_DOUBLING, rank, _PER_DOUBLING + beyond), knots - 1.001)


def held_by(ranks: Floats, presence: Floats) -> Floats:
    """(ranks, presences): (1 − (1 − p)^k) / p, the part of a drop that counts for h(p) / p."""
    p = np.clip(presence, 1e-300, 1 - 1e-16)
    return np.asarray(-np.expm1(np.outer(ranks, np.log1p(-p))) / p)
