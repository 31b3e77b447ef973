"""Numbers as people write them: either decimal mark, any thousands mark, "37,5 %", "1.2M"."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Warn
from app.core.arrays import Floats, Indices
from app.ingest.notes import Note, RowNumbers, quoted, row_list
from app.ingest.tables.decimal_marks import Decimal as Decimal
from app.ingest.tables.decimal_marks import decimal_mark
from app.ingest.tables.durations import SHORT_CLOCK, read_seconds
from app.ingest.vocabulary import visible

_SCALES = {
    **dict.fromkeys(("", "%"), 1.0),
    **dict.fromkeys(("k", "tsd", "tys", "тыс", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mln", "млн", "million", "millions"), 1e6),
    **dict.fromkeys(("millionen", "millones", "milioni", "milhões", "miljoen"), 1e6),
    **dict.fromkeys(("b", "bn", "mrd", "mld", "md", "млрд", "billion", "billions"), 1e9),
    **dict.fromkeys(("千", "천"), 1e3),
    **dict.fromkeys(("万", "萬", "만"), 1e4),
    **dict.fromkeys(("lakh", "lakhs"), 1e5),
    **dict.fromkeys(("百万", "百萬"), 1e6),
    **dict.fromkeys(("千万", "千萬", "crore", "crores"), 1e7),
    **dict.fromkeys(("亿", "億", "억"), 1e8),
}
_COUNTED = "[次回人회명](?:播放|观看|觀看|視聴|再生)?|播放"
# "1亿2000万", "3万5000".
_MYRIADS = re.compile(
    rf"(?=\d+\D ?\d)(?:(\d+)[亿億억] ?)?(?:(\d{{1,4}})[万萬만] ?)?"
    rf"(?:(\d)[千천]|(\d{{3,4}}))? ?(?:{_COUNTED})?"
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?[$€£]? ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<exponent>e[-+]?\d{1,3})?"
    r" ?(?P<suffix>%|[a-zõа-я]*?|[百千]?[万萬]|[千亿億천만억])\.? ?"
    rf"(?:views|plays|streams|hours|subscribers|users|[€£$]|{_COUNTED})?"
    r"(?: ?\[\w{1,3}\]|\*)*"
)
# "~200", "200+ million", "200 million (2021)", "200[note 1]".
_QUALIFIER = re.compile(
    r"^\s*[~≈]|(?<=[\dKMBn万萬亿億])\+(?!\s*\d)|(?<=\S) ?(?:\([^()]*\)|\[[^\[\]]*\])"
)
_SHORT_CLOCK = re.compile(SHORT_CLOCK)
_POINT_ONLY = re.compile(r"\d{1,3}(,\d{3}){2,5}|\d{4,18}\.\d{1,18}|\d{1,3}\.\d\d?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Groups of three, or the Indian twos before the last three.
_WITH_POINT = re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d+)?")
_WITH_COMMA = re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?")
_TYPOGRAPHY = str.maketrans("−–‒—’‘`", "----'''")
_TO_POINT = str.maketrans("", "", ",' ")
_FROM_COMMA = str.maketrans(",", ".", ".' ")
_MAX_LENGTH = 80
_CELLS_AT_ONCE = 2**17
_TIME, _SHORT_TIME = "h:mm:ss", "h:mm"

# A cell without a digit is a gap, like "n/a" or a spreadsheet's error value.
has_digit = re.compile(r"(?<!#DIV/)\d").search


def have_digits(cells: pl.Series) -> NDArray[np.bool_]:
    """`has_digit` for a column."""
    return cells.str.replace("#DIV/0", "", literal=True).str.contains(r"\d").to_numpy()


class Reading(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; NaN where impossible."""

    point: float
    comma: float
    suffix: str


class Numbers(NamedTuple):
    """A column's values, NaN where unreadable, and the positions of cells with "%" or a scale."""

    values: Floats
    percentages: Indices
    scaled: Indices
    notes: list[Note]


def plain(cell: str) -> str:
    """A cell without typographic digits, spaces and signs, or a spreadsheet's text guards."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", visible(cell)).translate(_TYPOGRAPHY)
    cell = cell.strip().lstrip("'")
    if cell.startswith('="'):
        cell = cell[2:].removesuffix('"')
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1].strip()
    return "-" + cell[:-1].strip() if cell.endswith("-") else cell


def read_number(cell: str) -> Reading | None:
    """A number, perhaps with a unit or a footnote mark; a length of time is a number of hours."""
    if _EITHER.fullmatch(cell):
        whole = float(cell[:-4] + cell[-3:])
        return Reading(whole, whole / 1e3, "") if "," in cell else Reading(whole / 1e3, whole, "")
    if _POINT_ONLY.fullmatch(cell):
        return Reading(float(cell.replace(",", "")), math.nan, "")
    if len(cell) > _MAX_LENGTH:
        return None
    text = plain(cell)
    match = _NUMBER.fullmatch(text.lower())
    if match is None or match["suffix"] not in _SCALES:
        return _compound(text)
    sign, digits, exponent, suffix = match.groups("")
    point = comma = math.nan
    # Percentages and mantissas do not run into the thousands.
    short = bool(exponent or suffix == "%") and _EITHER.fullmatch(digits) is not None
    if _WITH_POINT.fullmatch(digits) and not (short and "," in digits):
        point = float(sign + digits.translate(_TO_POINT) + exponent) * _SCALES[suffix]
    if _WITH_COMMA.fullmatch(digits) and not (short and "." in digits):
        comma = float(sign + digits.translate(_FROM_COMMA) + exponent) * _SCALES[suffix]
    return Reading(point, comma, suffix) if math.isfinite(point) or math.isfinite(comma) else None


def _compound(text: str) -> Reading | None:
    if clock := _SHORT_CLOCK.fullmatch(text):
        value, suffix = int(clock[1]) + int(clock[2]) / 60, _SHORT_TIME
    elif (seconds := read_seconds(text, least_parts=2)) is not None:
        value, suffix = seconds / 3600, _TIME
    elif (parts := _MYRIADS.fullmatch(text)) and (parts[1] or parts[2]):
        value, suffix = float(np.dot(list(map(float, parts.groups("0"))), [1e8, 1e4, 1e3, 1])), "万"
    else:
        return None
    return Reading(value, value, suffix)


def scale_of(word: str) -> float | None:
    """The factor that a word such as "million" stands for."""
    return _SCALES.get(word.lower().rstrip("."))


def read_numbers(
    cells: pl.Series, rows: RowNumbers, decimal: Decimal | None, separator: str | None
) -> Numbers:
    """Read a column. A cell such as "1,234" takes the decimal mark that the others show."""
    point, comma = np.empty(len(cells)), np.empty(len(cells))
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        point[part], comma[part] = _bare_numbers(cells[part])
    others = np.flatnonzero(np.isnan(point) & np.isnan(comma))
    read = _written_numbers(cells.gather(others))
    point[others], comma[others] = read["point"].to_numpy(), read["comma"].to_numpy()
    suffix = read["suffix"]
    percentages = others[(suffix == "%").to_numpy()]
    scaled = others[~suffix.is_in(["", "%", _TIME, _SHORT_TIME]).to_numpy()]
    notes = []
    if (qualified := others[read["qualified"].to_numpy()]).size:
        message = (
            f"Took the bare number from cells such as {quoted(cells[int(qualified[0])])}: "
            f"{row_list(rows[qualified])}."
        )
        notes.append(Note(Warn.qualified_numbers, message))
    if (short := others[(suffix == _SHORT_TIME).to_numpy()]).size and _TIME in suffix:
        point[short] = comma[short] = point[short] / 60
        message = (
            f"Read cells such as {quoted(cells[int(short[0])])} as minutes and seconds, since "
            f"others have hours too: {row_list(rows[short])}."
        )
        notes.append(Note(Warn.unit_assumed, message))
    decimal = decimal or decimal_mark(cells, rows, point, comma, separator, notes)
    preferred, other = (comma, point) if decimal == "comma" else (point, comma)
    np.copyto(preferred, other, where=~np.isfinite(preferred))
    return Numbers(preferred, percentages, scaled, notes)


def _bare_numbers(cells: pl.Series) -> tuple[Floats, Floats]:
    """The bulk of any column: what `read_number` makes of digits and marks alone, or else NaN."""
    whole = cells.cast(pl.Int64, strict=False)
    point = whole.cast(pl.Float64).to_numpy(writable=True)
    comma = point.copy()
    rest = np.flatnonzero(np.isnan(point))
    marked = cells.gather(rest)
    for group, as_group, as_decimal in ((",", point, comma), (".", comma, point)):
        fits = marked.str.contains(f"^[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}}){{1,5}}$")
        digits = marked.filter(fits).str.replace_all(group, "", literal=True)
        found, grouped = digits.cast(pl.Int64).to_numpy(), fits.to_numpy()
        as_group[rest[grouped]] = found
        as_decimal[rest[grouped]] = np.where(found < 10**6, found / 1e3, np.nan)
        rest, marked = rest[~grouped], marked.filter(~fits)
    for values, pattern, mark in ((point, _WITH_POINT, "."), (comma, _WITH_COMMA, ",")):
        fits = marked.str.contains(f"^-?(?:{pattern.pattern})$")
        text = marked.filter(fits)
        for group in ",.' ".replace(mark, ""):
            if text.str.contains(group, literal=True).any():
                text = text.str.replace_all(group, "", literal=True)
        if mark == ",":
            text = text.str.replace(",", ".", literal=True)
        values[rest[fits.to_numpy()]] = text.cast(pl.Float64, strict=False).to_numpy()
        values[np.isinf(values)] = np.nan
    return point, comma


def _written_numbers(cells: pl.Series) -> pl.DataFrame:
    """A row for each cell: its `Reading`, and whether a remark was dropped to get it."""
    distinct = cells.unique().to_list()
    readings = [read_number(cell) for cell in distinct]
    if any(reading and reading.suffix == _TIME for reading in readings):
        # Among lengths of time, "30m" is not thirty million.
        for position, seconds in enumerate(map(read_seconds, distinct)):
            if seconds is not None:
                readings[position] = Reading(seconds / 3600, seconds / 3600, _TIME)
    entries = []
    for cell, reading in zip(distinct, readings, strict=True):
        bare = reading or (len(cell) <= _MAX_LENGTH and read_number(_QUALIFIER.sub("", cell)))
        entries.append((cell, *(bare or (math.nan, math.nan, "")), bool(bare and not reading)))
    schema = {"cell": str, "point": float, "comma": float, "suffix": str, "qualified": bool}
    known = pl.DataFrame(entries, schema, orient="row")
    return cells.to_frame("cell").join(known, "cell", "left", maintain_order="left")
