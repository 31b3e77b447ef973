"""A grid with its header found: columns by name or number, and one filtered pass over the rows."""

import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import polars as pl

from app import limits
from app.errors import InvalidInputError
from app.ingest.formats.grid import Grid, Row
from app.ingest.notes import (
    Note,
    RowNumbers,
    choice,
    counted,
    left_out,
    listing,
    quoted,
    refusal,
    row_list,
)
from app.ingest.tables.header import Header, is_value
from app.ingest.tables.numbers import has_digit
from app.ingest.vocabulary import fold, words

_TOLERATED_SHIFTS = 0.01
_REMEMBERED_VALUES = 4096


@dataclass(frozen=True, slots=True)
class Selection:
    """The cells of some columns, with the number of the row that each came from."""

    rows: RowNumbers
    cells: dict[int, list[str]]
    notes: list[Note]


@dataclass(frozen=True, slots=True)
class Columns:
    """The trimmed text of some columns, with the number of the row that each cell came from."""

    rows: RowNumbers
    cells: dict[int, pl.Series]
    notes: list[Note]


class Table:
    def __init__(self, grid: Grid, sample: list[Row], header: Header) -> None:
        self.grid = grid
        self.header = header
        self.above = [row for row in sample if row[0] < (header.row or 0)]
        self.sample = [cells for number, cells in sample if number > (header.row or 0)]
        self.width = max([len(header.names), *map(len, self.sample)])
        self.names = [
            " ".join(name.replace("\0", "").lstrip("\ufeff").split()) for name in header.names
        ]
        self.names += [""] * (self.width - len(self.names))
        self.encoding: str | None = None
        self.notes = list(grid.notes)

    @cached_property
    def labels(self) -> list[str]:
        """What an option must say to get each column: its name if that is enough, or its number."""
        uses: dict[str, int] = {}
        for name in self.names:
            uses[fold(name)] = uses.get(fold(name), 0) + 1
        return [
            name if 0 < len(name) <= limits.MAX_NAME_LENGTH and uses[fold(name)] == 1 else str(i)
            for i, name in enumerate(self.names, start=1)
        ]

    @cached_property
    def filled_columns(self) -> list[int]:
        return sorted({i for cells in self.sample for i, cell in enumerate(cells) if cell})

    def labels_of(self, columns: Iterable[int]) -> list[str]:
        return [self.labels[column] for column in columns]

    def sample_of(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self.sample]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether most sampled cells pass a test, not counting gaps such as "n/a"."""
        cells = [cell for cell in self.sample_of(column) if cell]
        numeric = [cell for cell in cells if has_digit(cell)]
        words_used = len(set(cells).difference(numeric))
        passed = sum(bool(test(cell)) for cell in numeric)
        return passed > 0 and passed >= (len(numeric) + words_used) / 2

    def column(self, reference: str, option: str) -> int:
        """The column that an option gives by name, in any case, or by number from 1."""
        reference = reference.strip()
        keys: list[Callable[[str], object]] = [str, fold, _letters_and_digits]
        for key in keys:
            wanted = key(reference)
            found = [i for i, name in enumerate(self.names) if wanted and key(name) == wanted]
            if len(found) == 1:
                return found[0]
            if found:
                message = f"Several columns are called {quoted(reference)}; give its number."
                raise self._column_choice(message, option, [str(i + 1) for i in found])
        if reference.isdecimal() and len(reference) < 9 and 1 <= int(reference) <= self.width:
            return int(reference) - 1
        message = f"The table has no column {quoted(reference)}."
        raise self._column_choice(message, option, self.labels_of(self.filled_columns))

    @staticmethod
    def _column_choice(message: str, option: str, labels: list[str]) -> InvalidInputError:
        if option == "where":
            return refusal("unknown_column", f"{message} It has {listing(labels, 40)}.", option)
        return choice("unknown_column", message, {option: labels})

    def read(self, columns: Iterable[int], where: Sequence[str]) -> Columns:
        """Read these columns from every row that passes the `where` conditions."""
        found = self.select(columns, where)
        cells = {c: pl.Series(v, dtype=pl.String).str.strip_chars() for c, v in found.cells.items()}
        return Columns(found.rows, cells, found.notes)

    def select(self, columns: Iterable[int], where: Sequence[str]) -> Selection:
        """Read these columns from every row that passes the `where` conditions."""
        cells: dict[int, list[str]] = {column: [] for column in sorted(columns)}
        conditions = self._conditions(where)
        needed = max([*cells, *conditions]) + 1
        header_row, header = self.header.row or 0, self.header.names
        widest = len(header) if self.grid.separator and header else limits.MAX_UPLOAD_BYTES
        first_label = next((i for i, name in enumerate(header) if name and i < needed), 0)
        label = header[first_label] if self.header.row else None
        numbers, shifted, overlong, repeated = (array("q") for _ in range(4))
        with closing(self.grid.rows()) as rows:
            for number, row in rows:
                if number > limits.MAX_UPLOAD_ROWS:
                    message = f"The table has more than {limits.MAX_UPLOAD_ROWS:,} rows."
                    raise refusal("too_many_rows", message)
                if number <= header_row or not (row and (row[0].strip() or "".join(row).strip())):
                    continue
                if len(row) < needed:
                    row += [""] * (needed - len(row))
                if row[first_label] == label and [cell.strip() for cell in row] == header:
                    repeated.append(number)
                    continue
                if len(row) > widest and "".join(row[widest:]).strip():
                    # Surplus separators are harmless only inside text after the columns read.
                    if needed >= widest or is_value(row[needed]):
                        shifted.append(number)
                        continue
                    overlong.append(number)
                if conditions and not all([c.passes(row[i]) for i, c in conditions.items()]):  # noqa: C419
                    continue
                numbers.append(number)
                for column, kept in cells.items():
                    kept.append(row[column])
        notes = self._shift_notes(shifted, overlong, len(numbers))
        for column, condition in conditions.items():
            condition.check_matched(self.labels[column])
        if not numbers:
            cause = "No row meets every `where` condition." if where else "The table has no rows."
            raise refusal("no_rows", cause, "where" if where else "file")
        notes += left_out("repeated_header", repeated, "that repeat the header")
        return Selection(np.array(numbers, dtype=np.int64), cells, notes)

    def _shift_notes(
        self, shifted: Sequence[int], overlong: Sequence[int], kept: int
    ) -> list[Note]:
        if len(shifted) > _TOLERATED_SHIFTS * kept:
            message = (
                f"There are more fields than the header has in {row_list(shifted)}, so the columns "
                f"do not line up. Put values that hold {self.grid.separator!r} in quotation marks."
            )
            raise refusal("ragged_rows", message)
        notes = left_out("ragged_rows", shifted, "with more fields than the header")
        if overlong:
            message = (
                f"Ignored the surplus fields of {counted(len(overlong), 'row')} longer than the "
                f"header: {row_list(overlong)}."
            )
            notes.append(Note("surplus_fields", message))
        return notes

    def _conditions(self, where: Sequence[str]) -> "dict[int, _Condition]":
        conditions: dict[int, _Condition] = {}
        for clause in where:
            name, equals, value = clause.partition("=")
            if not equals:
                message = f"Write `where` as Column=value, not {quoted(clause)}."
                raise refusal("invalid_input", message, "where")
            conditions.setdefault(self.column(name, "where"), _Condition()).accept(value)
        return conditions


def _letters_and_digits(name: str) -> str:
    return "".join(words(name)) + "".join(filter(str.isdecimal, name))


class _Condition:
    """The values that one column may have; it remembers others, to explain a miss."""

    def __init__(self) -> None:
        self._wanted: dict[str, str] = {}
        self._matched: set[str] = set()
        self._seen: dict[str, None] = {}
        self.passes = lru_cache(_REMEMBERED_VALUES)(self._passes)

    @staticmethod
    def _key(value: str) -> str:
        return " ".join(unicodedata.normalize("NFKC", value).casefold().split())

    def accept(self, value: str) -> None:
        self._wanted[self._key(value)] = value

    def _passes(self, cell: str) -> bool:
        key = self._key(cell)
        if len(self._seen) < _REMEMBERED_VALUES:
            self._seen[cell.strip()] = None
        if key in self._wanted:
            self._matched.add(key)
        return key in self._wanted

    def check_matched(self, label: str) -> None:
        for key, value in self._wanted.items():
            if key not in self._matched:
                alike = sorted(self._seen, key=lambda seen: fold(value) not in fold(seen))
                message = (
                    f"No row has {quoted(value)} in the column {quoted(label)}, "
                    f"which holds {listing(alike, 20) or 'nothing'}."
                )
                raise refusal("no_rows", message, "where")
