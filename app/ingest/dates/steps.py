"""The days that a file lists: which stray from the rest, and what period the others mark."""

from typing import NamedTuple

import numpy as np

from app.ingest.dates.moments import Integers
from app.ingest.dates.spellings import MONTH, WEEK

FEW_ROWS = 0.05
"""The share of the rows that a history can do without."""

_VERY_FEW_ROWS = 0.01
_FAR_DAYS, _VERY_FAR_DAYS = 14, 366
_USUAL_GAPS = 4
_MONTHS_IN_PERIOD = (1, 2, 3, 4, 6, 12)
_JITTER = 0.2
_LONGEST_RUN = 3


class Steps(NamedTuple):
    """The number of the step of each listed day, from 0, and the days in a step."""

    numbers: Integers
    days: int


def without_strays(days: Integers, rows: Integers) -> tuple[int, int]:
    """The first and last of these rising days, but for a few `rows` that lie far from the rest."""
    total, running, gaps = int(rows.sum()), np.cumsum(rows), np.diff(days)
    start, end = 0, len(gaps)
    for few, far_days in (
        (int(_VERY_FEW_ROWS * total), _FAR_DAYS),
        (max(int(FEW_ROWS * total), int(total > 3)), _VERY_FAR_DAYS),
    ):
        first, last = running.searchsorted([few + 1, total - few])
        usual = np.median(gaps[first:last]) if first < last else MONTH
        far = np.flatnonzero(gaps > max(far_days, _USUAL_GAPS * usual))
        start = max(start, far[far < first].max(initial=-1) + 1)
        end = min(end, far[far >= last].min(initial=end))
    return int(days[start]), int(days[end])


def main_gap(days: Integers) -> tuple[int, int] | None:
    """The days on either side of a gap that is over a third of the span, and no usual one."""
    gaps = np.diff(days)
    if len(gaps) < 2:
        return None
    at = int(gaps.argmax())
    usual = np.median(np.delete(gaps, at))
    if gaps[at] <= max(gaps.sum() / 3, _FAR_DAYS, _USUAL_GAPS * usual):
        return None
    return int(days[at]), int(days[at + 1])


def find_steps(days: Integers, stated_days: int) -> Steps | None:
    """The period of a report with these rising days, or None if they follow none.

    `stated_days` is above 1 if the cells themselves name weeks, months or longer periods.
    """
    if stated_days >= MONTH:
        months = _months(days)
        return Steps((months - months[0]) // (stated_days // MONTH), stated_days)
    if stated_days > 1 or len(days) == 1 or np.median(np.diff(days)) == 1:
        return Steps((days - days[0]) // stated_days, stated_days)
    return _regular(days) or _with_short_ends(days) or _roughly_regular(days)


def steps_of_runs(days: Integers) -> Steps | None:
    """The period of a report that dates each week or month by a few days in a row."""
    is_first = np.diff(days, prepend=days[0] - 2) > 1
    runs = np.cumsum(is_first) - 1
    if runs[-1] == 0 or not 1 < np.bincount(runs).max() <= _LONGEST_RUN:
        return None
    found = find_steps(days[is_first], 1)
    return Steps(found.numbers[runs], found.days) if found and found.days >= WEEK else None


def _months(days: Integers) -> Integers:
    return days.astype("M8[D]").astype("M8[M]").astype(np.int64)


def _regular(days: Integers) -> Steps | None:
    months = _months(days)
    into_month = days - months.astype("M8[M]").astype("M8[D]").astype(np.int64)
    is_end = _months(days + 1) != months
    if ((into_month == into_month.max()) | is_end).all() and np.diff(months).min() > 0:
        length = int(np.gcd.reduce(np.diff(months)))
        length = length if length in _MONTHS_IN_PERIOD else 1
        return Steps((months - months[0]) // length, length * MONTH)
    gaps = np.diff(days)
    length = int(np.gcd.reduce(gaps))
    if length % WEEK == 0 and np.count_nonzero(gaps == length) < 2 and length != 2 * WEEK:
        length = WEEK
    elif length % WEEK and (length == 1 or np.count_nonzero(gaps == length) < 2):
        return None
    return Steps((days - days[0]) // length, length)


def _with_short_ends(days: Integers) -> Steps | None:
    """An export that begins or ends within a week or a month dates that one by its own limit."""
    for start, end in ((1, 0), (0, 1), (1, 1)):
        inner = days[start : len(days) - end]
        if len(inner) > 2 and (found := _regular(inner)) and found.days >= WEEK:
            ends = np.diff(days)[[0] * start + [-1] * end]
            if ends.max() <= found.days:
                numbers = [0] * start, found.numbers + start, [found.numbers[-1] + start + 1] * end
                return Steps(np.concatenate(numbers).astype(np.int64), found.days)
    return None


def _roughly_regular(days: Integers) -> Steps | None:
    """Reports that are made twice a month, or a day late now and then."""
    gaps = np.diff(days)
    usual = np.median(gaps)
    counts = np.rint(gaps / usual).astype(np.int64)
    if len(gaps) < 3 or usual < WEEK - 1 or counts.min() < 1:
        return None
    length = gaps.sum() / counts.sum()
    if np.abs(gaps - counts * length).max() > _JITTER * length:
        return None
    whole = MONTH if abs(length - MONTH) < 1.5 else round(length)
    return Steps(np.concatenate([[0], np.cumsum(counts)]), whole)
