"""Lists with a name and a number on each line but no separator, such as "Birch Video 22,1%"."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

from app.codes import Warn
from app.ingest.formats.decoding import Text
from app.ingest.formats.delimited import delimited_grid
from app.ingest.formats.dialects import SINGLE_COLUMN, Dialect
from app.ingest.formats.grid import Grid
from app.ingest.notes import Note, left_out, listing
from app.ingest.tables.header import YEAR
from app.ingest.tables.numbers import Decimal, has_digit, read_number

BURIED_NUMBER = re.compile(r"(?:^|[\t;|,]|::) ?[-+]?\d+(?:\.\d+)? ?%? ?(?=$|[\t;|,]|::)")

_JUDGED_LINES = 40
_CONVINCING = 0.9
_MARGIN_LINES = 2
_GAP = r"(?m)(?<=[^\s,:=–—-])(?:[ \xa0]?[,:=–—-])?[ \xa0]{1,80}+\(?"
_UNIT = r"(?: ?(?:%|[^\W\d]{1,10}\.?))?"
_LAST_NUMBER = re.compile(rf"{_GAP}([<>~≈]?\d[\d.,'\xa0\u202f]{{0,40}}{_UNIT})\)? *$")
_LAST_GROUPS = re.compile(rf"{_GAP}(\d{{1,3}}(?: \d{{3}}){{0,5}}(?:[.,]\d+)?{_UNIT})\)? *$")
_FIRST_PERCENTAGE = re.compile(r"(?m)^ *(\d{1,3}(?:[.,]\d+)?[ \xa0]?%)[ :–—-]+([^\W\d].*)$")
_COMMA_ROW = re.compile(r"[^\d\s],[\d.]+ ?%?$")
# A path after a time or a client, or with both a status and a count.
_PATH = r"(?:https?://|/)\w\S*"
_LOGGED = re.compile(
    rf"\d[:.]\d\d?\d?[:.]\d\S{{0,30}} (?:\S+ ){{0,9}}{_PATH}"
    rf"|^(?:\d+ +(?:[A-Z]+ )?{_PATH} +[2-5]0\d|(?:[A-Z]+ )?{_PATH} +[2-5]0\d +\d+)$"
)


@dataclass(frozen=True, slots=True)
class NamesAndNumbers:
    """The first lines, divided. `grouped` numbers have spaces in them, as "1 200 000" has.

    `heading` is the number of a line such as "Market in 2024", or 0.
    """

    names: list[str]
    numbers: list[str]
    grouped: bool
    heading: int

    @property
    def has_distinct_names(self) -> bool:
        return len(set(self.names)) == len(self.names)

    @property
    def has_percentages(self) -> bool:
        return len(self.numbers) > 1 and all(re.fullmatch(r"\d\d?,\d ?%", n) for n in self.numbers)

    def has_decimal_commas(self, decimal: Decimal | None) -> bool:
        """Whether "Alder 34,5" is surely a name and a number, not the name "Alder 34" and a 5."""
        if len(set(self.names)) <= len(self.names) / 2:
            return False
        total = sum(reading.comma for reading in map(read_number, self.numbers) if reading)
        return (
            decimal == "comma"
            or abs(total - 100) < 1
            or all(re.fullmatch(r"\d\d?(,\d\d?)? ?%|\d+,\d ?[^\W\d]+\.?", n) for n in self.numbers)
            or any(n.count(",") != 1 or re.search(r",0\d|\.\d{3},", n) for n in self.numbers)
        )

    def grid(self, text: Text) -> Grid:
        dialect = Dialect(SINGLE_COLUMN, partial(_divided, self.grouped), self.heading)
        notes = left_out(Warn.rows_above_header, [self.heading][: self.heading], "as a heading")
        pairs = zip(self.names, self.numbers, strict=True)
        doubtful = (
            pair for pair in pairs if pair[0][-1].isdecimal() or re.search(r"\d \d", pair[1])
        )
        if pair := next(doubtful, None):
            message = f"Split each line before its last number, as in {listing(pair)}."
            notes.append(Note(Warn.cells_split, message))
        return replace(delimited_grid(text, dialect), separator=" ", notes=notes)


def find_list(head: str) -> NamesAndNumbers | None:
    """The list that a text starts with, if nearly all its lines with digits are of that form."""
    first = enumerate(head.split("\n")[:_JUDGED_LINES], start=1)
    lines = {number: line.strip() for number, line in first if has_digit(line)}
    years = [n for n, line in lines.items() if YEAR.fullmatch(line.split()[-1].rstrip(":"))]
    heading = years[0] if len(lines) > 2 and years == [min(lines)] and years[0] <= 2 else 0
    lines.pop(heading, None)
    spaced = sum(bool(re.search(r" \d{1,3} \d{3}\b", line)) for line in lines.values())
    grouped = spaced > len(lines) / 2
    divided = [_divided(grouped, line).split(SINGLE_COLUMN) for line in lines.values()]
    fits = [len(pair) == 2 and not BURIED_NUMBER.search(pair[0]) for pair in divided]
    pairs = list(compress(divided, fits))
    # A heading or a note on the source may hold digits too.
    inner = fits[_MARGIN_LINES:-_MARGIN_LINES]
    if len(pairs) <= len(lines) / 2 or sum(inner) < _CONVINCING * len(inner):
        return None
    if any(_COMMA_ROW.search(line) or _LOGGED.search(line) for line in lines.values()):
        return None
    names, numbers = map(list, zip(*pairs, strict=True))
    if not all(re.search(r"[^\W\d]", name) for name in names) or not any(map(read_number, numbers)):
        return None
    return NamesAndNumbers(names, numbers, grouped, heading)


def _divided(grouped: bool, lines: str) -> str:
    if "%" in lines:
        lines = _FIRST_PERCENTAGE.sub(r"\2 \1", lines)
    return (_LAST_GROUPS if grouped else _LAST_NUMBER).sub(SINGLE_COLUMN + r"\1", lines)
