"""Latitudes and longitudes as people write them, alone or two to a cell."""

import math
import re
from typing import NamedTuple

from app.ingest.tables.numbers import plain

_MAX_LENGTH = 200
_SYMBOLS = str.maketrans("º˚´′″“”", '°°\'\'"""', "Â")
_PART = r"\d{1,3}(?:[.,]\d+)?"
_GAP = r"[ °'\":-]"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO]?) ?(?P<sign>[-+]?) ?(?P<degrees>{_PART})"
    rf"(?:(?:{_GAP}+|(?P<between>[NSEWO]) ?)(?P<minutes>{_PART})"
    rf"(?:{_GAP}+(?P<seconds>{_PART}))?)?[ °'\"]*(?P<after>[NSEWO]?)"
)
_LETTERED_UNITS = re.compile(r"(\d) ?(?:deg|d) ?(\d+) ?[m'] ?(?:([\d.,]+) ?[s\"])?")
_PACKED = re.compile(r"([NSEWO]?)(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)([NSEWO]?)")
_INFIX_PACKED = re.compile(r"(\d{1,3})([NSEWO])(\d\d)(\d\d)(\d\d)?")
_SPELLED = re.compile(r"\b(?:([NS])O[RU]TH|(E)AST|(W)EST)\b")
_AFTER_ADDRESS = re.compile(r"\(([^()]*)\)\s*$")
_FLOAT = r"([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
_GEOMETRY = re.compile(
    rf"(?:MULTI)?POINT ?Z?M? ?\(+ ?{_FLOAT} +{_FLOAT}[^,]*$|"
    rf"[\"']coordinates[\"']: ?\[ ?{_FLOAT}, ?{_FLOAT}",
    re.IGNORECASE,
)
_KEYED = re.compile(rf"[\"'](lat|lon|lng)(?:itude|gitude)?[\"']: ?[\"']?{_FLOAT}", re.IGNORECASE)
_SHORT_WHOLE = re.compile(r"[-+]?\d{1,4}")
_LETTER_PAIRS = {"", *(pair for a in "NS" for b in "EWO" for pair in (a + b, b + a))}
_PAIR_SPLITS = [
    re.compile(pattern)
    for pattern in (
        r" ?[;/|] ?",
        r", ",
        r"(?<=\d) +(?=[-+]?\d+[.,]\d)",
        r",",
        r"(?<=[\d°'\" ][NS]) ?(?=\d)",
        r"(?<=[\d°'\" ][EW]) ?(?=\d)",
        r"(?<=[\d°'\"]) ?(?=[NSEWO] ?\d)",
    )
]


class Angle(NamedTuple):
    """Signed degrees, and the hemisphere letter if one was written. "O" is taken as west."""

    degrees: float
    letter: str = ""


class Pair(NamedTuple):
    """The two coordinates of a cell. `x_first` is None unless the cell itself shows the order."""

    first: str
    second: str
    x_first: bool | None


def read_angle(cell: str) -> Angle | None:
    """Decimal degrees with either mark, or degrees, minutes and seconds, with any hemisphere."""
    try:
        degrees = float(cell.replace(",", "."))
    except ValueError:
        return _read_sexagesimal(cell) if len(cell) <= _MAX_LENGTH else None
    if degrees > 360 and "E" in cell and "." not in cell:  # "19E48" is no power of ten.
        return _read_sexagesimal(cell[:_MAX_LENGTH])
    return Angle(degrees) if math.isfinite(degrees) else None


def _read_sexagesimal(cell: str) -> Angle | None:
    text = plain(cell if cell.isascii() else cell.translate(_SYMBOLS))
    match = _ANGLE.fullmatch(text)
    if match is None:
        text = _SPELLED.sub(r"\1\2\3", _LETTERED_UNITS.sub(r"\1 \2 \3", text).upper())
        match = _ANGLE.fullmatch(text)
    if match is None or len(match["minutes"] or "") > 2:
        if packed := _INFIX_PACKED.fullmatch(text):
            match = _ANGLE.fullmatch("{}{}{} {}.{}".format(*packed.groups("0")))
        elif (packed := _PACKED.fullmatch(text)) and (packed[1] or packed[5]):
            match = _ANGLE.fullmatch(packed.expand(r"\1\2 \3 \4\5"))
    if match is None:
        return None
    before, sign, degrees, between, minutes, seconds, after = match.groups("")
    letter = before + between + after
    parts = [part.replace(",", ".") for part in (degrees, minutes, seconds) if part]
    values = [float(part) for part in parts]
    if len(letter) > 1 or "." in "".join(parts[:-1]) or max(values[1:], default=0) > 60:
        return None
    if sign == "-" and letter in ("N", "E"):
        return None
    size = sum(value / 60**place for place, value in enumerate(values))
    return Angle(-size if sign == "-" or letter in ("S", "W", "O") else size, letter)


def read_pair(cell: str) -> Pair | None:
    """Split "48.85, 2.35", "48°51′N 2°21′E", "POINT (2.35 48.85)" or a JSON point."""
    if len(cell) > _MAX_LENGTH:
        return None
    if geometry := _GEOMETRY.search(cell):
        x, y = (part for part in geometry.groups() if part)
        return Pair(x, y, True)
    if cell.startswith("{"):
        named = {key.lower() == "lat": value for key, value in _KEYED.findall(cell)}
        return Pair(named[False], named[True], True) if len(named) == 2 else None
    if bracketed := _AFTER_ADDRESS.search(cell):
        cell = bracketed[1]
    text = plain(cell.strip("[] ").translate(_SYMBOLS))
    for split in _PAIR_SPLITS:
        parts = split.split(text)
        # A short whole number is likelier half of a number with a comma, or of a date.
        if len(parts) != 2 or any(_SHORT_WHOLE.fullmatch(part) for part in parts):
            continue
        if split.pattern == "," and text.lstrip("-").replace(",", "").isdecimal():
            continue
        first, second = read_angle(parts[0]), read_angle(parts[1])
        if first and second and (first.letter + second.letter) in _LETTER_PAIRS:
            return Pair(parts[0], parts[1], first.letter in "EWO" if first.letter else None)
    return None
