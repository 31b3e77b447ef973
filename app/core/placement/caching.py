"""How one retailer caches: its catalogue, its placement, the cache, the lease and what pays."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.placement.knapsack import Knapsack
from app.core.placement.popularity import Popularity, Ranking
from app.core.placement.rental_curves import (
    Placement,
    PopularityPlacement,
    UniformPlacement,
    pooled,
)
from app.core.placement.storage_lease import StoragePlacement
from app.core.radio.curves import StraightCurve, scaled
from app.core.radio.hit_curve import HitCurve

Lease = Literal["sites", "storage"]
Rental = UniformPlacement | PopularityPlacement | StoragePlacement | Knapsack


class Mix(NamedTuple):
    """For each distinct presence p: the shares of the requests and bytes that have it, and p."""

    requests: Floats
    bytes: Floats
    presence: Floats


class Hits(NamedTuple):
    """The shares of a retailer's requests, and of its bytes, that caches serve."""

    requests: Floats
    bytes: Floats


class Caching(NamedTuple):
    """Everything besides the radio that a rental curve depends on."""

    popularity: Popularity
    placement: Placement
    size: float
    """Q: a whole site's cache, in videos or, with `in_gb`, in GB."""
    in_gb: bool = False
    lease: Lease = "sites"
    """`sites`: τ of the sites, whole. `storage`: τ of the cache at every site."""
    per_gb: bool = False
    """Whether money is per GB, so that g counts bytes and not requests."""

    @property
    def catalogue_room(self) -> float:
        """Σ z_n, in the unit of `size`."""
        if not self.in_gb:
            return self.popularity.videos
        if self.popularity.total_gb is None:
            raise ValueError("a cache in GB needs a catalogue with sizes")
        return self.popularity.total_gb

    @property
    def slots(self) -> float:
        """The cache in videos of the catalogue's mean size."""
        if not self.in_gb:
            return self.size
        sizes = self.popularity.sizes
        if isinstance(sizes, float):
            return self.size / sizes
        return self.size / self.catalogue_room * self.popularity.videos

    def rental(self, curve: HitCurve) -> Rental:
        """g on this hit curve."""
        popularity, placement, size, in_gb, lease, per_gb = self
        if not size > 0:
            raise ValueError("the cache's size must be positive")
        if lease not in ("sites", "storage"):
            raise ValueError("lease must be 'sites' or 'storage'")
        if placement not in ("uniform", "popularity"):
            raise ValueError("placement must be 'uniform' or 'popularity'")
        curve = scaled(curve, popularity.cacheable_share)
        slots, videos, is_straight = self.slots, popularity.videos, isinstance(curve, StraightCurve)
        if placement == "popularity":
            ranking = popularity.ranking(in_gb, per_gb)
        elif not is_straight and (lease == "sites" or slots <= videos * (1 + 1e-12)):
            return UniformPlacement(curve, videos, slots)
        else:
            # All videos fill as one, until a part of the cache holds everything.
            alike = np.broadcast_to(1 / videos, videos)
            ranking = Ranking(alike, None, alike[:1], np.array([float(videos)]))
        room = slots if ranking.rooms is None else size
        if isinstance(curve, StraightCurve):
            return Knapsack(curve, ranking, room, whole_sites=lease == "sites")
        if lease == "storage":
            return StoragePlacement(curve, ranking, room)
        return PopularityPlacement(curve, popularity, room, ranking)

    def mix(self, curve: HitCurve, fraction: float) -> Mix:
        """The presences, as shares of all sites, that a retailer with this fraction chooses.

        Demand that cannot be cached has a presence of 0.
        """
        rental, popularity = self.rental(curve), self.popularity
        if self.placement == "uniform":
            mix = Mix(np.ones(1), np.ones(1), np.array([self._blind_presence(fraction)]))
        else:
            presence, requests, by_bytes = pooled(
                self._presence(rental, fraction), popularity.probabilities, popularity.byte_shares
            )
            mix = Mix(requests, by_bytes, presence)
        if (share := popularity.cacheable_share) == 1:
            return mix
        requests, by_bytes = (np.append(1 - share, share * weights) for weights in mix[:2])
        presence, requests, by_bytes = pooled(np.append(0.0, mix.presence), requests, by_bytes)
        return Mix(requests, by_bytes, presence)

    def hits(self, curve: HitCurve, fractions: ArrayLike, rental: Rental | None = None) -> Hits:
        """Both hit probabilities at each fraction. `rental` saves building that curve again."""
        fractions = np.atleast_1d(np.asarray(fractions, dtype=float))
        rental = rental or self.rental(curve)
        paid = rental.evaluate(fractions)[0]
        if not self.has_two_hit_rates:
            return Hits(paid, paid)
        other = self.unpaid_hits(curve, fractions, rental)
        return Hits(other, paid) if self.per_gb else Hits(paid, other)

    def unpaid_hits(self, curve: HitCurve, fractions: Floats, rental: Rental | None) -> Floats:
        """The hit probability that g is not: by requests under money per GB, else by bytes."""
        rental, popularity = rental or self.rental(curve), self.popularity
        weights = popularity.probabilities if self.per_gb else popularity.byte_shares
        distinct, place = np.unique(fractions, return_inverse=True)
        hits = np.zeros(distinct.size)
        for index in np.flatnonzero(distinct):
            presence = self._presence(rental, float(distinct[index]))
            hits[index] = weights[presence > 0] @ curve.hit(presence[presence > 0])
        return popularity.cacheable_share * hits[place]

    @property
    def has_two_hit_rates(self) -> bool:
        """Whether hits by bytes can differ from hits by requests."""
        return self.placement != "uniform" and isinstance(self.popularity.sizes, np.ndarray)

    def _blind_presence(self, fraction: float) -> float:
        held = self.slots / self.popularity.videos
        return fraction * min(held, 1.0) if self.lease == "sites" else min(fraction * held, 1.0)

    def _presence(self, rental: Rental, fraction: float) -> Floats:
        held = rental.probabilities(fraction)
        return fraction * held if self.lease == "sites" else held
