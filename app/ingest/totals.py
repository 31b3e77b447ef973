"""Tell rows of totals and subtotals from videos that are merely called "Total Recall"."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from app.core.radio import Floats
from app.ingest.vocabulary import words

_ROUNDING = 0.01
_EXACT = 1e-9
_TOTAL = (
    "totals?|totale|totaal|totalt|subtotal|summe|gesamt|gesamtsumme|gesamtergebnis|insgesamt|"
    "zwischensumme|razem|og[oó][lł]em|[lł][aą]cznie|celkem|[oö]sszesen|yhteens[aä]|toplam|итого|"
    "всего|разом|合计|总计|合計|합계"
)
_PERHAPS_TOTAL = "sum|suma|summa|somme|soma|all|alle|tous|todos|overall|ensemble|ergebnis"
_BESIDE_TOTAL = {"grand", "general", "generale", "sub", "sous", "views", "hours", "market", "all"}
_IS_TOTAL = re.compile(_TOTAL)
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL}|{_PERHAPS_TOTAL})\b")
_LONG_LIST = 8


def find_totals(titles: list[str], counts: Floats) -> tuple[NDArray[np.bool_], list[int]]:
    """Which rows add up others, and the positions of rows that might.

    A row is a total if its title says only that, or if the title is blank or mentions a total and
    the count is the sum of the rows above or of all others. An ordinary title is only suspected.
    """
    is_total = np.zeros(len(counts), dtype=bool)
    running = np.concatenate([[0.0], np.cumsum(counts)])
    block_start, dropped = 0, 0.0
    has_titles = any(titles)
    for position, title in enumerate(titles if has_titles else ()):
        if title and not _MENTIONS_TOTAL.search(title.lower()):
            continue
        count = counts[position]
        sums = running[position] - running[block_start], running[position] - dropped
        adds_up = any(_equal(count, part, _ROUNDING if title else _EXACT) for part in sums)
        # Equalling the one row above is a tie, unless the list is known to have subtotals.
        after_parts = position - block_start != 1 or (dropped and _IS_TOTAL.search(title.lower()))
        if _says_total(title) or (adds_up and after_parts):
            is_total[position] = True
            block_start, dropped = position + 1, dropped + count

    suspects = []
    for end in sorted({0, len(counts) - 1}):
        others = counts[~is_total].sum() - counts[end]
        if is_total[end] or np.count_nonzero(~is_total) < 3 or not others:
            continue
        adds_up = _equal(counts[end], others, _ROUNDING)
        # A report that lists only the top rows has a total above their sum.
        blank = has_titles and not titles[end] and (adds_up or counts[end] > others)
        if blank or (adds_up and _MENTIONS_TOTAL.search(titles[end].lower())):
            is_total[end] = True
        elif adds_up and (end or len(counts) >= _LONG_LIST):
            suspects.append(end)
    return is_total, suspects


def _equal(count: float, parts: float, tolerance: float) -> bool:
    return count > 0 and math.isclose(count, parts, rel_tol=tolerance)


def _says_total(title: str) -> bool:
    rest = [word for word in words(title) if word not in _BESIDE_TOTAL]
    return len(rest) == 1 and _IS_TOTAL.fullmatch(rest[0]) is not None
