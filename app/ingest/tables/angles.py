"""Latitudes and longitudes as people write them, alone or two to a cell."""

import math
import re
from typing import NamedTuple

from app.ingest.tables.numbers import plain
from app.ingest.tables.point_text import Pair, read_point

SAME_DEGREES = 1e-3

_MAX_LENGTH = 200
_SYMBOLS = str.maketrans("º˚度도´′分분″“”秒초", '°°°°\'\'\'\'"""""', "Â")
_SIDES = {
    "N": r"北[纬緯]|북위|[сС]\. ?[шШ]\.?",
    "S": r"南[纬緯]|남위|[юЮ]\. ?[шШ]\.?",
    "E": r"[东東][经経經]|동경|[вВ]\. ?[дД]\.?",
    "W": r"西[经経經]|서경|[зЗ]\. ?[дД]\.?",
}
_SIDE = re.compile("|".join(f"(?P<{letter}>{words})" for letter, words in _SIDES.items()))
# What a spreadsheet's number format leaves behind: "_ " and "_)" ask for the width of a character.
_PADDING = re.compile(r"_[ )-]?$")
_UNIT_OF_PART = re.compile(r"([-+]?[\d.,]+) ?(?:deg|min|sec)[a-z]*\.?")
# No cell can hold -0, so the sign of an angle under a degree stands on a later part.
_LATE_SIGN = re.compile(r"0+[°: ]+(?:0+[': ]+)?-(?=\d)")
_VALUE_SPLITS = [re.compile(pattern) for pattern in (r"\s*[|;/\n]\s*", r",? +", ",")]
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
_PRECISE = r"[-+]?\d+\.\d{2,}"
# A height may follow the two coordinates, and an accuracy the height.
_WITH_HEIGHT = re.compile(rf"({_PRECISE})([,;] ?| )({_PRECISE})(?:\2-?\d+(?:\.\d+)?){{1,2}}")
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


def read_angle(cell: str) -> Angle | None:
    """Decimal degrees with either mark, or degrees, minutes and seconds, with any hemisphere."""
    try:
        degrees = float(cell.replace(",", "."))
    except ValueError:
        return _read_sexagesimal(cell) if len(cell) <= _MAX_LENGTH else None
    if degrees > 360 and "E" in cell and "." not in cell:  # "19E48" is no power of ten.
        return _read_sexagesimal(cell[:_MAX_LENGTH])
    return Angle(degrees) if math.isfinite(degrees) else None


def read_repeated_angle(cell: str) -> Angle | None:
    """Also the first of several values for one place, as in "45.47084|45.47087"."""
    if not cell:
        return None
    if (angle := read_angle(cell)) or len(cell) > _MAX_LENGTH:
        return angle
    for split in _VALUE_SPLITS:
        first, *others = map(read_angle, split.split(cell.strip("|;[] ")))
        if first and all(a and abs(a.degrees - first.degrees) < SAME_DEGREES for a in others):
            return first if first.degrees % 1 else None
    return None


def _plain_angles(cell: str) -> str:
    if not cell.isascii():
        cell = _SIDE.sub(lambda side: str(side.lastgroup), cell.translate(_SYMBOLS))
    return plain(_PADDING.sub("", cell))


def _read_sexagesimal(cell: str) -> Angle | None:
    text = _plain_angles(cell)
    if part := _UNIT_OF_PART.fullmatch(text):
        text = part[1]
    if _LATE_SIGN.match(text):
        text = "-" + text.replace("-", "")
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
    """Split "48.85, 2.35", "48°51′N 2°21′E", "2.35,48.85,30" or a point in WKT, WKB or JSON."""
    if len(cell) > _MAX_LENGTH:
        return None
    if point := read_point(cell):
        return point
    if bracketed := _AFTER_ADDRESS.search(cell):
        cell = bracketed[1]
    text = _plain_angles(cell.strip("[] "))
    # Three values that are nearly equal are one coordinate of three sectors.
    if (triple := _WITH_HEIGHT.fullmatch(text)) and not read_repeated_angle(text):
        return Pair(triple[1], triple[3], None, like_kml=triple[2] == ",")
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
