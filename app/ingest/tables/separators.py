"""Which separator divides a text: the one under which the columns make most sense."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from app.codes import Fault
from app.errors import InvalidInputError
from app.ingest.formats.decoding import Text
from app.ingest.formats.delimited import delimited_grid
from app.ingest.formats.dialects import SINGLE_COLUMN, Dialect
from app.ingest.formats.grid import Grid
from app.ingest.notes import choice, quoted
from app.ingest.tables.numbers import has_digit, read_number
from app.ingest.tables.pasted_lists import BURIED_NUMBER, NamesAndNumbers, find_list
from app.ingest.tables.table import FileOptions, FileTable

SEPARATORS = {
    "tab": "\t",
    "semicolon": ";",
    "bar": "|",
    "comma": ",",
    "::": "::",
    "space": " ",
    "none": SINGLE_COLUMN,
}
_NAMES = {separator: name for name, separator in SEPARATORS.items()}
_JUDGED_ROWS = 40
_MARGIN = 0.05
_PLAIN_SENSE = 1.3
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?\n', re.IGNORECASE)
_NUMBERS_ONLY = re.compile(r"[-+]?\d[\d.,]* +[-+]?\d[\d.,]*(?: +[-+]?\d[\d.,]*)*")
_NUMBER_AS_WORD = re.compile(r"(?<![\w.])(?!(?:19|20)\d\d\b)\d+(?:\.\d+)?(?![\w.])")
_PAIR = re.compile(r"-?\d+\.\d+, ?-?\d+\.\d+")

TableMaker = Callable[[Grid], FileTable | None]


class _Reading(NamedTuple):
    """Readings compare by whether they split the rows, the sought columns named, then sense.

    Sense is 1.5 at best: 1 if all rows are of one length, and 0.5 for a column of numbers, less
    the share of the numbers that are left buried in cells.
    """

    splits: bool
    roles: int
    sense: float
    table: FileTable


def best_split(
    text: Text, make: TableMaker, options: FileOptions, numeric: bool
) -> FileTable | None:
    """A fault under one separator is overlooked only if another gives a table with a header."""
    head, separator = text.head(2**16), options.separator
    declared = _DECLARED.match(head)
    given = SEPARATORS.get(separator, separator) if separator else declared and declared[1]
    readings: list[_Reading] = []
    failures: list[InvalidInputError] = []
    for mark in [given] if given else [s for s in _NAMES if s in head or s == SINGLE_COLUMN]:
        if mark == " " and (failures or any(_is_plain(reading) for reading in readings)):
            continue
        try:
            table = make(delimited_grid(text, Dialect(mark, skipped_lines=bool(declared))))
        except InvalidInputError as error:
            failures.append(error)
            continue
        if table is not None:
            readings.append(_judged(table))
    readings.sort(key=lambda reading: reading[:3], reverse=True)
    best = readings[0] if readings else None
    if failures and not (best and best.splits and best.table.header.row and best.table.width > 1):
        raise failures[0]
    if best is None:
        return None
    if numeric and given in (None, " ") and (listed := find_list(head)):
        if _is_list(best, listed, head):
            return make(listed.grid(text))
    elif not (numeric or given) and _is_prose(best.table):
        for whole in (r for r in readings if r.table.grid.separator == SINGLE_COLUMN):
            if whole.roles > best.roles or len(set(map(len, best.table.sample))) > 1:
                return whole.table
        raise _ask(head, [SINGLE_COLUMN, " "])
    if len(readings) > 1 and _is_rival(readings[1], best):
        raise _ask(head, [str(reading.table.grid.separator) for reading in readings[:2]])
    return best.table


def _judged(table: FileTable) -> _Reading:
    names, separator = table.header.names, table.grid.separator
    rows = [names, *table.sample] if table.header.row else table.sample
    cells = [cell for row in rows[:_JUDGED_ROWS] for cell in row[:_JUDGED_ROWS] if cell]
    buried, shown = sum(map(_buried_numbers, cells)), sum(bool(read_number(c)) for c in cells)
    sense = table.has_values / 2 - buried / max(buried + shown, 1)
    # A row of data that was cut in the wrong places can pass for a header, by a word like "North".
    numbers = sum(len(_NUMBER_AS_WORD.findall(name)) for name in names)
    signs = (numbers > 1, any(map(_buried_numbers, names)), not table.has_values)
    roles = 0 if sum(signs) > 1 else table.header.roles
    if separator == SINGLE_COLUMN:
        # "34,5" may be two fields, but hardly "34,5%".
        one_number = table.options.decimal == "comma" or all(cell.endswith("%") for cell in cells)
        return _Reading(table.has_values, roles, sense + (1.01 if one_number else 0.99), table)
    split = [len(row) for row in rows if len(row) > 1]
    sense += max(Counter(split).values(), default=0) / max(len(rows), 1)
    # Prose also has spaces between its words.
    sense -= 2 * _MARGIN if separator == " " and not table.has_values else 0
    return _Reading(len(split) > len(rows) / 2, roles, sense, table)


def _buried_numbers(cell: str) -> int:
    """The numbers that stand between separators inside a cell, as they do after a wrong cut.

    A field may well hold a comma, but seldom a tab.
    """
    if read_number(cell) or _PAIR.fullmatch(cell):
        return 0
    if _NUMBERS_ONLY.fullmatch(cell):
        return len(cell.split())
    return len(BURIED_NUMBER.findall(cell)) * (3 if "\t" in cell else 1)


def _is_plain(reading: _Reading) -> bool:
    """Whether a reading is good enough that spaces need not be tried."""
    table = reading.table
    worded = not any(map(has_digit, table.names)) and {*map(len, table.sample)} == {table.width}
    headed = table.header.row is not None and (table.has_values or worded)
    return reading.splits and (reading.roles > 0 or headed or reading.sense > _PLAIN_SENSE)


def _is_prose(table: FileTable) -> bool:
    """Whether lines that were split at their spaces look like titles."""
    header = table.header
    if table.grid.separator != " " or (header.roles and len(header.names) == table.width > 1):
        return False
    rows = table.sample
    return sum(row[0].isalpha() and "/" not in "".join(row) for row in rows) > len(rows) / 2


def _is_list(best: _Reading, listed: NamesAndNumbers, head: str) -> bool:
    """Whether the pasted list is a better reading than the best with a separator."""
    table, decimal = best.table, best.table.options.decimal
    if not best.splits:
        return True
    if table.grid.separator == "," and "," in "".join(listed.numbers):
        # A header that the comma divides is overruled only by percentages, and a full one not even
        # by those.
        if best.roles and not (listed.has_percentages and listed.has_distinct_names):
            return False
        if (best.roles < 2 or decimal == "comma") and listed.has_decimal_commas(decimal):
            return True
        if listed.has_distinct_names and decimal is None:
            raise _ask(head, [" ", ","])
    if table.grid.separator != " ":
        return False
    if len(set(map(len, table.sample))) > 1 or table.sample[0][-1].startswith("("):
        return True
    several_numbers = table.width > 2 and all(read_number(row[-2]) for row in table.sample)
    aligned = table.header.row or table.width == 2 or (several_numbers and not listed.grouped)
    return not aligned


def _is_rival(other: _Reading, best: _Reading) -> bool:
    tables = other.table, best.table
    return (
        other.splits
        and not best.roles
        and best.sense - other.sense < _MARGIN
        and all(table.has_values and table.grid.separator != SINGLE_COLUMN for table in tables)
        and other.table.sample != best.table.sample
    )


def _ask(head: str, separators: list[str]) -> InvalidInputError:
    line = quoted(head.strip().partition("\n")[0])
    message = f"Rows such as {line} can be divided in more than one way."
    offers = [_NAMES[separator] for separator in separators]
    return choice(Fault.ambiguous_separator, message, {"separator": offers})
