"""A layout under the paper's radio, on the k-d tree: its profile and its map."""

import math
from dataclasses import replace

import numpy as np

from app.core.arrays import Floats
from app.core.radio.curves import RARE_PRESENCE
from app.core.radio.setting import Radio
from app.errors import TooMuchWorkError
from app.sim.layout.cover import cover, on_all_cores, stack_profiles
from app.sim.layout.crowded_users import PARTS, WeightedUsers, even_users, focused_users
from app.sim.layout.demand import UserField
from app.sim.layout.profile import Profile, curve_error, hits_at
from app.sim.layout.survey import Setting
from app.sim.layout.tree import SiteTree, build_tree
from app.sim.layout.users import lattice
from app.sim.numerics.presence_nodes import reduce_mix

NEGLIGIBLE = 1e-5
NODE_TOLERANCE = 1e-3

_PILOT_USERS = 128
_NOISE_USERS = 384
_USERS_UP_TO_400_SITES = 2**16
# Effort is counted in sites and nodes visited: that of one user, and a few seconds' worth.
_USUAL_EFFORT = 400
_MAX_EFFORT = 8e8
_PATCHY_COVERAGE = 0.15
_MAP_PARTS, _MAP_PILOT_USERS, _MAX_MAP_EFFORT = 16, 48, 1.6e9


def layout_profile(
    sites: Floats, area: Floats, radio: Radio, field: UserField | None = None
) -> Profile:
    """Average exp(−δν r_k^α) Π_{j≠k} 1/(1 + δ (r_k/r_j)^α) over the users of the `field`, or else
    over users evenly spread in `area`.

    `sites` (n, 2) and the convex `area` (m, 2) are in metres. All sites serve and interfere, inside
    the area or not. The users are a fixed lattice, so the same input gives the same profile.
    """
    tree = build_tree(sites, radio.path_loss_exponent)
    setting = Setting.of(radio, NEGLIGIBLE, NODE_TOLERANCE)
    pilot = cover(tree, setting, even_users(area, _PILOT_USERS, field).positions)
    wanted = _USERS_UP_TO_400_SITES * max(len(sites) / 400, 1) ** (1 / 3)
    # Users who hear many sites cost more, but also differ less from their neighbours.
    effort = pilot.effort / _PILOT_USERS
    wanted *= max(min(_USUAL_EFFORT / effort, 1), 0.1) ** 0.5
    count = int(min(wanted, _MAX_EFFORT / effort)) // 8 * 8
    if field is None and pilot.profile[0] < _PATCHY_COVERAGE * _PILOT_USERS:
        users = focused_users(tree.sites, area, radio, count)
    else:
        users = even_users(area, count, field)

    def part(number: int) -> Floats:
        chosen = users.part == number
        return cover(tree, setting, users.positions[chosen], users.weights[chosen]).profile

    parts = stack_profiles(on_all_cores(part, range(PARTS)))
    coverage = np.minimum.accumulate(np.minimum(parts.sum(axis=0), 1.0))
    kept = max(int(np.count_nonzero(coverage > 1e-8 * coverage[0])), 1)

    # Each half of a pair is a coarser lattice than the whole, so their gaps overstate its error.
    gaps = parts[0::2] - parts[1::2]
    usual, finer = (_on_few(tree, radio, users, _PILOT_USERS, scale) for scale in (1, 0.01))
    rows = _drops([coverage, usual, finer, *gaps])
    ranks = np.arange(1.0, rows.shape[1] + 1)
    _, profit_error = curve_error(ranks, rows[0], rows[3:], 2 * (rows[1] - rows[2]), NEGLIGIBLE)
    sampling, _ = curve_error(ranks, rows[0], rows[3:], 0 * ranks, 0)
    shortcuts, _ = curve_error(ranks, rows[0], rows[:0], rows[1] - rows[2], 0)
    error = sampling + 2 * shortcuts + NEGLIGIBLE * max(coverage[0], NEGLIGIBLE)
    drops, noise_loss = _drops([coverage[:kept]])[0], _noise_loss(tree, radio, users)
    return Profile(ranks[:kept], drops, float(error), profit_error, noise_loss)


def hit_grid(
    sites: Floats, users: Floats, radio: Radio, weights: Floats, presence: Floats
) -> Floats:
    """Σ_n weights[n] Σ_k p_n (1 − p_n)^(k−1) c_k for each of the `users` (..., 2), in metres.

    Raises TooMuchWorkError for many users who each have tens of thousands of sites in reach.
    """
    tree = build_tree(sites, radio.path_loss_exponent)
    setting = Setting.of(radio, NEGLIGIBLE, NODE_TOLERANCE)
    positions = users.reshape(-1, 2)
    few = (lattice(_MAP_PILOT_USERS)[1] * len(positions)).astype(int)[: len(positions)]
    effort = cover(tree, setting, positions[few]).effort / max(len(few), 1)
    if effort * len(positions) > _MAX_MAP_EFFORT:
        raise TooMuchWorkError(
            f"At this threshold so many sites can cover each position that a map of "
            f"{len(positions):,} would take too long. Lower the resolution to about "
            f"{int(0.8 * math.sqrt(_MAX_MAP_EFFORT / effort))}, or raise the threshold.",
            pointer="/resolution",
        )
    # The k-th site has k nearer or equal ones, so its ψ is at least k ln(1 + δ).
    ranks = min(len(sites), int(setting.cutoff / math.log1p(radio.sinr_threshold)) + 1)
    nodes, shares = reduce_mix(weights, presence)
    rank_values = np.zeros(ranks)
    for chance, share in zip(nodes, shares[0], strict=True):
        rank_values += share * (1 - chance) ** np.arange(ranks)

    def part(some: Floats) -> Floats:
        return cover(tree, setting, some, rank_values=rank_values).user_values

    hits: Floats = np.concatenate(on_all_cores(part, np.array_split(positions, _MAP_PARTS)))
    return np.clip(hits, 0.0, 1.0).reshape(users.shape[:-1])


def _drops(profiles: list[Floats]) -> Floats:
    return -np.diff(stack_profiles(profiles), append=0.0)


def _on_few(tree: SiteTree, radio: Radio, users: WeightedUsers, count: int, scale: float) -> Floats:
    """The profile of about `count` users. A `scale` below 1 walks finer and cuts later."""
    few = slice(None, None, max(len(users.part) // count, 1) | 1)
    setting = Setting.of(radio, NEGLIGIBLE * scale, NODE_TOLERANCE * scale)
    shares = users.weights[few] / users.weights[few].sum()
    return cover(tree, setting, users.positions[few], shares).profile


def _noise_loss(tree: SiteTree, radio: Radio, users: WeightedUsers) -> float:
    if not radio.noise_ratio:
        return 0.0
    radios = radio, replace(radio, noise_ratio=0.0)
    rows = _drops([_on_few(tree, one, users, _NOISE_USERS, 10) for one in radios])
    loud, quiet = hits_at(np.arange(1.0, rows.shape[1] + 1), rows, RARE_PRESENCE) + 1e-300
    return max(float(1 - loud / quiet), 0.0)
