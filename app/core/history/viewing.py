"""Views in the order of time, and their division into the periods between refills."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices

FEWEST_PERIODS = 4
MONTH_DAYS = 30


class History(NamedTuple):
    """Entries of a video and its views, step after step. A step is a day, a week or a month.

    Only what happened is listed, so memory is in proportion to the entries.
    """

    videos: NDArray[np.uint32]
    """Each entry's place in the catalogue. A video may have several entries in one step."""
    views: Floats | None
    """Each entry's views, above 0; None if each entry is one request, in the order of time."""
    steps: NDArray[np.int64]
    """The numbers of the steps that the source lists, rising from 0."""
    starts: NDArray[np.int64]
    """Where the entries of each of those steps begin, and where the last ends."""
    step_days: int = 1
    """A month counts as 30 days."""

    @property
    def days(self) -> int:
        return (int(self.steps[-1]) + 1) * self.step_days

    def periods(self, refresh_days: int) -> Indices:
        """Where the entries of each whole period begin, and where the last ends.

        A step cannot be divided, so it belongs to the period that holds its middle.
        """
        if refresh_days < self.step_days:
            raise ValueError("a period cannot be shorter than a step")
        period_of = (2 * self.steps + 1) * self.step_days // (2 * refresh_days)
        return self.starts[period_of.searchsorted(np.arange(self.days // refresh_days + 1))]

    def totals(self, start: int, stop: int) -> tuple[Indices, Floats]:
        """The videos among these entries, rising, and the views of each."""
        if self.views is None:
            videos, counts = np.unique(self.videos[start:stop], return_counts=True)
            return videos.astype(np.intp), counts.astype(float)
        videos, places = np.unique(self.videos[start:stop], return_inverse=True)
        views = np.bincount(places, self.views[start:stop], videos.size)
        return videos.astype(np.intp), views.astype(float)
