"""The `where` option: the values that a column may have."""

import unicodedata
from functools import lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Fault
from app.ingest.notes import listing, quoted, refusal
from app.ingest.vocabulary import fold, visible

_REMEMBERED_VALUES = 4096


def _key(value: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", visible(value)).casefold().split())


class Condition:
    """The values that one column may have; it remembers others, to explain a miss."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._wanted: dict[str, str] = {}
        self._matched: set[str] = set()
        self._seen: dict[str, None] = {}
        self._key = lru_cache(_REMEMBERED_VALUES)(_key)

    def accept(self, value: str) -> None:
        self._wanted[_key(value)] = value

    def passes(self, cells: pl.Series) -> NDArray[np.bool_]:
        values = cells.unique(maintain_order=True)
        if len(self._seen) < _REMEMBERED_VALUES:
            self._seen |= dict.fromkeys(values.head(_REMEMBERED_VALUES))
        # The key of plain ASCII is its lower case, so only other values need a closer look.
        likely = values.str.to_lowercase().is_in(list(self._wanted))
        likely |= values.str.contains("[^ -~]|  ")
        passed = [value for value in values.filter(likely) if self._key(value) in self._wanted]
        self._matched.update(map(self._key, passed))
        return cells.is_in(passed).to_numpy()

    def check_matched(self) -> None:
        for key, value in self._wanted.items():
            if key not in self._matched:
                alike = sorted(self._seen, key=lambda seen: fold(value) not in fold(seen))
                message = (
                    f"No row has {quoted(value)} in the column {quoted(self._label)}, "
                    f"which holds {listing(alike, 20) or 'nothing'}."
                )
                raise refusal(Fault.no_rows, message, "where")
