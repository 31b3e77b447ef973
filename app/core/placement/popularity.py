"""How requests spread over videos, file groups and retailers."""

from functools import cached_property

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


class Popularity:
    """A catalogue's request probabilities t_n, a Zipf law's computed only when needed."""

    def __init__(self, videos: int, exponent: float = 0.0, known: Floats | None = None) -> None:
        if videos < 1 or not exponent >= 0:
            raise ValueError("a catalogue needs videos >= 1 and exponent >= 0")
        self.videos = videos
        self._exponent = exponent
        self._known = known

    @classmethod
    def zipf(cls, videos: int, exponent: float) -> "Popularity":
        return cls(videos, exponent)

    @classmethod
    def from_views(cls, views: ArrayLike) -> "Popularity":
        """From counts in any order and on any scale; ties and zeros are allowed."""
        probabilities = normalised(views, "views")
        return cls(probabilities.size, known=probabilities)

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
