"""Reports that list only each period's most watched titles, and so hide the rest of the demand."""

import numpy as np

from app.core.history.viewing import History
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words

_RANK = Words(
    "rank ranking rang rango position pos place platz platzierung puesto posición classement "
    "posizione miejsce место 排名 順位 순위"
)
_FEWEST_STEPS = 3
_FULL_STEPS = 0.9


def top_titles(history: History, table: FileTable) -> int | None:
    """How many titles a period lists, if titles drop out of a list that is ranked or of one length.

    A list of any length that goes down to single views is taken to be whole.
    """
    rows = np.diff(history.starts)
    if history.views is None or len(rows) < 2 or (history.views == 1).all():
        return None
    usual = int(np.bincount(rows).argmax())
    is_even = usual > 0 and np.mean(rows == usual) >= _FULL_STEPS
    if _has_ranks(table):
        is_cut = is_even or history.views.min() != 1
    else:
        is_cut = is_even and len(rows) >= _FEWEST_STEPS
    if not is_cut:
        return None
    width = int(history.videos.max()) + 1
    pairs = np.sort(np.repeat(np.arange(len(rows)) * width, rows) + history.videos)
    listed = np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // width)
    most = int(listed.max())
    if most == np.count_nonzero(np.bincount(history.videos)):
        return None
    return min(most, usual) if is_even else most


def _has_ranks(table: FileTable) -> bool:
    named = (c for c, name in enumerate(table.names) if name == "#" or _RANK.within(name))
    return any("1" in table.filled(c) and table.mostly(c, str.isdecimal) for c in named)
