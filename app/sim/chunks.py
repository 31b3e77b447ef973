"""One chunk of a simulation, from its own random streams to its sums, by the plan's method."""

import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from weakref import WeakKeyDictionary, proxy

import numpy as np

from app.core.arrays import Floats
from app.sim.hit_counting import Videos, count_hits, cumulative_weights
from app.sim.layout.cover import cover, stack_profiles
from app.sim.layout.kernels import draw_covering_ranks
from app.sim.layout.survey import Setting, Workspace
from app.sim.layout.tree import SiteTree, build_tree
from app.sim.links.drawn import Covering
from app.sim.links.knots import held_by
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.arrays import Integers
from app.sim.numerics.lane_math import Draws, independent_patterns
from app.sim.numerics.presence_nodes import Mixes, fold_ranks, reduce_mixes
from app.sim.numerics.quasi_random import scrambled_points
from app.sim.numerics.replicates import REPLICATES
from app.sim.numerics.vector_math import Bits
from app.sim.plan import Plan
from app.sim.poisson import conditional, direct
from app.sim.tally import Tally

# Each run's sums: of c_k, of what the ranks after those add at each presence, and of any control.
_RunSums = tuple[Floats, Floats, Floats | None]
# Batches of trials: the first's number, the ranks that cover, and where each trial's ranks end.
_Batches = Iterator[tuple[int, Integers, Integers]]

_RANKS_PER_BATCH = 2**18
# A simulation checks the profile, so it takes more sites one by one, and cuts its ranks later.
_TREE_NEGLIGIBLE, _NODE_TOLERANCE = 1e-8, 1e-4
_LINKS_NEGLIGIBLE, _FINENESS = 1e-6, 3.0


class _Trials:
    """What all chunks of a plan share. It lives as long as the plan does."""

    def __init__(self, plan: Plan) -> None:
        self.plan: Plan = proxy(plan)

    def integrated(self, key: Bits, sizes: Integers) -> _RunSums:
        """Runs of so many trials each, with fading integrated out."""
        raise NotImplementedError

    def drawn(self, key: Bits, trials: int) -> _Batches:
        """With fading and activity drawn."""
        raise NotImplementedError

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


class _PoissonTrials(_Trials):
    def integrated(self, key: Bits, sizes: Integers) -> _RunSums:
        points = scrambled_points(key, conditional.DIMENSIONS, sizes)
        return conditional.conditional_sums(
            self.plan.radio, self.plan.site_density, points, sizes, self.mixes.presence
        )

    def drawn(self, key: Bits, trials: int) -> _Batches:
        radio, threshold = self.plan.radio, float(self.plan.radio.sinr_threshold)
        noise = radio.unit_noise(self.plan.site_density)
        setting = direct.Setting(radio.path_loss_exponent / 2, threshold, noise)
        scratch = direct.make_scratch(threshold)

        def draw(first: int, ranks: Integers, ends: Integers) -> int:
            return direct.draw_covering_ranks(key, first, setting, scratch, ranks, ends)

        return _in_batches(draw, trials, len(scratch.powers))


class _TreeTrials(_Trials):
    @cached_property
    def _tree(self) -> tuple[SiteTree, Setting]:
        assert self.plan.sites is not None
        tree = build_tree(self.plan.sites, self.plan.radio.path_loss_exponent)
        return tree, Setting.of(self.plan.radio, _TREE_NEGLIGIBLE, _NODE_TOLERANCE)

    def integrated(self, key: Bits, sizes: Integers) -> _RunSums:
        users = self.plan.scene.place(*scrambled_points(key, 2, sizes))
        each = [cover(*self._tree, run).profile for run in np.split(users, sizes.cumsum()[:-1])]
        return stack_profiles(each), np.zeros((len(sizes), len(self.mixes.presence))), None

    def drawn(self, key: Bits, trials: int) -> _Batches:
        users = self.plan.scene.place(*np.random.default_rng(key).random((2, trials)))
        tree, setting = self._tree
        work = Workspace.of(tree)

        def draw(first: int, ranks: Integers, ends: Integers) -> int:
            return draw_covering_ranks(key, first, users[first:], setting, tree, work, ranks, ends)

        return _in_batches(draw, trials, len(work.loads))


class _LinkTrials(_Trials):
    """Every trial is a user with links of its own."""

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.plan.scene, _FINENESS)

    def integrated(self, key: Bits, sizes: Integers) -> _RunSums:
        sampler, positions = self._sampler, self.plan.scene.place(*scrambled_points(key, 2, sizes))
        order = neighbourly_order(positions)
        sums = sampler.sums(1, np.repeat(np.arange(len(sizes)), sizes)[order], _LINKS_NEGLIGIBLE)
        sampler.hear(positions[order], [self.plan.reception], _link_draws(key), sums)
        curves = np.einsum("rk,kj->rj", sums.drops[0], held_by(sampler.ranks, self.mixes.presence))
        return np.empty((len(sizes), 0)), curves, None

    def drawn(self, key: Bits, trials: int) -> _Batches:
        positions = self.plan.scene.place(*np.random.default_rng(key).random((2, trials)))
        order, draws = neighbourly_order(positions), _link_draws(key)
        ends, room = np.empty(trials, np.int64), int(2 * self.plan.reach * trials) + 4096
        while True:
            ranks = np.empty(room, np.int64)
            found = Covering(ranks, ends)
            self._sampler.hear(positions[order], [self.plan.reception], draws, covering=found)
            if ends[-1] <= room:
                break
            room = int(ends[-1])
        # Back in the order drawn, in which any run of trials is a fair sample of the area.
        place = np.argsort(order)
        counts = np.diff(ends, prepend=0)[place]
        new_ends = np.cumsum(counts)
        source = np.arange(new_ends[-1]) + np.repeat(ends[place] - new_ends, counts)
        yield 0, ranks[source], new_ends


class _OwnCellTrials(_LinkTrials):
    """Only a user's own site serves, so links are drawn only to find it."""

    def _cache_chances(self, key: Bits, along: Floats, across: Floats) -> Floats:
        chances = np.asarray(self.plan.own_caches)
        if len(chances) == 1:
            return chances.repeat(len(along))
        positions = self.plan.scene.place(along, across)
        order = neighbourly_order(positions)
        own = self._sampler.own_sites(positions[order], _link_draws(key))
        return chances[own][np.argsort(order)]

    def integrated(self, key: Bits, sizes: Integers) -> _RunSums:
        chances = self._cache_chances(key, *scrambled_points(key, 2, sizes))
        sums = np.add.reduceat(chances, sizes.cumsum() - sizes)
        return sums[:, None], np.zeros((len(sizes), len(self.mixes.presence))), None

    def drawn(self, key: Bits, trials: int) -> _Batches:
        along, across, luck = np.random.default_rng(key).random((3, trials))
        ends = np.cumsum(luck < self._cache_chances(key, along, across))
        yield 0, np.zeros(ends[-1], np.int64), ends


_TRIALS = {
    "poisson": _PoissonTrials,
    "tree": _TreeTrials,
    "links": _LinkTrials,
    "own_cell": _OwnCellTrials,
}
_prepared: WeakKeyDictionary[Plan, _Trials] = WeakKeyDictionary()
_prepared_lock = threading.Lock()


def run_chunk(plan: Plan, index: int) -> Tally:
    """The same plan and index always give the same tally."""
    with _prepared_lock:
        prepared = _prepared.setdefault(plan, _TRIALS[plan.method](plan))
    trials = plan.chunk_trials(index)
    key = np.random.SeedSequence(plan.seed, spawn_key=(index,)).generate_state(1, Bits)[0]
    if plan.estimator == "direct":
        return Tally(1, trials, _direct_hits(prepared, key, trials), np.zeros(plan.points))

    runs = min(REPLICATES, trials)
    sizes = np.diff(np.arange(runs + 1) * trials // runs)
    presence, shares = prepared.mixes
    if plan.integrates_fading:
        profiles, curves, controls = prepared.integrated(key, sizes)
    else:
        profiles = _covering_counts(prepared, key, sizes)
        curves, controls = np.zeros((runs, len(presence))), None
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


def _direct_hits(prepared: _Trials, key: Bits, trials: int) -> Floats:
    hits, wanted = np.zeros(prepared.plan.points), np.empty(prepared.plan.points)
    nearest_only = prepared.plan.association == "nearest"
    for first, ranks, ends in prepared.drawn(key, trials):
        count_hits(key, first, ranks, ends, nearest_only, prepared.videos, wanted, hits)
    return hits


def _covering_counts(prepared: _Trials, key: Bits, sizes: Integers) -> Floats:
    """Per run, how many trials had at least k covering sites. With M of them the chance of a hit
    is 1 − (1 − p)^M = Σ_{k ≤ M} p (1 − p)^(k−1), so these counts take the place of c_k."""
    batches = prepared.drawn(key, int(sizes.sum()))
    covering = np.concatenate([np.diff(ends, prepend=0) for _, _, ends in batches])
    width = int(covering.max()) + 1
    cells = np.repeat(np.arange(len(sizes)) * width, sizes) + covering
    exactly = np.bincount(cells, minlength=len(sizes) * width).reshape(-1, width)
    return np.asarray(sizes[:, None] - exactly.cumsum(axis=1), np.float64)


def _in_batches(draw: Callable[[int, Integers, Integers], int], trials: int, most: int) -> _Batches:
    """`draw` takes as many trials as it has room for. One has at `most` so many ranks."""
    first, ranks, ends = 0, np.empty(_RANKS_PER_BATCH + most, np.int64), np.empty(trials, np.int64)
    while first < trials:
        count = draw(first, ranks, ends[first:])
        yield first, ranks, ends[first : first + count]
        first += count


def _link_draws(key: Bits) -> Draws:
    """Apart from the streams that `key` gives the videos and the caches."""
    own = np.random.SeedSequence([int(key), 2]).generate_state(1, Bits)[0]
    return Draws(independent_patterns(key), own)
