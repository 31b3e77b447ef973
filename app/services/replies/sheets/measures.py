"""The room that a cell needs in Calibri, in widths of a digit.

Spreadsheets do not agree on growing a row for its text, and show ### for a figure that is too
wide, so the writer sizes both. The estimates err on the wide side.
"""

import re
import unicodedata
from functools import lru_cache

_WORD = re.compile(r"\S+\s*|\s+")
_DECIMALS = re.compile(r"\.((?:_?[0#])+)")
_GENERAL_WIDTH = 11
_NARROW = {" .,'’ijl": 0.5, ":;!()ftrI-": 0.68, "cszxvyk": 0.88, "aeg": 0.98}


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    for letters, width in _NARROW.items():
        if letter in letters:
            return width
    if letter in "mwMW@%…—" or (ord(letter) > 0x2000 and letter not in "“”–−"):
        return 2.1 if unicodedata.east_asian_width(letter) in "WF" else 1.8
    if letter.isascii():
        return 1.3 if letter.isupper() else 1.03
    return 1.6 if letter.isupper() else 1.3


def text_width(text: str) -> float:
    return sum(map(_letter_width, text))


def wrapped(text: str, width: float) -> list[str]:
    """The lines of a cell, which join to give the text."""
    if "\n" not in text and text_width(text) <= width:
        return [text]
    lines = []
    for paragraph in text.splitlines(keepends=True):
        line, used = "", 0.0
        for word in _WORD.findall(paragraph):
            is_long = text_width(word.rstrip()) > width
            if line and used + text_width(word.rstrip()) > width:
                lines.append(line)
                line, used = "", 0.0
            for piece in word if is_long else [word]:
                if is_long and not piece.isspace() and used + _letter_width(piece) > width:
                    lines.append(line)
                    line, used = "", 0.0
                line, used = line + piece, used + text_width(piece)
        lines.append(line)
    return lines


def number_width(value: float, format: str | None) -> float:
    if format is None:
        return min(len(f"{value:.10g}"), _GENERAL_WIDTH)
    found = _DECIMALS.search(format)
    decimals = len(found[1].replace("_", "")) if found else 0
    if "E" in format:
        return decimals + 8
    is_percent = "%" in format
    return text_width(f"{value * (100 if is_percent else 1):,.{decimals}f}" + "%" * is_percent)
