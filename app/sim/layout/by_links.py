"""Any radio, on a layout or on Poisson sites, from drawn links: its profile and its map."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.core.arrays import Floats
from app.core.radio.curves import RARE_PRESENCE
from app.core.radio.model import Reception
from app.radio_kinds import POWER_LAW, Fading
from app.sim.layout.cover import on_all_cores
from app.sim.layout.profile import Profile, curve_error, hits_at
from app.sim.layout.scene import Scene
from app.sim.layout.users import lattice
from app.sim.links.kernel import CELL
from app.sim.links.knots import held_by
from app.sim.links.outputs import DropSums
from app.sim.links.paths import LAST_RANK
from app.sim.links.sampler import Sampler, neighbourly_order
from app.sim.numerics.lane_math import Draws, even_patterns
from app.sim.numerics.lanes import WIDTH
from app.sim.numerics.presence_nodes import reduce_mix
from app.sim.numerics.vector_math import Bits

# Without fading a user is covered or not, so users differ more.
_USERS = {"rayleigh": 96 * 1024, "none": 256 * 1024}
# Among more sites, neighbours in the sample have less in common and cancel less of each other.
_MANY_SITES = 2000
_PARTS = 16
_PAIRS_PER_PART = 8
_CELLS_PER_NOISE_CELL = 16
_NOISE_PARTS = 4
_NEGLIGIBLE = 3e-4
# Shares of h: for rounding and cut ranks, and for the bands, which count only under a light load.
_ROUNDING, _BANDING = 2e-4, 1e-3
_MAP_NEGLIGIBLE, _MOST_MAP_DRAWS = 1e-3, 16 * CELL
# Of one core. The finest map of the largest layout takes a few times as long.
_MAP_SECONDS = 3.0


def usual_users(scene: Scene, fading: Fading) -> int:
    """Enough for an error of 0.003."""
    is_large = scene.sites is not None and len(scene.sites) > _MANY_SITES
    return _USERS[fading] * (3 if is_large else 2) // 2


class Sample:
    """The users of a scene. They and their links are the same for every reception, and as far as
    can be for every radio, so that a sweep is smooth. Another `seed` gives independent links."""

    def __init__(self, scene: Scene, users: int, seed: int = 0, fineness: float = 1.0) -> None:
        if scene.sites is None and scene.links.propagation == POWER_LAW:
            density = scene.site_density * scene.links.shadowing_density_factor
            scene = replace(scene, links=replace(scene.links, shadowing_db=0), site_density=density)
        self.sampler = Sampler(scene, fineness)
        self._equipped = float(scene.with_cache.mean())
        self._keys = np.random.SeedSequence(seed).generate_state(_PARTS, Bits)
        positions = scene.place(*lattice(users))
        if scene.sites is not None:
            positions = positions[neighbourly_order(positions)]
        # A cell's two tiles take its users in turn, so they are two samples of the same ground.
        self._cells = positions.reshape(-1, WIDTH, 2, 2).swapaxes(1, 2).reshape(-1, CELL, 2)

    def profiles(self, receptions: Sequence[Reception]) -> list[Profile]:
        parts = on_all_cores(
            lambda part: self._sum_part(part, receptions, LAST_RANK), range(_PARTS)
        )
        ranks, losses = self.sampler.ranks, self._noise_losses(receptions)
        users = len(self._cells) * CELL
        profiles = []
        for index, reception in enumerate(receptions):
            rows = np.concatenate([part.drops[index] for part in parts]) / users
            doubts = sum(part.doubts[index] for part in parts) / np.float64(users)
            # A kind of user that is this rare may not have been drawn at all.
            doubts[1] += 3 / users
            drops = rows.sum(axis=0)
            if reception.handover_margin_db is not None and self._equipped == 1:
                drops /= drops.sum()  # The own site always serves, whatever the rounding.
            floor = _ROUNDING + _BANDING * (1 - reception.load) ** 4
            error = curve_error(ranks, drops, rows[0::2] - rows[1::2], doubts, floor)
            kept = (drops > 0) & (ranks > 0)
            loss = losses.get(reception, 0.0)
            profiles.append(Profile(ranks[kept], drops[kept], *error, loss))
        return profiles

    def coverages(self, receptions: Sequence[Reception]) -> Floats:
        """c_1 for each reception: the share of users that their strongest site covers."""

        def work(part: int) -> Floats:
            return np.asarray(self._sum_part(part, receptions, 1).drops.sum(axis=(1, 2)))

        return np.asarray(np.sum(on_all_cores(work, range(_PARTS)), 0) / (len(self._cells) * CELL))

    def _noise_losses(self, receptions: Sequence[Reception]) -> dict[Reception, float]:
        """From some of the users, with the noise and without. Few caches need more of them."""
        noisy = [one for one in receptions if one.noise_power_w]
        if not noisy:
            return {}
        both = [*noisy, *(replace(one, noise_power_w=0.0) for one in noisy)]
        stride = math.ceil(_CELLS_PER_NOISE_CELL * self._equipped) or 1
        few = np.array_split(self._cells[::stride], _NOISE_PARTS)

        def work(part: int) -> Floats:
            return np.asarray(self._sum(few[part], both, part, LAST_RANK).drops.sum(axis=1))

        drops = np.sum(on_all_cores(work, range(_NOISE_PARTS)), axis=0)
        hits = [float(hits_at(self.sampler.ranks, row, RARE_PRESENCE)) + 1e-30 for row in drops]
        pairs = zip(noisy, hits, hits[len(noisy) :], strict=False)
        return {reception: max(1 - loud / quiet, 0.0) for reception, loud, quiet in pairs}

    def _sum_part(self, part: int, receptions: Sequence[Reception], most_ranks: int) -> DropSums:
        return self._sum(np.array_split(self._cells, _PARTS)[part], receptions, part, most_ranks)

    def _sum(
        self, cells: Floats, receptions: Sequence[Reception], part: int, most_ranks: int
    ) -> DropSums:
        tiles = np.arange(2 * len(cells)) % (2 * _PAIRS_PER_PART if most_ranks > 1 else 1)
        sums = self.sampler.sums(len(receptions), np.repeat(tiles, WIDTH), _NEGLIGIBLE, most_ranks)
        draws = Draws(even_patterns(), self._keys[part])
        self.sampler.hear(cells.reshape(-1, 2), receptions, draws, sums)
        return sums


def sampled_hits(
    scene: Scene,
    reception: Reception,
    reach: float,
    users: Floats,
    weights: Floats,
    presence: Floats,
) -> tuple[Floats, float]:
    """Σ_n weights[n] h(presence[n]) at each of the `users` (n, 2), over many draws of the links.

    Also three standard errors, where they are largest. About `reach` sites cover a user.
    """
    assert scene.sites is not None
    user_seconds = 2e-6 + 5e-9 * math.sqrt(len(scene.sites)) + 2e-8 * min(reach, 100)
    affordable = _MAP_SECONDS / user_seconds / len(users)
    draws = min(max(int(affordable) // CELL * CELL, WIDTH), _MOST_MAP_DRAWS)
    sampler, order = Sampler(scene), neighbourly_order(users)
    nodes, shares = reduce_mix(weights, presence)
    knot_values = np.einsum("kj,j->k", held_by(sampler.ranks, nodes), shares[0])
    keys = np.random.SeedSequence(0).generate_state(_PARTS, Bits)

    def part(number: int) -> Floats:
        positions = np.repeat(users[np.array_split(order, _PARTS)[number]], draws, axis=0)
        sums = sampler.sums(1, np.zeros(len(positions), np.int64), _MAP_NEGLIGIBLE)
        sums = sums._replace(knot_values=knot_values, user_values=np.zeros(len(positions)))
        sampler.hear(positions, [reception], Draws(even_patterns(), keys[number]), sums)
        values = sums.user_values.reshape(-1, draws)
        return np.array([values.mean(axis=1), values.std(axis=1, ddof=1)])

    means, deviations = np.hstack(on_all_cores(part, range(_PARTS)))
    error = 3 * float(deviations.max()) / math.sqrt(draws)
    return np.clip(means[np.argsort(order)], 0.0, 1.0), error
