"""One chunk of a simulation, from its own random streams to its sums."""

import threading
from collections.abc import Iterator
from functools import cached_property
from weakref import WeakKeyDictionary, proxy

import numpy as np

from app.core.arrays import Floats
from app.sim.hit_counting import Videos, count_hits, cumulative_weights
from app.sim.layout import kernels as layout_kernels
from app.sim.layout.cover import cover, stack_profiles
from app.sim.layout.sampled_trials import SampledTrials
from app.sim.layout.survey import Setting, Workspace
from app.sim.layout.tree import SiteTree, build_tree
from app.sim.links.knots import held_by
from app.sim.numerics.arrays import Integers
from app.sim.numerics.presence_nodes import Mixes, fold_ranks, reduce_mixes
from app.sim.numerics.quasi_random import scrambled_points
from app.sim.numerics.replicates import REPLICATES
from app.sim.numerics.vector_math import Bits
from app.sim.plan import Plan
from app.sim.poisson import conditional, direct
from app.sim.tally import Tally

_RANKS_PER_BATCH = 2**18
_NEGLIGIBLE = 1e-8
_NODE_TOLERANCE = 1e-4


class _Prepared:
    """What all chunks of a plan share. It lives as long as the plan does."""

    def __init__(self, plan: Plan) -> None:
        self.plan: Plan = proxy(plan)
        self.setting = Setting.of(plan.radio, _NEGLIGIBLE, _NODE_TOLERANCE)

    @cached_property
    def tree(self) -> SiteTree:
        assert self.plan.sites is not None
        return build_tree(self.plan.sites, self.plan.radio.path_loss_exponent)

    @cached_property
    def sampled(self) -> SampledTrials:
        return SampledTrials(self.plan.scene, self.plan.reception, self.plan.reach)

    @cached_property
    def mixes(self) -> Mixes:
        """In units of each point's ceiling."""
        plan = self.plan
        presence, shares = reduce_mixes(plan.weights, plan.presence, plan.offsets)
        if plan.integrates_fading and not plan.serves_by_rank:
            # Only one site can cover, and it serves whatever the nearer ones hold.
            presence, shares = np.zeros(1), shares.sum(axis=1, keepdims=True)
        return Mixes(presence, shares / np.where(plan.ceilings > 0, plan.ceilings, 1.0)[:, None])

    @cached_property
    def videos(self) -> Videos:
        plan = self.plan
        return Videos(cumulative_weights(plan.weights, plan.offsets), plan.presence, plan.offsets)


_prepared: WeakKeyDictionary[Plan, _Prepared] = WeakKeyDictionary()
_prepared_lock = threading.Lock()


def run_chunk(plan: Plan, index: int) -> Tally:
    """The same plan and index always give the same tally."""
    with _prepared_lock:
        prepared = _prepared.setdefault(plan, _Prepared(plan))
    trials = plan.chunk_trials(index)
    key = np.random.SeedSequence(plan.seed, spawn_key=(index,)).generate_state(1, Bits)[0]
    if plan.estimator == "direct":
        return Tally(1, trials, _direct_hits(prepared, key, trials), np.zeros(plan.points))

    runs = min(REPLICATES, trials)
    sizes = np.diff(np.arange(runs + 1) * trials // runs)
    presence, shares = prepared.mixes
    curves, controls = np.zeros((runs, len(presence))), None
    if not plan.integrates_fading:
        profiles = _covering_counts(prepared, key, sizes)
    elif plan.model:
        sampled, profiles = prepared.sampled, np.empty((runs, 0))
        curves = np.einsum("rk,kj->rj", sampled.drops(key, sizes), held_by(sampled.ranks, presence))
    elif plan.area is not None:
        users = plan.scene.place(*scrambled_points(key, 2, sizes))
        each_run = np.split(users, sizes.cumsum()[:-1])
        covered = [cover(prepared.tree, prepared.setting, run) for run in each_run]
        profiles = stack_profiles([run.profile for run in covered])
    else:
        points = scrambled_points(key, conditional.DIMENSIONS, sizes)
        profiles, curves, controls = conditional.conditional_sums(
            plan.radio, plan.site_density, points, sizes, presence
        )
    fold_ranks(profiles, presence, curves)
    run_sums = np.einsum("ij,rj->ir", shares, curves)
    if controls is not None and runs > 1:
        run_sums = _controlled(run_sums, controls, sizes)
    sums = run_sums.sum(axis=1)
    residuals = run_sums - sums[:, None] * (sizes / trials)
    return Tally(1, trials, sums, (residuals**2).sum(axis=1) * runs / max(runs - 1, 1))


def _controlled(run_sums: Floats, controls: Floats, sizes: Integers) -> Floats:
    """Take from each run what its control's departure from the mean explains. The coefficient
    comes from the other runs alone, so it is independent of that departure and adds no bias."""
    others = run_sums.sum(axis=1, keepdims=True) - run_sums
    coefficient = np.clip(others / np.maximum(controls.sum() - controls, 1e-100), 0.0, 1.0)
    return np.asarray(run_sums - coefficient * (controls - sizes))


def _direct_hits(prepared: _Prepared, key: Bits, trials: int) -> Floats:
    hits, wanted = np.zeros(prepared.plan.points), np.empty(prepared.plan.points)
    nearest_only = prepared.plan.association == "nearest"
    for first, ranks, ends in _covering_ranks(prepared, key, trials):
        count_hits(key, first, ranks, ends, nearest_only, prepared.videos, wanted, hits)
    return hits


def _covering_counts(prepared: _Prepared, key: Bits, sizes: Integers) -> Floats:
    """Per run, how many trials had at least k covering sites. With M of them the chance of a hit
    is 1 − (1 − p)^M = Σ_{k ≤ M} p (1 − p)^(k−1), so these counts take the place of c_k."""
    batches = _covering_ranks(prepared, key, int(sizes.sum()))
    covering = np.concatenate([np.diff(ends, prepend=0) for _, _, ends in batches])
    width = int(covering.max()) + 1
    cells = np.repeat(np.arange(len(sizes)) * width, sizes) + covering
    exactly = np.bincount(cells, minlength=len(sizes) * width).reshape(-1, width)
    return np.asarray(sizes[:, None] - exactly.cumsum(axis=1), np.float64)


def _covering_ranks(
    prepared: _Prepared, key: Bits, trials: int
) -> Iterator[tuple[int, Integers, Integers]]:
    """Batches of trials with fading drawn: the first's number, the covering ranks, their ends."""
    plan, radio = prepared.plan, prepared.plan.radio
    if plan.model:
        yield 0, *prepared.sampled.covering(key, trials)
        return
    ends = np.empty(trials, np.int64)
    if plan.area is None:
        threshold = float(radio.sinr_threshold)
        setting = direct.Setting(
            radio.path_loss_exponent / 2, threshold, radio.unit_noise(plan.site_density)
        )
        scratch = direct.make_scratch(threshold)
        ranks = np.empty(_RANKS_PER_BATCH + len(scratch.powers), np.int64)

        def draw(first: int) -> int:
            return direct.draw_covering_ranks(key, first, setting, scratch, ranks, ends[first:])
    else:
        users = plan.scene.place(*np.random.default_rng(key).random((2, trials)))
        tree, work = prepared.tree, Workspace.of(prepared.tree)
        ranks = np.empty(_RANKS_PER_BATCH + len(work.loads), np.int64)

        def draw(first: int) -> int:
            return layout_kernels.draw_covering_ranks(
                key, first, users[first:], prepared.setting, tree, work, ranks, ends[first:]
            )

    first = 0
    while first < trials:
        count = draw(first)
        yield first, ranks, ends[first : first + count]
        first += count
