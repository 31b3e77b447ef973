"""A cache that is refilled every R days with the videos that were most watched of late.

After each period, a video's score is its old score times 2^(−R/H), plus its views in that period.
All scores fade alike, so only a video that was just watched can overtake another. Each score that
a video ever has therefore takes one fixed place in a single order, and a video's rank is the
number of the earlier places that are taken at the time. The work follows the entries, not the
periods times the videos.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.history.viewing import FEWEST_PERIODS, MONTH_DAYS, History

# Logarithms that differ by this share of the largest differ only in how their sums were rounded.
_TIED = 2e-15
_BLOCK = 32


class Standing(NamedTuple):
    """For each period and video watched in it: the room ahead when the period began and ended.

    The room ahead of a video that was never seen before is infinite.
    """

    videos: Indices
    views: Floats
    before: Floats
    after: Floats


class Forecast(NamedTuple):
    """What a refilled cache can count on."""

    order: Indices
    """All videos in their last order; those never seen come last."""
    shares: Floats
    """t_k: the share of all views that goes to the k-th of them. It adds up to at most 1."""
    new_videos: Floats
    """How many videos enter a cache of 0, 1, 2 … videos in 30 days."""

    @property
    def by_video(self) -> Floats:
        """The shares in the catalogue's order."""
        shares = np.empty_like(self.shares)
        shares[self.order] = self.shares
        return shares


class _Line:
    """Places in a fixed order, each empty or holding some room."""

    def __init__(self, places: int) -> None:
        self._rooms = np.zeros((places // _BLOCK + 1, _BLOCK))
        self._within = np.zeros((len(self._rooms), _BLOCK + 1))
        self._totals, self._earlier = np.zeros((2, len(self._rooms)))

    def move(self, old: Indices, new: Indices, rooms: Floats | float) -> None:
        self._rooms.flat[old], self._rooms.flat[new] = 0.0, rooms
        is_changed = np.zeros(len(self._rooms), bool)
        is_changed[old // _BLOCK] = is_changed[new // _BLOCK] = True
        blocks = np.flatnonzero(is_changed)
        sums = self._rooms[blocks].cumsum(axis=1)
        self._within[blocks, 1:], self._totals[blocks] = sums, sums[:, -1]
        np.cumsum(self._totals[:-1], out=self._earlier[1:])

    def ahead_of(self, places: Indices) -> Floats:
        blocks = places // _BLOCK
        ahead: Floats = self._earlier[blocks] + self._within.flat[places + blocks]
        return ahead


def _best_first(logarithms: Floats, owners: Indices, videos: int) -> Indices:
    """Of tied scores, that of the earlier video comes first."""
    order = (-logarithms).argsort()
    falls = -np.diff(logarithms[order], prepend=np.inf)
    levels: Indices = (falls > _TIED * np.abs(logarithms).max(initial=1.0)).cumsum()
    return order[np.argsort(levels * videos + owners[order])]


class Refills:
    """The rankings of `videos` videos. The first half of the periods only warms up."""

    def __init__(
        self, history: History, videos: int, refresh_days: int, half_life_days: float
    ) -> None:
        self.bounds = history.periods(refresh_days)
        """Where each period's entries begin, and where the last ends."""
        self.periods = self.bounds.size - 1
        if self.periods < FEWEST_PERIODS or not half_life_days > 0:
            raise ValueError(f"it takes {FEWEST_PERIODS} periods, and a half-life above 0")
        self.warming = self.periods // 2
        self.judged_months = (self.periods - self.warming) * refresh_days / MONTH_DAYS
        self._videos = videos

        # log₂ of the score, without the fading that all videos share.
        scores = np.full(videos, -np.inf)
        self._judged: list[tuple[Indices, Floats]] = []
        listed: list[tuple[Indices, Floats]] = []
        for period in range(self.periods):
            if period == self.warming - 1:
                seen = np.flatnonzero(scores > -np.inf)
                listed.append((seen, scores[seen]))
            watched, views = history.totals(*self.bounds[period : period + 2])
            fresh = np.log2(views) + (period - self.warming) * refresh_days / half_life_days
            scores[watched] = fresh = np.logaddexp2(scores[watched], fresh)
            if period >= self.warming - 1:
                self._judged.append((watched, views))
                listed.append((watched, fresh))

        owners, logarithms = map(np.concatenate, zip(*listed, strict=True))
        order = _best_first(logarithms, owners, videos)
        places = np.empty_like(order)
        places[order] = np.arange(order.size)
        self._first = listed[0][0]
        self._places = np.split(places, np.cumsum([its.size for its, _ in listed[:-1]]))
        last = np.full(videos, order.size) + np.arange(videos)
        for (watched, _), taken in zip(listed, self._places, strict=True):
            last[watched] = taken
        self.order = last.argsort()
        """All videos in their last order; those never seen come last."""
        self.seen = int(np.count_nonzero(last < order.size))

    def standings(self, rooms: Floats | None = None) -> tuple[Standing, Standing]:
        """Those of the judged periods, and of the videos that rose in the refill before each.

        By default every video takes a room of 1.
        """
        line, held = _Line(sum(map(len, self._places))), np.full(self._videos, -1)

        def move(videos: Indices, places: Indices) -> None:
            old = held[videos]
            line.move(old[old >= 0], places, 1.0 if rooms is None else rooms[videos])
            held[videos] = places

        move(self._first, self._places[0])
        periods = []
        for (videos, views), places in zip(self._judged, self._places[1:], strict=True):
            old = held[videos]
            before = np.where(old < 0, np.inf, line.ahead_of(np.maximum(old, 0)))
            if videos.size:
                move(videos, places)
            periods.append((videos, views, before, line.ahead_of(places)))
        columns = [np.concatenate(column) for column in zip(*periods, strict=True)]
        # The first is the last period of warming up, and no judged period follows the last.
        start, stop = periods[0][0].size, columns[0].size - periods[-1][0].size
        rising = np.flatnonzero(columns[3][:stop] < columns[2][:stop])
        judged, risen = (
            [column[part] for column in columns] for part in (slice(start, None), rising)
        )
        return Standing(*judged), Standing(*risen)

    def forecast(self) -> Forecast:
        """The judged views by the rank that their video had, made non-increasing."""
        from scipy.optimize import isotonic_regression

        def by_rank(ranks: Floats, weights: Floats | None = None) -> Floats:
            known = np.minimum(ranks, self._videos).astype(np.intp)
            return np.bincount(known, weights, self._videos + 1)[:-1].astype(float)

        judged, risen = self.standings()
        views = isotonic_regression(by_rank(judged.before, judged.views), increasing=False).x
        entered = np.append(0, (by_rank(risen.after) - by_rank(risen.before)).cumsum())
        shares = np.maximum(views, 0) / (judged.views.sum() or 1.0)
        return Forecast(self.order, shares, entered / self.judged_months)
