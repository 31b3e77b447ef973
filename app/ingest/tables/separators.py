"""Which separator divides a text: the one under which the columns make most sense."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from app.errors import InvalidInputError
from app.ingest.formats.decoding import Text
from app.ingest.formats.delimited import delimited_grid
from app.ingest.formats.dialects import SINGLE_COLUMN, Dialect
from app.ingest.formats.grid import Grid
from app.ingest.notes import Note, choice, listing, quoted
from app.ingest.tables.numbers import Decimal, read_number
from app.ingest.tables.table import Table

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
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?\n', re.IGNORECASE)
# A number between separators inside a cell: the remains of a row that was cut in the wrong places.
_DEBRIS = re.compile(r"(?:^|[\t;|,]|::) ?[-+]?\d+(?:\.\d+)? ?%? ?(?:$|[\t;|,]|::)")
_NUMBERS_ONLY = re.compile(r"[-+]?\d[\d.,]* +[-+]?\d[\d.,]*(?: +[-+]?\d[\d.,]*)*")
_PAIR = re.compile(r"-?\d+\.\d+, ?-?\d+\.\d+")
_UNIT = r"(?: ?(?:%|[^\W\d]{1,10}\.?))?"
_LAST_NUMBER = rf"(?m)(?<=[^\s:=–—-])(?:[ \xa0]?[:=–—-])?[ \xa0]{{1,80}}+(?=%s{_UNIT} *$)"
_BEFORE_NUMBER = re.compile(_LAST_NUMBER.replace("%s", r"\d[\d.,'\xa0\u202f]{0,40}"))
_BEFORE_GROUPS = re.compile(
    _LAST_NUMBER.replace("%s", r"\d{1,3}(?: \d{3}){0,5}(?:[.,]\d+)?") + "(.*)"
)

TableMaker = Callable[[Grid], Table | None]


class _Reading(NamedTuple):
    """Readings compare by whether they split the rows, the sought columns named, then sense."""

    splits: bool
    roles: int
    sense: float
    table: Table

    @property
    def rank(self) -> tuple[bool, int, float]:
        return self.splits, self.roles, self.sense


def best_split(
    text: Text, make: TableMaker, separator: str | None = None, decimal: Decimal | None = None
) -> Table | None:
    """A fault under one separator is overlooked only if another gives a table with a header."""
    head = text.head(2**16)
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
    readings.sort(key=lambda reading: reading.rank, reverse=True)
    best = readings[0] if readings else None
    if failures and not (best and best.splits and best.table.header.row and best.table.width > 1):
        raise failures[0]
    if best is None:
        return None
    if given in (None, " ") and (listed := _as_list(text, head, make, best, decimal, given)):
        return listed
    if len(readings) > 1 and _is_rival(readings[1], best):
        raise _ask(head, [str(reading.table.grid.separator) for reading in readings[:2]])
    return best.table


def _judged(table: Table) -> _Reading:
    names, separator = table.header.names, table.grid.separator
    rows = [names, *table.sample] if table.header.row else table.sample
    cells = [cell for row in rows[:_JUDGED_ROWS] for cell in row[:_JUDGED_ROWS] if cell]
    debris = sum(map(_is_debris, cells)) / max(len(cells), 1)
    roles = 0 if any(map(_is_debris, names)) else table.header.roles
    if separator == SINGLE_COLUMN:
        return _Reading(table.has_values, roles, 0.99 - debris + table.has_values / 2, table)
    split = [len(row) for row in rows if len(row) > 1]
    regular = max(Counter(split).values(), default=0) / max(len(rows), 1)
    # Prose also has spaces between its words.
    splits = len(split) > len(rows) / 2
    handicap = 2 * _MARGIN if separator == " " and not table.has_values else 0
    return _Reading(splits, roles, regular - debris + table.has_values / 2 - handicap, table)


def _is_debris(cell: str) -> bool:
    if read_number(cell) or _PAIR.fullmatch(cell):
        return False
    return bool(_DEBRIS.search(cell) or _NUMBERS_ONLY.fullmatch(cell))


def _is_plain(reading: _Reading) -> bool:
    """Whether a reading is good enough that spaces need not be tried."""
    return reading.splits and bool(reading.roles or reading.table.header.row or reading.sense > 1.3)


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
    return choice("ambiguous_separator", message, {"separator": [_NAMES[s] for s in separators]})


def _as_list(
    text: Text,
    head: str,
    make: TableMaker,
    best: _Reading,
    decimal: Decimal | None,
    given: str | None,
) -> Table | None:
    """The table of a list such as "Birch Video 22,1%": a name and a number on each line."""
    separator = best.table.grid.separator
    if best.splits and (separator not in (",", " ") or (separator == "," and best.roles)):
        return None
    lines = [line.strip() for line in head.split("\n")[:_JUDGED_ROWS] if re.search(r"\d", line)]
    grouped = sum(bool(re.search(r" \d{1,3} \d{3}\b", line)) for line in lines) > len(lines) / 2
    pattern, mark = (
        (_BEFORE_GROUPS, SINGLE_COLUMN + r"\1") if grouped else (_BEFORE_NUMBER, SINGLE_COLUMN)
    )
    rewrite = partial(pattern.sub, mark)
    pairs = [rewrite(line).split(SINGLE_COLUMN) for line in lines]
    pairs = [pair for pair in pairs if len(pair) == 2 and read_number(pair[1])]
    if not pairs or len(pairs) < 0.9 * len(lines) or not all(_is_name(name) for name, _ in pairs):
        return None
    if separator == " " and best.splits and len(set(map(len, best.table.sample))) == 1:
        if best.table.header.row or best.table.width == 2:
            return None
        if not grouped and all(read_number(row[-2]) for row in best.table.sample):
            return None
    if separator == "," and best.splits and not given and not _commas_in_numbers(pairs, decimal):
        if len({name for name, _ in pairs}) < len(pairs) or decimal == "point":
            return None
        raise _ask(head, [" ", ","])
    grid = delimited_grid(text, Dialect(SINGLE_COLUMN, rewrite))
    message = f"Split each line before its last number, as in {listing(pairs[0])}."
    return make(replace(grid, separator=" ", notes=[Note("cells_split", message)]))


def _is_name(text: str) -> bool:
    return bool(re.search(r"[^\W\d]", text)) and not _DEBRIS.search(text)


def _commas_in_numbers(pairs: list[list[str]], decimal: Decimal | None) -> bool:
    """Whether "Alder 34,5" is a name and a number, rather than the name "Alder 34" and a 5."""
    numbers = [number for _, number in pairs]
    if len({name for name, _ in pairs}) <= len(pairs) / 2:
        return False
    total = sum(reading.comma for reading in map(read_number, numbers) if reading)
    return (
        decimal == "comma"
        or abs(total - 100) < 1
        or all(re.fullmatch(r"\d\d?(,\d\d?)? ?%|\d+,\d ?[^\W\d]*", number) for number in numbers)
        or any(number.count(",") != 1 or re.search(r",0\d", number) for number in numbers)
    )
