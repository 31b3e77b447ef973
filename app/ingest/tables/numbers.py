"""Numbers as people write them: either decimal mark, any thousands mark, "37,5 %", "1.2M"."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from app.core.arrays import Floats
from app.ingest.notes import Note, RowNumbers, choice, quoted, row_list

Decimal = Literal["point", "comma"]

_SCALES = {
    **dict.fromkeys(("", "%"), 1.0),
    **dict.fromkeys(("k", "tsd", "tys", "тыс", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mln", "млн", "million", "millions"), 1e6),
    **dict.fromkeys(("millionen", "millones", "milioni", "milhões", "miljoen"), 1e6),
    **dict.fromkeys(("b", "bn", "mrd", "mld", "md", "млрд", "billion", "billions"), 1e9),
}
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?[$€£]? ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<exponent>e[-+]?\d{1,3})?"
    r" ?(?P<suffix>%|[a-zõа-я]*?)\.? ?(?:views|plays|streams|hours|subscribers|users|[€£$])?"
    r"(?: ?\[\w{1,3}\]|\*)*"
)
# "~200", "200+ million", "200 million (2021)", "200[note 1]".
_QUALIFIER = re.compile(r"^\s*[~≈]|(?<=[\dKMBn])\+(?!\s*\d)|(?<=\S) ?(?:\([^()]*\)|\[[^\[\]]*\])")
_DURATION = re.compile(r"(\d{1,12}):([0-5]\d):([0-5]\d)")
_POINT_ONLY = re.compile(r"\d{1,3}(,\d{3}){2,5}|\d{4,18}\.\d{1,18}|\d{1,3}\.\d\d?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Groups of three, or the Indian twos before the last three.
_WITH_POINT = re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d+)?")
_WITH_COMMA = re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?")
_TYPOGRAPHY = str.maketrans("−–‒—’‘`", "----'''", "\u200b\u200e\u200f\u202a\u202c\ufeff")
_TO_POINT = str.maketrans("", "", ",' ")
_FROM_COMMA = str.maketrans(",", ".", ".' ")
_MAX_LENGTH = 80
_CONVINCING_CELLS = 20

# A cell without a digit is a gap, like "n/a" or a spreadsheet's error value.
has_digit = re.compile(r"(?<!#DIV/)\d").search


class Reading(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; NaN where impossible."""

    point: float
    comma: float
    suffix: str


class Numbers(NamedTuple):
    """A column's values, NaN where unreadable, and the positions of cells with "%" or a scale."""

    values: Floats
    percentages: list[int]
    scaled: list[int]
    notes: list[Note]


def plain(cell: str) -> str:
    """A cell without typographic digits, spaces and signs, or a spreadsheet's text guards."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY)
    cell = cell.strip().lstrip("'")
    if cell.startswith('="'):
        cell = cell[2:].removesuffix('"')
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1].strip()
    return "-" + cell[:-1].strip() if cell.endswith("-") else cell


def read_number(cell: str) -> Reading | None:
    """A number, perhaps with a unit or a footnote mark; "h:mm:ss" is a number of hours."""
    if _EITHER.fullmatch(cell):
        whole = float(cell[:-4] + cell[-3:])
        return Reading(whole, whole / 1e3, "") if "," in cell else Reading(whole / 1e3, whole, "")
    if _POINT_ONLY.fullmatch(cell):
        return Reading(float(cell.replace(",", "")), math.nan, "")
    if duration := _DURATION.fullmatch(cell):
        hours = sum(int(part) / 60**place for place, part in enumerate(duration.groups()))
        return Reading(hours, hours, "")
    match = _NUMBER.fullmatch(plain(cell).lower()) if len(cell) <= _MAX_LENGTH else None
    if match is None or match["suffix"] not in _SCALES:
        return None
    sign, digits, exponent, suffix = match.groups("")
    point = comma = math.nan
    # Percentages and mantissas do not run into the thousands.
    short = bool(exponent or suffix == "%") and _EITHER.fullmatch(digits) is not None
    if _WITH_POINT.fullmatch(digits) and not (short and "," in digits):
        point = float(sign + digits.translate(_TO_POINT) + exponent) * _SCALES[suffix]
    if _WITH_COMMA.fullmatch(digits) and not (short and "." in digits):
        comma = float(sign + digits.translate(_FROM_COMMA) + exponent) * _SCALES[suffix]
    return Reading(point, comma, suffix) if math.isfinite(point) or math.isfinite(comma) else None


def scale_of(word: str) -> float | None:
    """The factor that a word such as "million" stands for."""
    return _SCALES.get(word.lower().rstrip("."))


def read_numbers(
    cells: pl.Series | Sequence[str],
    rows: RowNumbers,
    decimal: Decimal | None,
    separator: str | None,
) -> Numbers:
    """Read a column. A cell such as "1,234" takes the decimal mark that the others show."""
    point, comma = np.full((2, len(cells)), np.nan)
    percentages, scaled, qualified = [], [], []
    for position, cell in enumerate(cells):
        if cell.isdecimal() and len(cell) <= _MAX_LENGTH:
            point[position] = comma[position] = float(cell)
            continue
        reading = read_number(cell)
        if not reading and len(cell) <= _MAX_LENGTH:
            reading = read_number(_QUALIFIER.sub("", cell))
            qualified += [position] if reading else []
        if reading:
            point[position], comma[position], suffix = reading
            if suffix == "%":
                percentages.append(position)
            elif suffix:
                scaled.append(position)
    notes = []
    if qualified:
        message = (
            f"Took the bare number from cells such as {quoted(cells[qualified[0]])}: "
            f"{row_list(rows[qualified])}."
        )
        notes.append(Note("qualified_numbers", message))
    either = np.flatnonzero(np.isfinite(point) & np.isfinite(comma) & (point != comma))
    if decimal is None and either.size:
        decimal = _shown_mark(point, comma)
    if decimal is None and either.size:
        example = f"{quoted(cells[either[0]])} in row {rows[either[0]]}"
        decimal = _likely_mark(point, comma, either, separator)
        if decimal is None:
            first, second = point[either[0]], comma[either[0]]
            message = f"{example} is {first:g} with a decimal point, {second:g} with a comma."
            raise choice("ambiguous_number", message, {"decimal": ["point", "comma"]})
        value = (point if decimal == "point" else comma)[either[0]]
        message = f"Read {example} as {value:g}, and others like it. If not, set `decimal`."
        notes.append(Note("decimal_mark_assumed", message))
    preferred, other = (comma, point) if decimal == "comma" else (point, comma)
    return Numbers(np.where(np.isfinite(preferred), preferred, other), percentages, scaled, notes)


def _shown_mark(point: Floats, comma: Floats) -> Decimal | None:
    only_point = bool((np.isnan(comma) & np.isfinite(point)).any())
    only_comma = bool((np.isnan(point) & np.isfinite(comma)).any())
    if only_point == only_comma:
        return None
    return "point" if only_point else "comma"


def _likely_mark(
    point: Floats, comma: Floats, either: RowNumbers, separator: str | None
) -> Decimal | None:
    """The mark to assume with a warning, or None when a wrong guess is too likely."""
    written_with_comma = np.abs(point[either]) > np.abs(comma[either])
    if (np.isnan(point) != np.isnan(comma)).any() or len(set(written_with_comma.tolist())) > 1:
        return None
    as_thousands: Decimal = "point" if written_with_comma[0] else "comma"
    if either.size == np.count_nonzero(np.nan_to_num(point)):
        # Every value scales alike, so the proportions are right either way.
        return "point" if separator == "," else as_thousands
    # Real decimals would sometimes stop after one or two digits.
    if either.size >= _CONVINCING_CELLS or (separator == "," and written_with_comma[0]):
        return as_thousands
    return None
