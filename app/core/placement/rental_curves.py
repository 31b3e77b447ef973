"""The placement layer: from a hit curve h(p) to g(τ) = Σ t_n h(τ b_n).

g is the hit probability of a retailer that rents the fraction τ of the sites and puts video n,
of popularity t_n, on each of them with probability b_n.
"""

from typing import Literal, Protocol

import numpy as np

from app.core.arrays import Floats
from app.core.placement.popularity import Popularity, Ranking
from app.core.placement.waterfill import WaterFilling
from app.core.radio.curves import StraightCurve
from app.core.radio.hit_curve import HitCurve

Placement = Literal["uniform", "popularity"]


class RentalCurve(Protocol):
    """All that the market sees: g, increasing and concave on [0, 1] with g(0) = 0, and g′."""

    @property
    def convex_below(self) -> float:
        """The τ up to which g′ is known to be convex. 0 is always safe, but bounds cost more."""

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g(τ) and g′(τ), for a one-dimensional array."""


class UniformPlacement:
    """The paper's blind caches: b_n = Q/N for every video, so popularity has no effect."""

    convex_below = 1.0

    def __init__(self, curve: HitCurve, videos: int, cache_size: float) -> None:
        self.curve = curve
        self.site_density = curve.site_density
        self.videos = videos
        self.cache_size = min(cache_size, videos)
        self.held = self.cache_size / videos

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        presence = self.held * fractions
        slope = self.held * self.curve.initial_slope * np.exp(-self.curve.decay(presence))
        return self.curve.hit(presence), slope

    def invert(self, slopes: Floats) -> Floats:
        """The fractions at which g′(τ) / g′(0) takes these values, cut off at 1."""
        decay = np.abs(np.log(np.maximum(slopes, 1e-300)))
        full = self.curve.decay(self.held)
        presence = self.curve.at_decay(np.minimum(decay, full))[0]
        return np.where(decay < full, (presence / self.held).clip(0.0, 1.0), 1.0)

    def probabilities(self, fraction: float) -> Floats:
        return np.full(self.videos, self.held)


class PopularityPlacement:
    """Caches filled so as to maximise g at each τ. Videos of equal worth are treated alike.

    `cache_size` is in the unit of the `ranking`'s rooms; by default, in videos.
    """

    def __init__(
        self,
        curve: HitCurve,
        popularity: Popularity,
        cache_size: float,
        ranking: Ranking | None = None,
    ) -> None:
        self.site_density = curve.site_density
        self._ranking = ranking = ranking or popularity.ranking()
        self._cache_size = cache_size
        watched = ranking.ranked.size
        self._solver: WaterFilling | UniformPlacement
        if cache_size < ranking.watched_room:
            self._solver = WaterFilling(curve, ranking.ranked, cache_size, ranking.ranked_rooms)
            # While the elasticity of h′ rises, a larger τ never makes a partial video full. Every
            # other change of regime bends g′ upwards, and g′ is convex between changes.
            self.convex_below = curve.regular_below
        else:
            self._solver = UniformPlacement(curve, watched, watched)
            self.convex_below = 1.0

    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        return self._solver.evaluate(fractions)

    def probabilities(self, fraction: float) -> Floats:
        """b_n in the catalogue's order. Videos nobody watches share whatever room is left."""
        ranking, size = self._ranking, self._cache_size
        if isinstance(self._solver, WaterFilling):
            return self._solver.probabilities(ranking.worth, fraction, size, ranking.rooms)
        return ranking.with_unwatched(size)


def rental_curve(
    curve: HitCurve, popularity: Popularity, placement: Placement, cache_size: float
) -> UniformPlacement | PopularityPlacement:
    """g for caches of `cache_size` videos. A cache larger than the catalogue holds all of it."""
    if not cache_size > 0:
        raise ValueError("cache_size must be positive")
    if isinstance(curve, StraightCurve) or popularity.cacheable_share != 1:
        raise ValueError("for a straight curve or a cacheable share, use Caching.rental")
    if placement == "uniform":
        return UniformPlacement(curve, popularity.videos, cache_size)
    if placement == "popularity":
        return PopularityPlacement(curve, popularity, cache_size)
    raise ValueError("placement must be 'uniform' or 'popularity'")


def request_mix(
    curve: HitCurve,
    popularity: Popularity,
    placement: Placement,
    cache_size: float,
    fraction: float,
) -> tuple[Floats, Floats]:
    """The weight in requests of each distinct presence p = τ b_n, and those presences.

    The weights sum to 1, and g(τ) = Σ weight · h(presence).
    """
    rental = rental_curve(curve, popularity, placement, cache_size)
    if isinstance(rental, UniformPlacement):
        return np.ones(1), np.array([fraction * rental.held])
    presence, weights = pooled(fraction * rental.probabilities(fraction), popularity.probabilities)
    return weights, presence


def pooled(presence: Floats, *weights: Floats) -> list[Floats]:
    """The distinct presences of the videos that have weight, then each weight summed over them."""
    distinct, group = np.unique(presence, return_inverse=True)
    sums = [np.asarray(np.bincount(group, weight), dtype=float) for weight in weights]
    return [column[sums[0] > 0] for column in (distinct, *sums)]
