"""Tell rows of totals and subtotals from videos that are merely called "Total Recall"."""

import math
import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.ingest.counts.merging import tidy
from app.ingest.vocabulary import AVERAGE, MANY, REMAINDER, words

_ROUNDING = 0.01
_EXACT = 1e-9
_TOTAL = (
    "totals?|totale|totaal|totalt|subtotal|summe|gesamt|gesamtsumme|gesamtergebnis|insgesamt|"
    "zwischensumme|razem|og[oó][lł]em|[lł][aą]cznie|celkem|[oö]sszesen|yhteens[aä]|toplam|итого|"
    "всего|разом|合计|总计|合計|總計|総計|小计|小計|합계|총계"
)
_PERHAPS_TOTAL = "sum|suma|summa|somme|soma|all|alle|tous|todos|overall|ensemble|ergebnis"
_BESIDE_TOTAL = {"grand", "general", "generale", "sub", "sous", "views", "hours", "market"}
_IS_TOTAL = re.compile(_TOTAL)
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL}|{_PERHAPS_TOTAL})\b")
# Every word above holds one of these, and a search for fixed text is many times quicker.
_STEMS = [
    *(word for word in f"{_TOTAL}|{_PERHAPS_TOTAL}".split("|") if word.isalpha()),
    *("total", "ogo", "ogó", "OGÓ", "cznie", "sszesen", "yhteens", "того", "сего", "азом"),
    *("ИТОГО", "ВСЕГО", "РАЗОМ"),
]
_LONG_LIST = 8
_CLOSING_ROWS = 3
_LARGEST_ROWS = 100


def label_totals(titles: pl.Series, labels: pl.Series) -> pl.Series:
    """Give a title to rows whose word of total stands in another column, as in a pivot table."""
    untitled = (titles == "").arg_true()
    labels = tidy(labels.gather(untitled)).str.to_lowercase()
    mentions = labels.str.contains(_MENTIONS_TOTAL.pattern)
    # "Drama Total" is one for sure; "Total Recall" only if it adds up.
    names = labels.filter(mentions).str.replace(rf"^(?:.* )?(?:{_TOTAL})$", "total")
    return titles.clone().scatter(untitled.filter(mentions), names) if len(names) else titles


def _may_be_totals(titles: pl.Series) -> list[tuple[int, str]]:
    """The rows whose title is blank or mentions a total."""
    found = titles.str.contains_any(_STEMS, ascii_case_insensitive=True)
    positions = (found | (titles == "")).arg_true()
    lowered = titles.gather(positions).str.to_lowercase()
    positions = positions.filter(lowered.str.contains(f"^$|{_MENTIONS_TOTAL.pattern}"))
    return list(zip(positions.to_list(), titles.gather(positions).to_list(), strict=True))


def find_totals(titles: pl.Series, counts: Floats) -> tuple[NDArray[np.bool_], list[int]]:
    """Which rows add up others, and the positions of rows that might.

    A row is a total if its title says only that, or if the title is blank or mentions a total and
    the count is the sum of the rows above or of all others. An ordinary title is only suspected.
    """
    is_total = np.zeros(len(counts), dtype=bool)
    running = np.concatenate([[0.0], np.cumsum(counts)])
    block_start, dropped = 0, 0.0
    untitled = (titles == "").sum()
    has_titles = untitled < len(titles)
    for position, title in _may_be_totals(titles) if has_titles else ():
        count = counts[position]
        sums = running[position] - running[block_start], running[position] - dropped
        adds_up = any(_equal(count, part, _ROUNDING if title else _EXACT) for part in sums)
        # Equalling the one row above is a tie, unless the list is known to have subtotals.
        after_parts = position - block_start != 1 or (dropped and _IS_TOTAL.search(title.lower()))
        if (_IS_TOTAL.search(title.lower()) and _says_total(title)) or (adds_up and after_parts):
            is_total[position] = True
            block_start, dropped = position + 1, dropped + count

    for position in range(len(counts))[-_CLOSING_ROWS:]:
        if AVERAGE.make_up(titles[position]):
            above = counts[:position][~is_total[:position]]
            is_total[position] |= above.size > 1 and _equal(
                counts[position], above.mean(), _ROUNDING
            )

    suspects = []
    for end in sorted({0, len(counts) - 1}):
        others = counts.sum(where=~is_total) - counts[end]
        if is_total[end] or np.count_nonzero(~is_total) < 3 or not others:
            continue
        adds_up = _equal(counts[end], others, _ROUNDING)
        # A report that lists only the top rows has a total above their sum.
        exceeds = counts[end] > others
        mentions = _MENTIONS_TOTAL.search(titles[end].lower())
        blank = has_titles and not titles[end]
        if (adds_up and (blank or mentions)) or (exceeds and blank and untitled == 1):
            is_total[end] = True
        elif (adds_up and (end or len(counts) >= _LONG_LIST)) or (exceeds and mentions):
            suspects.append(end)
    return is_total, suspects


def find_remainders(titles: pl.Series, counts: Floats) -> list[int]:
    """The positions of large rows such as "Others" or "Other shows", which stand for many."""
    largest = sorted(largest_first(counts, _LARGEST_ROWS))
    return [i for i in largest if counts[i] and REMAINDER.make_up(" ".join(_telling(titles[i])))]


def largest_first(counts: Floats, most: int) -> list[int]:
    """The positions of the largest counts; among equals, the first."""
    least = np.partition(counts, -most)[-most] if len(counts) > most else 0
    found = np.concatenate([np.flatnonzero(counts > least), np.flatnonzero(counts == least)[:most]])
    return [int(i) for i in found[np.argsort(-counts[found], kind="stable")[:most]]]


def _telling(title: str) -> list[str]:
    return [word for word in words(title) if not MANY.make_up(word)]


def _equal(count: float, parts: float, tolerance: float) -> bool:
    return count > 0 and math.isclose(count, parts, rel_tol=tolerance)


def _says_total(title: str) -> bool:
    rest = [word for word in _telling(title) if word not in _BESIDE_TOTAL]
    return len(rest) == 1 and _IS_TOTAL.fullmatch(rest[0]) is not None
