"""Reports that list only each period's most watched titles, and so hide the rest of the demand."""

import numpy as np

from app.core.arrays import Floats
from app.core.history.viewing import History
from app.ingest.counts.units import time_counted_unit
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import BYTES, Words

_RANK = Words(
    "rank ranking rang rango position pos place platz platzierung puesto posición classement "
    "posizione miejsce место 排名 順位 순위"
)
_FEWEST_STEPS = 3
_FULL_STEPS = 0.9
_DROPPED_TITLES = 0.02
_MANY_VIEWS = 5
_LONG_VIEW_S, _LONG_VIEW_BYTES = 2 * 3600, 5e9
_NEGLIGIBLE = 1e-3


def top_titles(history: History, counts: Floats, table: FileTable, column: int) -> int | None:
    """The most titles that a period lists, if titles drop out of lists that are cut short.

    Such lists are of one length, or end far above a single view. `counts` are those of all rows.
    """
    rows, views = np.diff(history.starts), history.views
    if views is None or (views == 1).all():
        return None
    if len(rows) < (2 if _has_ranks(table) else _FEWEST_STEPS):
        return None
    usual = int(np.bincount(rows).argmax())
    is_even = usual > 0 and np.mean(rows == usual) >= _FULL_STEPS
    floor = np.median(np.minimum.reduceat(views, history.starts[:-1][rows > 0]))
    ends_high = counts.all() and floor >= _MANY_VIEWS * _one_view(views, table.names[column])
    if not (is_even or ends_high):
        return None
    width = int(history.videos.max()) + 1
    pairs = np.sort(np.repeat(np.arange(len(rows)) * width, rows) + history.videos)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    listed = np.bincount(pairs // width)
    next_time = pairs[: -listed[-1]] + width
    dropped = np.count_nonzero(pairs.take(pairs.searchsorted(next_time), mode="clip") != next_time)
    return int(listed.max()) if dropped > (not is_even) * _DROPPED_TITLES * len(next_time) else None


def _one_view(views: Floats, name: str) -> float:
    """The most that a single view may add to these counts, which may be scaled up or be shares."""
    if unit_s := time_counted_unit(name):
        return _LONG_VIEW_S / unit_s
    if BYTES.within(name):
        return _LONG_VIEW_BYTES
    if (views % 1 == 0).all() and views.max() < 2**53:
        return float(np.gcd.reduce(views.astype(np.int64)))
    return float(max(np.diff(np.unique(views), prepend=0).min(), _NEGLIGIBLE * views.max()))


def _has_ranks(table: FileTable) -> bool:
    named = (c for c, name in enumerate(table.names) if name == "#" or _RANK.within(name))
    return any("1" in table.filled(c) and table.mostly(c, str.isdecimal) for c in named)
