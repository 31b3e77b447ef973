"""Some thousands of JSON records as columns. A nested member has a name such as "tags.height"."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app import limits
from app.codes import Fault
from app.ingest.formats.frames import column_text
from app.ingest.formats.grid import number_text
from app.ingest.notes import RowNumbers, refusal

Record = dict[str, Any]
Numbered = tuple[int, Record]
Places = NDArray[np.int16]

_MAX_DEPTH = 3
_MAX_CELLS = 100_000_000
_TYPES: dict[frozenset[type], type[pl.DataType]] = {
    frozenset({str}): pl.String,
    frozenset({int}): pl.Int64,
    frozenset({float}): pl.Float64,
}


class _Piece(NamedTuple):
    """The values of one member, and the places in the batch of the records that have it."""

    places: Places
    values: pl.Series


@dataclass(frozen=True, slots=True)
class Batch:
    """Only the members that are present are held, since some files have hundreds of rare ones."""

    numbers: RowNumbers
    pieces: dict[str, list[_Piece]]

    @classmethod
    def of(cls, rows: list[Numbered]) -> "Batch | None":
        if not rows:
            return None
        pieces: dict[str, list[_Piece]] = {}
        places = np.arange(len(rows), dtype=np.int16)
        for name, piece in _pieces([record for _, record in rows], places, "", 1):
            pieces.setdefault(name, []).append(piece)
        return cls(np.array([number for number, _ in rows], np.int64), pieces)

    @property
    def names(self) -> list[str]:
        """In the order of the first records to have them."""
        return sorted(self.pieces, key=lambda name: min(p.places[0] for p in self.pieces[name]))

    def column(self, name: str) -> pl.Series:
        """The cells as text, which is empty where a record lacks the member."""
        cells = pl.repeat("", len(self.numbers), eager=True)
        for places, values in self.pieces.get(name, ()):
            text = column_text(values)
            cells = text if len(text) == len(cells) else cells.scatter(places.astype(int), text)
        return cells

    def frame(self, names: list[str]) -> pl.DataFrame:
        return pl.DataFrame({str(place): self.column(name) for place, name in enumerate(names)})


def check_size(rows: int, columns: int) -> None:
    too_wide = columns > limits.MAX_UPLOAD_COLUMNS
    if too_wide or rows > limits.MAX_UPLOAD_ROWS or rows * columns > _MAX_CELLS:
        raise refusal(Fault.too_many_rows, "The JSON file has too many records or properties.")


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        # An escape can spell half a surrogate pair, which no reply could carry.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else json.dumps(value)


def _pieces(
    records: list[Record], places: Places, prefix: str, depth: int
) -> Iterator[tuple[str, _Piece]]:
    keys = dict.fromkeys(chain.from_iterable(records))
    check_size(0, len(keys))
    for key in keys:
        try:
            values, held = [record[key] for record in records], places
        except KeyError:
            having = [i for i, record in enumerate(records) if key in record]
            values, held = [records[i][key] for i in having], places[having]
        types = frozenset(map(type, values))
        if dict in types and depth < _MAX_DEPTH:
            nested = np.array([_is_group(value) for value in values])
            inner = [values[i] for i in np.flatnonzero(nested)]
            yield from _pieces(inner, held[nested], f"{prefix}{key[:100]}.", depth + 1)
            values, held = [values[i] for i in np.flatnonzero(~nested)], held[~nested]
        if values:
            yield cell_text(prefix + key), _Piece(held, _series(values, types))


def _is_group(value: Any) -> bool:
    """Whether a value is an object whose members are columns; a geometry stays in one cell."""
    return isinstance(value, dict) and not ("type" in value and "coordinates" in value)


def _series(values: list[Any], types: frozenset[type]) -> pl.Series:
    if kind := _TYPES.get(types - {type(None)}):
        try:
            return pl.Series(values, dtype=kind)
        except (OverflowError, TypeError, UnicodeError):
            pass
    try:
        return pl.Series([cell_text(value) for value in values], dtype=pl.String)
    except RecursionError as error:
        raise refusal(Fault.damaged_file, "A value in the JSON is nested too deeply.") from error
