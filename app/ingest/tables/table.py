"""A grid with its header found: columns by name or number, and their cells."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from app import limits
from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.ingest.formats.blocks import batched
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
from app.ingest.tables.conditions import Condition
from app.ingest.tables.ending import Ending
from app.ingest.tables.header import Header, is_value
from app.ingest.tables.numbers import Decimal, Numbers, has_digit, read_number, read_numbers
from app.ingest.tables.sieve import Columns as Columns
from app.ingest.tables.sieve import Sieve
from app.ingest.vocabulary import fold, visible, words

COUNT_ROWS = "rows"
Found = TypeVar("Found")


@dataclass(frozen=True, slots=True)
class FileOptions:
    """What settles an ambiguous file, whatever it is a table of."""

    where: Sequence[str] = ()
    sheet: str | None = None
    member: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    separator: str | None = None
    header_row: int | None = None
    hidden: Literal["keep", "skip"] | None = None
    layer: str | None = None


class FileTable:
    """`sample` holds the first rows of data, from which the columns are recognised."""

    def __init__(self, grid: Grid, sample: list[Row], header: Header, options: FileOptions) -> None:
        self.grid = grid
        self.header = header
        self.options = options
        self.above = [row for row in sample if row[0] < (header.row or 0)]
        below = [row for row in sample if row[0] > (header.row or 0)]
        self._ending = Ending(header.names, below) if grid.names is None else None
        if self._ending and (beyond := self._ending.first_row_beyond):
            below = [row for row in below if row[0] < beyond]
        self.sample = [cells for _, cells in below]
        self.width = max([len(header.names), *map(len, self.sample)])
        self.names = [" ".join(visible(name).split()) for name in header.names]
        self.names += [""] * (self.width - len(self.names))
        self.encoding: str | None = None
        self.notes = list(grid.notes)

    @cached_property
    def has_values(self) -> bool:
        likely = self._ending.numeric if self._ending else []
        return any(self.mostly(column, is_value) for column in likely + self.filled_columns)

    @cached_property
    def labels(self) -> list[str]:
        """What an option must say to get each column: its name if that is enough, or its number."""
        uses = Counter(map(fold, self.names))
        return [
            name if 0 < len(name) <= limits.MAX_NAME_LENGTH and uses[fold(name)] == 1 else str(i)
            for i, name in enumerate(self.names, start=1)
        ]

    @cached_property
    def filled_columns(self) -> list[int]:
        return sorted({i for cells in self.sample for i, cell in enumerate(cells) if cell})

    @cached_property
    def numeric_columns(self) -> list[int]:
        return [column for column in self.filled_columns if self.is_numeric(column)]

    def labels_of(self, columns: Iterable[int]) -> list[str]:
        return [self.labels[column] for column in columns]

    def cited(self, *columns: int) -> str:
        """The labels, for a message."""
        return listing(self.labels_of(columns))

    def sample_of(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self.sample]

    def filled(self, column: int) -> list[str]:
        return [cell for cell in self.sample_of(column) if cell]

    def is_numeric(self, column: int) -> bool:
        return self.mostly(column, read_number)

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether most sampled cells pass a test, not counting gaps such as "n/a"."""
        cells = self.filled(column)
        numeric = [cell for cell in cells if has_digit(cell)]
        words_used = len(set(cells).difference(numeric))
        needed = max((len(numeric) + words_used) / 2, 1)
        passed, possible = 0, len(numeric)
        for cell, times in Counter(numeric).items():
            if passed >= needed or possible < needed:
                break
            if test(cell):
                passed += times
            else:
                possible -= times
        return passed >= needed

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

    def counts_rows(self, count: str | None) -> bool:
        """Whether the option `count` asks for each row to count once, and names no column."""
        return count == COUNT_ROWS and count not in map(fold, self.names)

    @staticmethod
    def _column_choice(message: str, option: str, labels: list[str]) -> InvalidInputError:
        if option == "where":
            return refusal(Fault.unknown_column, f"{message} It has {listing(labels, 40)}.", option)
        return choice(Fault.unknown_column, message, {option: labels})

    def read(
        self,
        columns: Iterable[int],
        optional: Iterable[int] = (),
        filtered: bool = True,
        passive: Iterable[int] = (),
    ) -> Columns:
        """Read these columns from every row or, if `filtered`, from those that pass `where`.

        A stray separator before an `optional` column blanks its cell but does not cost the row.
        The same goes for a `passive` one, which also has no say in where the table ends.
        """
        conditions = self._conditions() if filtered else {}
        sieve = Sieve(self.grid, self.header, copy(self._ending), conditions)
        found = sieve.read(list(columns), list(optional), list(passive))
        return self._without_hidden(found) if self.grid.hidden else found

    def numbers(self, cells: pl.Series, rows: RowNumbers) -> Numbers:
        return read_numbers(cells, rows, self.options.decimal, self.grid.separator)

    def forget_file(self) -> None:
        """Let the file's bytes go after the last `read`."""
        self.grid = with_rows(self.grid, [])

    def _without_hidden(self, found: Columns) -> Columns:
        hidden = np.isin(found.rows, list(self.grid.hidden))
        if self.options.hidden == "skip":
            if hidden.all():
                raise refusal(Fault.no_rows, "Every row is hidden in the sheet.", "hidden")
            cells = {column: text.filter(~hidden) for column, text in found.cells.items()}
            notes = left_out(Warn.hidden_rows, found.rows[hidden], "that the sheet hides")
            return Columns(found.rows[~hidden], cells, found.notes + notes)
        if self.options.hidden is None and hidden.any():
            message = (
                f"Read {counted(hidden.sum(), 'row')} hidden in the sheet, by a filter or by hand: "
                f"{row_list(found.rows[hidden])}. To read only what is shown, set `hidden=skip`."
            )
            found.notes.append(Note(Warn.hidden_rows, message))
        return found

    def _conditions(self) -> dict[int, Condition]:
        conditions: dict[int, Condition] = {}
        for clause in self.options.where:
            name, equals, value = clause.partition("=")
            if not equals:
                message = f"Write `where` as Column=value, not {quoted(clause)}."
                raise refusal(Fault.invalid_input, message, "where")
            column = self.column(name, "where")
            conditions.setdefault(column, Condition(self.labels[column])).accept(value)
        return conditions


def with_rows(grid: Grid, rows: list[Row]) -> Grid:
    return replace(grid, rows=lambda: (row for row in rows), blocks=partial(batched, rows))


def once_a_table(find: Callable[[FileTable], Found]) -> Callable[[FileTable], Found]:
    """Remember what is found in a table's sample, without keeping the table and its file alive."""
    known = WeakKeyDictionary[FileTable, Found]()
    return lambda table: known[table] if table in known else known.setdefault(table, find(table))


def _letters_and_digits(name: str) -> str:
    return "".join(words(name)) + "".join(filter(str.isdecimal, name))
