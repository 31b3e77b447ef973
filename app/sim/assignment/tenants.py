"""What each retailer's caches hold, reduced to what a list of sites depends on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.core import Caching, HitCurve
from app.core.arrays import Floats

# Videos that are held about equally often are taken together.
_LEVELS = 1024


class Stock(NamedTuple):
    """Each of the retailer's sites holds, with the chance `held`, videos of this total weight."""

    weights: Floats
    held: Floats

    def firsts(self, count: int, fraction: float = 1.0) -> Floats:
        """a_j = Σ w b (1 − b)^(j−1): the chance that its j-th site is the first with the video.

        With a `fraction`, j counts all sites, of which it rents that part at random.
        """
        present = fraction * self.held
        return np.asarray((1 - present) ** np.arange(count)[:, None] @ (self.weights * present))

    def left_out(self, profile: Floats, fraction: float) -> Floats:
        """Entry k: the part of a random sample's hits that lies beyond the k + 1 strongest sites.

        `profile` is c_k, which beyond its end is taken to stay at its last value.
        """
        hits = self.firsts(profile.size, fraction) * profile
        beyond = profile[-1] * float(self.weights @ (1 - fraction * self.held) ** profile.size)
        return np.asarray(1 - hits.cumsum() / max(float(hits.sum()) + beyond, 1e-300))


class Tenant(NamedTuple):
    """A retailer that has sites, and its stock as requests weigh it and as bytes do."""

    fraction: float
    requests: Stock
    bytes: Stock
    per_gb: bool

    @property
    def paid(self) -> Stock:
        return self.bytes if self.per_gb else self.requests


def tenants_of(cachings: Sequence[Caching], curve: HitCurve, fractions: Floats) -> list[Tenant]:
    """Each fills its caches as it would for a random sample of that fraction of the sites."""
    known: dict[tuple[int, float], Tenant] = {}
    keys = list(zip(map(id, cachings), fractions.tolist(), strict=True))
    for caching, key in zip(cachings, keys, strict=True):
        if key not in known:
            requests, by_bytes, presence = caching.mix(curve, key[1])
            held = np.minimum(presence / key[1], 1.0)
            stocks = _stock(requests, held), _stock(by_bytes, held)
            known[key] = Tenant(key[1], *stocks, caching.per_gb)
    return [known[key] for key in keys]


def _stock(weights: Floats, held: Floats) -> Stock:
    level = np.ceil(np.sqrt(held) * _LEVELS).astype(np.intp) + (held == 1)
    totals, moments = np.bincount(level, weights), np.bincount(level, weights * held)
    used = moments > 0
    return Stock(totals[used].astype(float), np.minimum(moments[used] / totals[used], 1.0))
