"""A layout's profile c_k: the chance that the k-th nearest site covers a user of the area."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats
from app.core.radio.setting import Radio
from app.sim.layout.cover import cover, on_all_cores, stack_profiles
from app.sim.layout.crowded_users import PARTS, even_users, focused_users
from app.sim.layout.survey import Setting
from app.sim.layout.tree import SiteTree, build_tree
from app.sim.numerics.presence_nodes import fold_ranks

NEGLIGIBLE = 1e-5
NODE_TOLERANCE = 1e-3

_PILOT_USERS = 128
_USERS_UP_TO_400_SITES = 2**16
# Effort is counted in sites and nodes visited: that of one user, and a few seconds' worth.
_USUAL_EFFORT = 400
_MAX_EFFORT = 8e8
_PATCHY_COVERAGE = 0.15
_CHECKED_PRESENCE = np.geomspace(1e-5, 1, 41)


@dataclass(frozen=True)
class Profile:
    """c_k, non-increasing and cut where it is negligible, and an estimate, meant to be on the high
    side, of the largest absolute error of h(p) = Σ p (1 − p)^(k−1) c_k over all p."""

    coverage: Floats
    error: float


def layout_profile(sites: Floats, area: Floats, radio: Radio) -> Profile:
    """Average exp(−δν r_k^α) Π_{j≠k} 1/(1 + δ (r_k/r_j)^α) over users evenly spread in `area`.

    `sites` (n, 2) and the convex `area` (m, 2) are in metres. All sites serve and interfere, inside
    the area or not. The users are a fixed lattice, so the same input gives the same profile.
    """
    tree = build_tree(sites, radio.path_loss_exponent)
    setting = Setting.of(radio, NEGLIGIBLE, NODE_TOLERANCE)
    pilot = cover(tree, setting, even_users(area, _PILOT_USERS).positions)
    wanted = _USERS_UP_TO_400_SITES * max(len(sites) / 400, 1) ** (1 / 3)
    # Users who hear many sites cost more, but also differ less from their neighbours.
    effort = pilot.effort / _PILOT_USERS
    wanted *= max(min(_USUAL_EFFORT / effort, 1), 0.1) ** 0.5
    count = int(min(wanted, _MAX_EFFORT / effort)) // 8 * 8
    if pilot.profile[0] < _PATCHY_COVERAGE * _PILOT_USERS:
        users = focused_users(tree.sites, area, radio, count)
    else:
        users = even_users(area, count)

    def part(number: int) -> Floats:
        chosen = users.part == number
        return cover(tree, setting, users.positions[chosen], users.weights[chosen]).profile

    parts = stack_profiles(on_all_cores(part, range(PARTS)))
    coverage = np.minimum.accumulate(np.minimum(parts.sum(axis=0), 1.0))
    kept = max(int(np.count_nonzero(coverage > 1e-8 * coverage[0])), 1)

    # Each half of a pair is a coarser lattice than the whole, so their gaps overstate its error.
    gaps = _hit_curves(parts[0::2] - parts[1::2])
    sampling = 3 * np.linalg.norm(gaps, axis=0).max()
    sample = slice(None, None, max(len(users.part) // _PILOT_USERS, 1) | 1)
    shortcuts = _shortcut_error(tree, radio, users.positions[sample], users.weights[sample])
    floor = NEGLIGIBLE * max(coverage[0], NEGLIGIBLE)
    return Profile(coverage[:kept].copy(), float(sampling + 2 * shortcuts + floor))


def _hit_curves(profiles: Floats) -> Floats:
    curves = np.zeros((len(profiles), len(_CHECKED_PRESENCE)))
    fold_ranks(profiles, _CHECKED_PRESENCE, curves)
    return curves * _CHECKED_PRESENCE


def _shortcut_error(tree: SiteTree, radio: Radio, users: Floats, weights: Floats) -> float:
    """How far h moves, for a sample of users, with a finer tree walk and a later cut."""
    shares = weights / weights.sum()
    profiles = [
        cover(tree, Setting.of(radio, NEGLIGIBLE * scale, NODE_TOLERANCE * scale), users, shares)
        for scale in (1, 0.01)
    ]
    usual, finer = _hit_curves(stack_profiles([covered.profile for covered in profiles]))
    return float(np.abs(usual - finer).max())
