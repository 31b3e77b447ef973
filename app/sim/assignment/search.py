"""The search for the list with the most hits, in which nobody does worse than at random."""

from collections.abc import Callable

import numpy as np

from app.core.arrays import Floats
from app.sim.assignment.annealing import Annealing
from app.sim.assignment.audience import audience_of
from app.sim.assignment.effort import PILOT_SEED, SEARCH_LEAVES_OUT, DrawUsers, Effort
from app.sim.assignment.exhaustive import small_audience, try_every_list
from app.sim.assignment.judging import CoverageSums
from app.sim.assignment.quotas import FREE, Quotas, dealt
from app.sim.assignment.rescoring import holdings_of
from app.sim.assignment.swaps import Goal, Pools
from app.sim.numerics.arrays import Flags, Integers

_SEEDS = PILOT_SEED + 1, PILOT_SEED + 2
UNSEEN_SEED = PILOT_SEED + 3

# A retailer's hits are kept this many standard errors above those of a random sample.
_MARGIN = 3.0
_WIDEST_MARGIN = 0.1
_PENALTY = 1_000.0


class Search:
    """`owners` is each site's retailer; the number of retailers stands for "unleased".

    `kept` is the same for sites that stay as they are, and FREE for the others.
    """

    def __init__(
        self,
        draw: DrawUsers,
        effort: Effort,
        firsts: Floats,
        shares: Floats,
        quotas: Quotas,
        in_area: Flags,
        kept: Integers,
    ) -> None:
        retailers = shares.size
        self.owners = np.where(kept == FREE, retailers, kept)
        # Two independent halves show how much of what the search sees is chance.
        halves = [draw(effort.users // 2, seed, effort.ranks) for seed in _SEEDS]
        sums, coverage = CoverageSums.empty(retailers, in_area, effort.ranks), []
        for half in halves:
            sums.add(half, self.owners, in_area, firsts)
            coverage.append(sums.site_coverage)
        self._fractions = quotas.inside / in_area.sum()
        floors = sums.random_hits(firsts, quotas, in_area)
        noise = np.linalg.norm(coverage[0] - coverage[1]) / max(coverage[1].sum(), 1e-300)
        errors = noise * np.sqrt((1 - self._fractions) / np.maximum(self._fractions, 1e-9))
        margins = _MARGIN * errors * np.sqrt(1 + effort.users / effort.judges)
        margins += SEARCH_LEAVES_OUT * (effort.ranks < in_area.size)
        self._goal = Goal(
            np.append(shares, 0.0),
            np.append(floors, 0.0),
            np.append(floors * margins.clip(1e-9, _WIDEST_MARGIN), 0.0) + 1e-100,
            np.append(_PENALTY * max((shares * firsts[:, 0]).max(), 1e-100) / firsts[:, 0], 0.0),
        )
        self._deal(quotas, in_area, kept == FREE, coverage[1])
        audience = audience_of(halves, in_area.size)
        small = small_audience(self._needs, audience) if self._pools.sites.size else audience
        self.is_exhaustive, self._audience = small is not None, small or audience
        self._holdings = holdings_of(self._audience, self.owners, firsts)
        self._annealing: Annealing | None = None

    def _deal(self, quotas: Quotas, in_area: Flags, is_free: Flags, coverage: Floats) -> None:
        """A fair first list. Sites outside the area that nobody hears keep their first owner."""
        pools = []
        for counts, among in zip(quotas, (in_area, ~in_area), strict=True):
            held = np.bincount(self.owners[among & ~is_free], minlength=counts.size + 1)
            free, wanted = np.flatnonzero(among & is_free), counts - held[:-1]
            order = free[(-coverage[free]).argsort(kind="stable")]
            dealt(np.append(wanted, free.size - wanted.sum()), order, self.owners)
            pool = free[in_area[free] | (coverage[free] > 0)]
            pools.append(pool if np.unique(self.owners[pool]).size > 1 else pool[:0])
        sites, sizes = np.concatenate(pools), [pool.size for pool in pools]
        pool_of = np.full(in_area.size, -1)
        pool_of[sites] = np.arange(2).repeat(sizes)
        self._pools = Pools(sites, np.cumsum([0, *sizes]), pool_of)
        hands = quotas.inside.size + 1
        self._needs = np.column_stack([np.bincount(self.owners[p], minlength=hands) for p in pools])

    def run(self, on_progress: Callable[[float], None]) -> None:
        pools, audience, holdings = self._pools, self._audience, self._holdings
        if not pools.sites.size:
            return
        if self.is_exhaustive:
            try_every_list(self._goal, pools, self._needs, audience, holdings)
        elif self._annealing is None:
            self._annealing = Annealing(self._fractions, pools, audience, holdings)
            self._annealing.run(self._goal, on_progress)
        else:
            self._annealing.climb(self._goal)

    def make_up(self, shortfalls: Floats) -> bool:
        """Raise the floors that the list met on the search's users but missed on others, and
        search on. False if that changed nothing."""
        floors, hits = self._goal.floors[:-1], self._holdings.hits[:-1]
        misjudged = (shortfalls > 0) & (hits >= floors)
        if not misjudged.any():
            return False
        floors[misjudged] = (hits + shortfalls)[misjudged]
        before = self.owners.copy()
        self.run(lambda done: None)
        return not np.array_equal(before, self.owners)
