"""The search for a good list: cool down by the model of overlaps, then climb by exact gains."""

from collections.abc import Callable
from itertools import count

import numpy as np

from app.core.arrays import Floats
from app.sim.assignment.audience import Audience
from app.sim.assignment.overlaps import model_worths, overlaps_of
from app.sim.assignment.rescoring import Holdings, measure_worths, score
from app.sim.assignment.swaps import Goal, Pools, Stage, swap_sites, value_each

# Temperatures, in standard deviations of what a site is worth. While climbing, they only decide
# which exchanges are promising enough to be re-scored.
_COOLING = [*np.geomspace(0.25, 0.01, 10).tolist(), 0.003, 0.0005]
_CLIMBING = [0.03, 0.03, 0.01, 0.002]
_OFFERS_PER_STAGE = 200_000
_FEWEST_ROUNDS = 80
_MOST_ROUNDS = 1_500
_MOST_STARTS = 6
_RESCORINGS_PER_SITE = 6
_FEWEST_RESCORINGS = 4_000_000
# Up to so many retailers, the model is corrected by exact worths before each climb.
_MOST_MEASURED = 20
# A shortfall must outweigh any gain in the end, but so steep a wall would freeze the cooling.
_COOLING_PENALTY = 0.003


class Annealing:
    """A search that leaves its best list in `holdings`."""

    def __init__(self, fractions: Floats, pools: Pools, audience: Audience, holdings: Holdings):
        self._pools, self._audience, self._holdings = pools, audience, holdings
        self._overlaps = overlaps_of(audience, holdings, fractions)
        self._worths = np.empty_like(self._overlaps.alone)
        self._seeds = count()
        rounds = max(_OFFERS_PER_STAGE // pools.sites.size, _FEWEST_ROUNDS)
        self._rounds = min(rounds, _MOST_ROUNDS)
        self._starts = min(rounds // self._rounds, _MOST_STARTS)

    def run(self, goal: Goal, on_progress: Callable[[float], None]) -> None:
        """Few sites are cooled several times over, and the best result is kept."""
        holdings, retailers = self._holdings, np.arange(self._holdings.hits.size)
        gentle = goal._replace(penalties=goal.penalties * _COOLING_PENALTY)
        results, values = [], np.empty(retailers.size)
        for start in range(self._starts):
            self._worths[:] = self._overlaps.alone
            model_worths(holdings.owners, self._overlaps, self._worths)
            scale = self._scale(goal)
            for done, heat in enumerate(_COOLING):
                self._swap(gentle, heat * scale, 0)
                score(self._audience, holdings)
                on_progress((start + done / (len(_COOLING) + len(_CLIMBING))) / self._starts)
            self.climb(goal)
            value_each(holdings.hits, retailers, goal, values)
            results.append((float(values.sum()), holdings.owners.copy()))
        holdings.owners[:] = max(results, key=lambda result: result[0])[1]
        score(self._audience, holdings)

    def climb(self, goal: Goal) -> None:
        """Make only exchanges that are exact gains on the search's users."""
        rescorings = max(_RESCORINGS_PER_SITE * self._audience.users.size, _FEWEST_RESCORINGS)
        # On a large layout the later passes add little, and each measures every site.
        for heat in _CLIMBING[1::2] if self._rounds == _FEWEST_ROUNDS else _CLIMBING:
            if goal.weights.size <= _MOST_MEASURED:
                measure_worths(self._pools.sites, self._audience, self._holdings, self._worths)
            self._swap(goal, heat * self._scale(goal), rescorings)

    def _scale(self, goal: Goal) -> float:
        return float((self._worths[self._pools.sites].std(axis=0) * goal.weights).max())

    def _swap(self, goal: Goal, temperature: float, rescorings: int) -> None:
        rounds = min(self._rounds, 2 * _FEWEST_ROUNDS) if rescorings else self._rounds
        stage = Stage(next(self._seeds), rounds, temperature, rescorings)
        swap_sites(
            stage, goal, self._pools, self._overlaps, self._worths, self._audience, self._holdings
        )
