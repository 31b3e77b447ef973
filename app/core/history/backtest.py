"""What caches of several sizes claim in hindsight, and what they serve when refilled.

A cache holds videos in the order of their views or scores, and a part of the one that fills it.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices, ranges
from app.core.history.refills import Refills
from app.core.history.viewing import History


class Evidence(NamedTuple):
    """By requests or by bytes, with an entry for each cache."""

    in_hindsight: Floats
    achieved: Floats
    turnover: Floats
    """New content in 30 days, over the cache's size."""
    cacheable_share: float


def backtest(
    history: History,
    refills: Refills,
    cache_sizes: Floats,
    sizes_gb: Floats | None = None,
    in_gb: bool = False,
) -> tuple[Evidence, Evidence | None]:
    """By requests and, with the videos' sizes, by bytes. The judged periods must have views."""
    ones = np.ones(refills.order.size)
    if in_gb and sizes_gb is None:
        raise ValueError("a cache in GB needs a catalogue with sizes")
    rooms = sizes_gb if in_gb and sizes_gb is not None else ones
    distinct, places = np.unique(cache_sizes, return_inverse=True)

    def held(videos: Indices, ahead: Floats, weights: Floats) -> Floats:
        return _held(distinct, ahead, rooms[videos], weights)[places]

    def held_in_order(order: Indices, weights: Floats) -> Floats:
        return held(order, rooms[order].cumsum() - rooms[order], weights[order])

    whole = slice(refills.bounds[-1])
    views = None if history.views is None else history.views[whole]
    totals = np.bincount(history.videos[whole], views, ones.size).astype(float)
    by_totals = (-totals).argsort(kind="stable")
    judged, (risen, _, before, after) = refills.standings(rooms)

    def evidence(weights: Floats, content: Floats, capacity: Floats) -> Evidence:
        claimed, asked = totals * weights, judged.views * weights[judged.videos]
        new = held(risen, after, content[risen]) - held(risen, before, content[risen])
        return Evidence(
            np.minimum(held_in_order(by_totals, claimed) / claimed.sum(), 1),
            np.minimum(held(judged.videos, judged.before, asked) / asked.sum(), 1),
            np.maximum(new, 0) / capacity / refills.judged_months,
            min(float(asked[judged.before < np.inf].sum() / asked.sum()), 1),
        )

    by_requests = evidence(ones, rooms, cache_sizes)
    if sizes_gb is None:
        return by_requests, None
    capacity = cache_sizes if in_gb else held_in_order(refills.order[: refills.seen], sizes_gb)
    return by_requests, evidence(sizes_gb, sizes_gb, capacity)


def _held(caches: Floats, ahead: Floats, rooms: Floats, weights: Floats) -> Floats:
    """Σ weight · clip((Q − ahead) / room, 0, 1) for each of the rising sizes Q."""
    begun, whole = caches.searchsorted(ahead, "right"), caches.searchsorted(ahead + rooms)
    held = np.bincount(whole, weights, caches.size + 1)[:-1].cumsum()
    cut = np.flatnonzero(whole > begun)
    entry, cache = ranges(begun[cut], whole[cut] - begun[cut])
    entry = cut[entry]
    parts = (caches[cache] - ahead[entry]) / rooms[entry] * weights[entry]
    return np.asarray(held + np.bincount(cache, parts, caches.size), float)
