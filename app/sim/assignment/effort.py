"""How many users to draw, and how many of each one's sites to list."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.assignment.audience import MOST_RANKS
from app.sim.assignment.tenants import Tenant
from app.sim.layout.servers import Servers

# For so many users and a seed, each one's strongest sites, up to a number of them.
DrawUsers = Callable[[int, int, int], Servers]

PILOT_SEED = 0
_PILOT_USERS = 512
_PILOT_RANKS = (64, 256, 1024)

# The parts of any retailer's hits that may lie beyond the sites listed.
SEARCH_LEAVES_OUT = 0.01
_JUDGE_LEAVES_OUT = 2e-4
# Sites that are already let may leave a user this much further from one than a sample would.
_THINNER, _THINNER_IF_KEPT = 2, 30

_USERS_PER_SITE = 48
_ENTRIES_PER_SITE = 1_280
_FEWEST_USERS = 2**14
_FEW_SITES, _USERS_FOR_FEW_SITES = 14, 2**16
_JUDGES_PER_SITE = 12
_FEWEST_JUDGES = 2**15
# Where less than this share of the users is covered, more are drawn, up to a limit.
_USUAL_COVERAGE, _MOST_FOR_RARE_COVERAGE = 0.4, 2**18


class Effort(NamedTuple):
    users: int
    ranks: int
    judges: int
    """The users on whom the list is measured, which the search does not see."""
    judged_ranks: int
    left_out: float
    """The largest part of a retailer's hits that even those ranks may miss."""


def mean_profile(users: Servers, ranks: int) -> Floats:
    """c_k, for k up to `ranks`."""
    lengths = np.diff(users.offsets)
    rank = np.arange(users.chances.size) - users.offsets[:-1].repeat(lengths)
    return np.asarray(np.bincount(rank, users.chances, ranks) / lengths.size)


def plan_effort(
    draw: DrawUsers, tenants: list[Tenant], sites: int, sites_in_area: int, any_kept: bool
) -> Effort:
    """A few users show how far down their lists the retailers find hits."""
    thinner = _THINNER_IF_KEPT if any_kept else _THINNER
    distinct = {id(tenant): tenant for tenant in tenants}.values()

    def left_out(profile: Floats, thinner: float) -> Floats:
        if not profile[0]:
            return np.append(np.ones(profile.size - 1), 0.0)
        parts = [tenant.paid.left_out(profile, tenant.fraction / thinner) for tenant in distinct]
        return np.asarray(np.max(parts, axis=0))

    for most in _PILOT_RANKS:
        profile = mean_profile(draw(_PILOT_USERS, PILOT_SEED, most), most)
        at_worst = left_out(profile, thinner)
        if at_worst[-1] <= _JUDGE_LEAVES_OUT:
            break
    usually = left_out(profile, 1)
    judged_ranks = min(int((at_worst > _JUDGE_LEAVES_OUT).sum()) + 4, most)
    ranks = min(int((usually > SEARCH_LEAVES_OUT).sum()) + 2, MOST_RANKS)
    users = max(min(_USERS_PER_SITE, _ENTRIES_PER_SITE // ranks) * sites_in_area, _FEWEST_USERS)
    judges = max(_JUDGES_PER_SITE * sites_in_area, _FEWEST_JUDGES)
    # Users who hear hundreds of sites cost more, and differ less.
    judges = max(judges * MOST_RANKS // max(judged_ranks, MOST_RANKS), _FEWEST_JUDGES // 4)
    if sites <= _FEW_SITES:
        users = judges = _USERS_FOR_FEW_SITES
        ranks = judged_ranks = sites
    rarity = max(_USUAL_COVERAGE / max(float(profile[0]), 1e-9), 1.0)
    users, judges = (max(n, int(min(n * rarity, _MOST_FOR_RARE_COVERAGE))) for n in (users, judges))
    return Effort(users // 2 * 2, ranks, judges, max(judged_ranks, ranks), float(usually[-1]))
