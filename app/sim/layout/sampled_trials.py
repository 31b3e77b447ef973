"""A chunk's trials for a radio whose links are drawn."""

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Reception
from app.sim.layout.scene import Scene
from app.sim.links.drawn import Covering
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.arrays import Integers
from app.sim.numerics.lane_math import Draws, independent_patterns
from app.sim.numerics.quasi_random import scrambled_points
from app.sim.numerics.vector_math import Bits

# A simulation checks the profile, so it takes more sites one by one, and cuts its ranks later.
_FINENESS = 3.0
_NEGLIGIBLE = 1e-6


class SampledTrials:
    """Every trial is a user with links of its own. `reach` is about the sites that cover one."""

    def __init__(self, scene: Scene, reception: Reception, reach: float) -> None:
        self._scene, self._receptions, self._reach = scene, [reception], reach
        self._sampler = Sampler(scene, _FINENESS)
        self.ranks = self._sampler.ranks

    def drops(self, key: Bits, sizes: Integers) -> Floats:
        """(runs, ranks): each run's sum of c_k − c_(k+1), with fading integrated out."""
        positions = self._scene.place(*scrambled_points(key, 2, sizes))
        order = neighbourly_order(positions)
        sums = self._sampler.sums(1, np.repeat(np.arange(len(sizes)), sizes)[order], _NEGLIGIBLE)
        self._sampler.hear(positions[order], self._receptions, self._draws(key), sums)
        return np.asarray(sums.drops[0])

    def covering(self, key: Bits, trials: int) -> Covering:
        """The ranks that cover each trial's user, with fading and activity drawn."""
        positions = self._scene.place(*np.random.default_rng(key).random((2, trials)))
        order, draws = neighbourly_order(positions), self._draws(key)
        ends, room = np.empty(trials, np.int64), int(2 * self._reach * trials) + 4096
        while True:
            ranks = np.empty(room, np.int64)
            found = Covering(ranks, ends)
            self._sampler.hear(positions[order], self._receptions, draws, covering=found)
            if ends[-1] <= room:
                break
            room = int(ends[-1])
        # Back in the order drawn, in which any run of trials is a fair sample of the area.
        place = np.argsort(order)
        counts = np.diff(ends, prepend=0)[place]
        new_ends = np.cumsum(counts)
        source = np.arange(new_ends[-1]) + np.repeat(ends[place] - new_ends, counts)
        return Covering(ranks[source], new_ends)

    @staticmethod
    def _draws(key: Bits) -> Draws:
        """Apart from the streams that `key` gives the videos and the caches."""
        own = np.random.SeedSequence([int(key), 2]).generate_state(1, Bits)[0]
        return Draws(independent_patterns(key), own)
