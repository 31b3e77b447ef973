"""A fixed layout, ready to be asked about any users."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from app.core.arrays import Floats
from app.sim.layout.kernels import add_coverage
from app.sim.layout.survey import Setting, Workspace
from app.sim.layout.tree import SiteTree
from app.sim.numerics.cores import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")


class Coverage(NamedTuple):
    """The users' weighted sum of c_k; each user's Σ c_k · rank_values[k]; the work it took."""

    profile: Floats
    user_values: Floats
    effort: int


def cover(
    tree: SiteTree,
    setting: Setting,
    users: Floats,
    weights: Floats | None = None,
    rank_values: Floats | None = None,
) -> Coverage:
    profile, user_values = np.zeros(len(tree.sites)), np.empty(len(users))
    longest, effort = add_coverage(
        np.require(users, np.float64, ["C", "W"]),
        np.ones(len(users)) if weights is None else np.ascontiguousarray(weights),
        setting,
        tree,
        Workspace.of(tree),
        profile,
        np.empty(0) if rank_values is None else rank_values,
        user_values,
    )
    return Coverage(profile[: max(longest, 1)].copy(), user_values, effort)


def stack_profiles(profiles: Sequence[Floats]) -> Floats:
    """One row each, padded with zeros."""
    rows = np.zeros((len(profiles), max(map(len, profiles))))
    for row, profile in zip(rows, profiles, strict=True):
        row[: len(profile)] = profile
    return rows


def on_all_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Results in the items' order, so that they do not depend on the number of cores."""
    with ThreadPoolExecutor(usable_cores(), thread_name_prefix="layout") as pool:
        return list(pool.map(work, items))
