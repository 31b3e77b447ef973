"""How one retailer caches: its catalogue, its placement, the cache, the lease and what pays."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.placement.popularity import Popularity, Ranking
from app.core.placement.rental_curves import (
    Placement,
    PopularityPlacement,
    UniformPlacement,
    pooled,
)
from app.core.placement.storage_lease import StoragePlacement
from app.core.radio.hit_curve import HitCurve

Lease = Literal["sites", "storage"]
Rental = UniformPlacement | PopularityPlacement | StoragePlacement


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
        slots, videos = self.slots, popularity.videos
        if placement == "uniform":
            if lease == "sites" or slots <= videos * (1 + 1e-12):
                return UniformPlacement(curve, videos, slots)
            # A part of the cache holds everything, and until then all videos fill as one.
            alike = np.broadcast_to(1 / videos, videos)
            whole = Ranking(alike, None, alike[:1], np.array([float(videos)]))
            return StoragePlacement(curve, whole, slots)
        if placement != "popularity":
            raise ValueError("placement must be 'uniform' or 'popularity'")
        ranking = popularity.ranking(in_gb, per_gb)
        room = slots if ranking.rooms is None else size
        if lease == "storage":
            return StoragePlacement(curve, ranking, room)
        return PopularityPlacement(curve, popularity, room, ranking)

    def mix(self, curve: HitCurve, fraction: float) -> Mix:
        """The presences, as shares of all sites, that a retailer with this fraction chooses."""
        rental, popularity = self.rental(curve), self.popularity
        if self.placement == "uniform":
            return Mix(np.ones(1), np.ones(1), np.array([self._blind_presence(fraction)]))
        presence, requests, by_bytes = pooled(
            _presence(rental, fraction), popularity.probabilities, popularity.byte_shares
        )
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
            presence = _presence(rental, float(distinct[index]))
            hits[index] = weights[presence > 0] @ curve.hit(presence[presence > 0])
        return hits[place]

    @property
    def has_two_hit_rates(self) -> bool:
        """Whether hits by bytes can differ from hits by requests."""
        return self.placement != "uniform" and isinstance(self.popularity.sizes, np.ndarray)

    def _blind_presence(self, fraction: float) -> float:
        held = self.slots / self.popularity.videos
        return fraction * min(held, 1.0) if self.lease == "sites" else min(fraction * held, 1.0)


def _presence(rental: Rental, fraction: float) -> Floats:
    held = rental.probabilities(fraction)
    return held if isinstance(rental, StoragePlacement) else fraction * held
