"""How requests spread over videos, file groups and retailers."""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats


def zipf(count: int, exponent: float) -> Floats:
    """Probabilities proportional to 1 / rank^exponent, for ranks 1 to `count`."""
    if count < 1 or not exponent >= 0:
        raise ValueError("a Zipf law needs count >= 1 and exponent >= 0")
    weights: Floats = np.arange(1.0, count + 1) ** -float(exponent)
    return weights / float(weights.sum())


def normalised(weights: ArrayLike, name: str = "weights") -> Floats:
    """Non-negative weights on any scale, divided by their sum."""
    values = np.asarray(weights, dtype=float)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{name} must be a list of at least one number")
    largest = float(values.max())
    if not (0 < largest < np.inf and values.min() >= 0):
        raise ValueError(f"{name} must be finite, not negative, and not all zero")
    scaled = values / largest
    return scaled / float(scaled.sum())


class Ranking(NamedTuple):
    """Videos by their worth w_n / z_n: what a hit on one counts for, over the room it takes."""

    worth: Floats
    """In the catalogue's order, scaled so that Σ z_n · worth_n = 1."""
    rooms: Floats | None
    """z_n in the catalogue's order; None if every video takes one slot."""
    ranked: Floats
    """The positive worths, largest first."""
    ranked_rooms: Floats | None

    @property
    def watched_room(self) -> float:
        """The room that all the videos with requests take."""
        rooms = self.ranked_rooms
        return self.ranked.size if rooms is None else float(rooms.cumsum()[-1])

    def without_ties(self, room: float = np.inf) -> tuple[Floats, Floats]:
        """The distinct worths, and the room that the videos of each take together. Those beyond
        the one that overfills `room` are left out."""
        ranked, rooms = self.ranked, self.ranked_rooms
        last = room if rooms is None else float(rooms.cumsum().searchsorted(room, "right"))
        if last < ranked.size:
            ranked = ranked[: ranked.size - ranked[::-1].searchsorted(ranked[int(last)])]
        starts = np.flatnonzero(np.diff(ranked, prepend=np.inf))
        rooms = np.ones(ranked.size) if rooms is None else rooms[: ranked.size]
        return ranked[starts], np.add.reduceat(rooms, starts)

    def room_of(self, held: Floats) -> float:
        """Σ z_n · held_n."""
        return float(held.sum() if self.rooms is None else self.rooms @ held)

    def with_unwatched(self, room: float) -> Floats:
        """Every watched video held, and the others sharing what is left of `room`."""
        others = self.room_of(np.asarray(self.worth == 0, dtype=float))
        spare = min(max(room - self.watched_room, 0.0) / others, 1.0) if others else 0.0
        return np.where(self.worth > 0, 1.0, spare)


class Popularity:
    """A catalogue's request probabilities t_n, a Zipf law's computed only when needed.

    `sizes` are in GB: None if unknown, one number if all are equal, or one for each video.
    The t_n are shares of the requests that a cache can serve, which are `cacheable_share` of all.
    """

    cacheable_share = 1.0

    def __init__(self, videos: int, exponent: float = 0.0, known: Floats | None = None) -> None:
        if videos < 1 or not exponent >= 0:
            raise ValueError("a catalogue needs videos >= 1 and exponent >= 0")
        self.videos = videos
        self._exponent = exponent
        self._known = known
        self.sizes: Floats | float | None = None
        self._rankings: dict[tuple[bool, bool], Ranking] = {}

    @classmethod
    def zipf(cls, videos: int, exponent: float) -> "Popularity":
        return cls(videos, exponent)

    @classmethod
    def from_views(cls, views: ArrayLike) -> "Popularity":
        """From counts in any order and on any scale; ties and zeros are allowed."""
        probabilities = normalised(views, "views")
        return cls(probabilities.size, known=probabilities)

    def with_sizes(self, sizes: ArrayLike) -> "Popularity":
        """The same requests for videos of these sizes in GB: one for all, or one each."""
        values = np.asarray(sizes, dtype=float)
        if values.shape not in ((), (self.videos,)):
            raise ValueError(f"sizes must be one number, or {self.videos}: one for each video")
        smallest, largest = float(values.min()), float(values.max())
        if not 0 < smallest <= largest < np.inf:
            raise ValueError("sizes must be positive and finite")
        sized = Popularity(self.videos, self._exponent, self._known)
        sized.sizes = smallest if smallest == largest else values
        sized.cacheable_share = self.cacheable_share
        return sized

    def with_cacheable_share(self, share: float) -> "Popularity":
        """The same videos, if only this share of the demand is for them and the rest is missed."""
        if not 0 < share <= 1:
            raise ValueError("the cacheable share must be above 0 and at most 1")
        partial = copy(self)
        partial.cacheable_share = share
        return partial

    @cached_property
    def total_gb(self) -> float | None:
        if isinstance(self.sizes, np.ndarray):
            return float(self.sizes.sum())
        return self.sizes and self.sizes * self.videos

    @cached_property
    def gb_per_request(self) -> float | None:
        if isinstance(self.sizes, np.ndarray):
            return float(self.sizes @ self.probabilities)
        return self.sizes

    @cached_property
    def byte_shares(self) -> Floats:
        """Each video's share of the bytes requested; t_n if the sizes are equal or unknown."""
        if isinstance(self.sizes, np.ndarray):
            return normalised(self.sizes * self.probabilities)
        return self.probabilities

    def ranking(self, in_gb: bool = False, per_gb: bool = False) -> Ranking:
        """The order of merit when room is in GB or in videos, and money per GB or per video."""
        if not isinstance(self.sizes, np.ndarray) or not (in_gb or per_gb):
            return Ranking(self.probabilities, None, self.ranked, None)
        if (in_gb, per_gb) not in self._rankings:
            rooms = self.sizes if in_gb else None
            if rooms is None:
                worth = self.byte_shares
            else:
                # The size cancels under money per GB; leaving it out keeps ties exact.
                worth = self.probabilities / (rooms @ self.probabilities if per_gb else rooms)
            order = (-worth).argsort()[: np.count_nonzero(worth)]
            ranked_rooms = None if rooms is None else rooms[order]
            self._rankings[in_gb, per_gb] = Ranking(worth, rooms, worth[order], ranked_rooms)
        return self._rankings[in_gb, per_gb]

    @cached_property
    def probabilities(self) -> Floats:
        """t_n in the catalogue's order."""
        return zipf(self.videos, self._exponent) if self._known is None else self._known

    @cached_property
    def ranked(self) -> Floats:
        """The positive t_n, largest first."""
        ranked = self.probabilities if self._known is None else -np.sort(-self.probabilities)
        return ranked[: np.count_nonzero(ranked)]

    def file_groups(self, cache_size: int) -> Floats:
        """The paper's p_f: the popularity of each run of `cache_size` videos, by rank."""
        ranked = np.pad(self.ranked, (0, self.videos - self.ranked.size))
        return np.add.reduceat(ranked, np.arange(0, self.videos, cache_size))
