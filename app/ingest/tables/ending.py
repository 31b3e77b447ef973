"""Where a table ends because another starts below it, as in the exports of analytics tools."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import pairwise, takewhile
from statistics import median_low

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Warn
from app.ingest import vocabulary
from app.ingest.formats.grid import Row
from app.ingest.notes import Note, RowNumbers, listing
from app.ingest.tables.header import YEAR, form_of, is_value
from app.ingest.tables.numbers import has_digit, read_number
from app.ingest.vocabulary import NO_VALUE, Words, fold

_FIRST_ROWS = 10
_CAPTION_ROWS = 8
_NEAR_ROWS = 4
_MOST_EXAMINED = 20_000
_COMMENT = "# "
_MEASURES = (
    *(vocabulary.VIEWS, vocabulary.SHARES, vocabulary.AMOUNT),
    *(vocabulary.LATITUDE, vocabulary.LONGITUDE),
)
_DIMENSIONS = (
    *(vocabulary.TITLE, vocabulary.VIDEO, vocabulary.RETAILER),
    *(vocabulary.GROUP, vocabulary.PERIOD),
)
_EXCUSE = Words(
    "not to be under soon unknown missing pending withheld confidential embargoed redacted "
    "suppressed unavailable private nicht kein keine unbekannt gesperrt vertraulich non pas "
    "inconnu inconnue confidentiel sin desconocido brak нет"
)


# The rows before one, and those after it.
Around = tuple[list[list[str]], list[list[str]]]


def around(row: Callable[[int], list[str]], place: int, rows: int) -> Around:
    """The nearest rows that hold anything, trimmed, among so many `rows`."""
    before, after = (
        [cells for i in span if 0 <= i < rows and any(cells := [c.strip() for c in row(i)])]
        for span in (range(place - _NEAR_ROWS, place), range(place + 1, place + 1 + _NEAR_ROWS))
    )
    return before, after


class Ending:
    """Watches the rows below a header for another header.

    That is a row with words where the table has numbers. The words must be usual names of
    columns, or else the row must follow a break: a blank row or a comment, and perhaps a caption.
    The rows around it may show that it only labels a section of the same table.
    """

    def __init__(self, names: list[str], sample: list[Row]) -> None:
        self.first_row_beyond: int | None = None
        self.notes: list[Note] = []
        self._header, self._names = names, _folded(names)
        # A file may have a blank row after every row.
        self._step = median_low([b[0] - a[0] for a, b in pairwise(sample)][:50] or [1])
        data = [row for row in sample[:_FIRST_ROWS] if any(map(is_value, row[1]))]
        self._first_row = data[0][0] if data else sample[0][0] if sample else 0
        limit = self._first_row + self._step * len(data)
        first = [cells for _, cells in takewhile(lambda row: row[0] < limit, data)]
        self.numeric = [
            column
            for column, cell in enumerate(first[0] if first else ())
            if cell and sum(any(map(is_value, row[column:][:1])) for row in first) > len(first) / 2
        ]
        self._break: int | None = None
        self._last_seen = self._examined = 0
        rows = [cells for _, cells in sample]
        pairs = {tuple(found) for row in rows if len(found := [*filter(None, row)]) == 2}
        self._keys = Counter(key for key, value in pairs if not has_digit(value))
        for place, ((previous, _), (number, cells)) in enumerate(pairwise(sample), start=1):
            if self.see(
                previous, number, cells, partial(around, rows.__getitem__, place, len(rows))
            ):
                break

    def suspects(
        self, previous: RowNumbers, numbers: RowNumbers, cells: dict[int, pl.Series]
    ) -> NDArray[np.bool_]:
        """The rows of a block that `see` must be shown. `cells` has the first column."""
        found = np.zeros(len(numbers), dtype=bool)
        if self._examined > _MOST_EXAMINED:
            return found
        breaks = (numbers - previous > self._step) | cells[0].str.starts_with(_COMMENT).to_numpy()
        breaks[0] |= self._break is not None
        near = np.flatnonzero(breaks)[:_MOST_EXAMINED, None] + np.arange(_CAPTION_ROWS)
        found[near[near < len(found)]] = True
        for column in [column for column in self.numeric if column in cells][:1]:
            # Cells that do not start with a digit or a minus; comparing is quicker than matching.
            wordy = ((cells[column] < "-") | (cells[column] > ":")).arg_true()
            wordy = wordy.filter(~cells[column].gather(wordy).str.contains("[0-9]"))
            found[wordy.filter(cells[column].gather(wordy).is_first_distinct()).to_numpy()] = True
        return found

    def see(self, previous: int, number: int, cells: list[str], near: Callable[[], Around]) -> bool:
        """Whether this row, which follows row `previous`, is the header of another table."""
        if number <= max(self._last_seen, self._first_row):
            return False
        if previous != self._last_seen:
            self._break = None
        self._last_seen, self._examined = number, self._examined + 1
        filled = [cell for cell in cells if cell]
        comment = not filled or (len(filled) == 1 and filled[0].startswith(_COMMENT))
        if comment or number - previous > self._step:
            self._break = self._break or number
        if len(filled) < 2 and (self._break is None or not any(map(is_value, filled))):
            return False
        if len(filled) < 2 or not self._is_header(cells, filled):
            self._break = None
            return False
        if self._labels_section(cells, filled, *near()):
            message = (
                f"Took row {number} for the label of a section, and read on: {listing(filled, 3)}. "
                "If it starts another table, remove that table."
            )
            self._break, self.notes = None, self.notes or [Note(Warn.several_tables, message)]
            return False
        self.first_row_beyond = self._break or number
        message = (
            f"Left out everything from row {self.first_row_beyond} on, as another table starts in "
            f"row {number}: {listing(filled, 3)}. To read that one, set `header_row={number}`. "
            "If the row only labels a section, delete it."
        )
        self.notes = [*self.notes, Note(Warn.several_tables, message)]
        return True

    def _labels_section(
        self, cells: list[str], filled: list[str], before: list[list[str]], after: list[list[str]]
    ) -> bool:
        """Whether the same table goes on below a row that could be a header, as "Region, North"."""
        if not (after and self.numeric) or _names_measure(filled) or any(map(is_value, filled)):
            return False
        if _folded(after[0]) == self._names:
            return True
        numbers = [self._number(row) for row in after]
        if numbers[0] is None or (self._header and any(after[0][len(self._header) :])):
            return False
        # A header has a name for each field below it, and no field to spare.
        if not any(
            len(row) == len(cells) and all(map(_covers, cells[1:], row[1:])) for row in after
        ):
            return True
        captioned = any(sum(map(bool, row)) == 1 for row in before[-1:])
        if captioned or len(filled) > 2 or is_value(after[0][0]):
            return False
        # Paths or numbered titles go on below a label; dates below titles start another table.
        upper, lower = ({form_of(row[0]) for row in rows} for rows in (before[-2:], after[:2]))
        dated = not any(upper) and all(re.match(r"9\D9", form) for form in lower)
        # In the plural, what a log says of a viewing is a measure: "Sessions", but not "Action".
        if dated or (filled[1][-1] == "s" and vocabulary.ATTRIBUTE.make_up(filled[1][:-1])):
            return False
        if upper == lower and all(lower) and vocabulary.GROUP.make_up(filled[0]):
            return True
        # Sections share the first word of their labels, or the ranking runs on through them.
        above = [n for n in map(self._number, before) if n is not None]
        ranked = [*above, *(n for n in numbers[:2] if n is not None)]
        runs_on = len(above) > 1 and all(a >= b for a, b in pairwise(ranked))
        return runs_on or self._keys[filled[0]] > 1

    def _number(self, row: list[str]) -> float | None:
        reading = read_number("".join(row[self.numeric[-1] :][:1]))
        return reading and float(np.fmax(reading.point, reading.comma))

    def _is_header(self, cells: list[str], filled: list[str]) -> bool:
        labels = [cells[column] for column in self.numeric if column < len(cells)]
        if any(is_value(cell) and not YEAR.fullmatch(cell) for cell in labels + filled):
            return False
        if any(has_digit(re.sub(YEAR, "", cell)) for cell in labels):
            return False
        values, names = list(filter(YEAR.fullmatch, filled)), _folded(filled)
        if names == self._names:
            return False
        labels = [cell for cell in labels if re.search(r"\w", cell) and not NO_VALUE.make_up(cell)]
        dimension = any(known.make_up(filled[0]) for known in _DIMENSIONS)
        if values or any(map(has_digit, filled[:1])):
            return self._break is not None and dimension and not has_digit(filled[0])
        if _names_measure(labels):
            return True
        if labels and self._excuses_gaps(cells, labels):
            return False
        if dimension and labels:
            return True
        if self._break is None or len(set(names)) < len(names):
            return False
        other_width = len(names) != len(self._names) and len(cells) != len(self._header)
        return bool(labels) or (dimension and (other_width or _names_measure(filled)))

    def _excuses_gaps(self, cells: list[str], labels: list[str]) -> bool:
        """Whether the words say why a row has no numbers, or lack the capitals of its header."""
        if any(cells[len(self._header) :]) and self._header:
            return False
        names = [self._header[column] for column in self.numeric if column < len(self._header)]
        capitals = any(text[:1].isupper() for text in names) and not cells[0].islower()
        return any(_EXCUSE.within(text) or (capitals and text.islower()) for text in labels)


def _covers(name: str, cell: str) -> bool:
    return bool(name) or not cell


def _names_measure(cells: list[str]) -> bool:
    return any(known.make_up(cell) for known in _MEASURES for cell in cells)


def _folded(cells: list[str]) -> list[str]:
    return [fold(cell) for cell in cells if cell]
