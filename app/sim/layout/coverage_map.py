"""The hit probability at given positions of a layout."""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.radio.setting import Radio
from app.errors import TooMuchWorkError
from app.sim.layout.cover import cover, on_all_cores
from app.sim.layout.profile import NEGLIGIBLE, NODE_TOLERANCE
from app.sim.layout.survey import Setting
from app.sim.layout.tree import build_tree
from app.sim.layout.users import lattice
from app.sim.numerics.presence_nodes import reduce_mixes

_PARTS = 16
_PILOT_USERS = 48
# Sites and nodes visited: about ten seconds of one core.
_MAX_EFFORT = 1.6e9


def hit_grid(
    sites: Floats, users: Floats, radio: Radio, weights: Floats, presence: Floats
) -> Floats:
    """Σ_n weights[n] Σ_k p_n (1 − p_n)^(k−1) c_k for each of the `users` (..., 2), in metres.

    Raises TooMuchWorkError for many users who each have tens of thousands of sites in reach.
    """
    tree = build_tree(sites, radio.path_loss_exponent)
    setting = Setting.of(radio, NEGLIGIBLE, NODE_TOLERANCE)
    positions = users.reshape(-1, 2)
    pilot = positions[(lattice(_PILOT_USERS)[1] * len(positions)).astype(int)[: len(positions)]]
    effort = cover(tree, setting, pilot).effort / max(len(pilot), 1)
    if effort * len(positions) > _MAX_EFFORT:
        raise TooMuchWorkError(
            f"At this threshold so many sites can cover each position that a map of "
            f"{len(positions):,} would take too long. Lower the resolution to about "
            f"{int(0.8 * math.sqrt(_MAX_EFFORT / effort))}, or raise the threshold.",
            pointer="/resolution",
        )
    # The k-th site has k nearer or equal ones, so its ψ is at least k ln(1 + δ).
    ranks = min(len(sites), int(setting.cutoff / math.log1p(radio.sinr_threshold)) + 1)
    weights, presence = (np.require(array, np.float64, ["C", "W"]) for array in (weights, presence))
    nodes, shares = reduce_mixes(weights, presence, np.array([0, len(presence)]))
    rank_values = np.zeros(ranks)
    for chance, share in zip(nodes, shares[0], strict=True):
        rank_values += share * (1 - chance) ** np.arange(ranks)

    def part(some: Floats) -> Floats:
        return cover(tree, setting, some, rank_values=rank_values).user_values

    hits: Floats = np.concatenate(on_all_cores(part, np.array_split(positions, _PARTS)))
    return np.clip(hits, 0.0, 1.0).reshape(users.shape[:-1])
