"""Rows with their moments and their videos to a history."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app import limits
from app.codes import Fault, Warn
from app.core.arrays import Floats, Indices
from app.core.history.viewing import History
from app.ingest.counts.units import Written
from app.ingest.dates.moments import DAY, HOUR, SECOND, UNKNOWN, Integers, Moments, day_text
from app.ingest.dates.orders import latest_day
from app.ingest.dates.steps import (
    FEW_ROWS,
    Steps,
    find_steps,
    main_gap,
    steps_of_runs,
    without_strays,
)
from app.ingest.notes import Note, counted, refusal, row_list

FIRST_ROWS = 20
_TOLERATED_VIEWS = 0.5
_MINUTE = 60 * SECOND
_SPARSE_DAYS = 3


class Timeline(NamedTuple):
    """`first_dates` are those of the first rows, None for a row that is not in the history."""

    history: History
    first_day: str
    last_day: str
    first_dates: list[str | None]
    top_titles: int | None = None


def timeline(
    moments: Moments,
    videos: Indices,
    counts: Floats,
    written: Written,
    notes: list[Note],
    in_periods: bool,
) -> Timeline:
    """A row whose place in `videos` is −1 adds no views, though its date belongs to the span.

    `in_periods` if the header says that the dates stand for weeks or months.
    """
    micros, days = moments.micros, moments.micros // DAY
    rows_by_day = np.bincount(days)
    listed = np.flatnonzero(rows_by_day[1 : latest_day() + 1]) + 1
    if not listed.size:
        raise refusal(Fault.unreadable_dates, _why_undated(written, micros, 0), "date")
    first, last = without_strays(listed, rows_by_day[listed])
    listed = listed[(listed >= first) & (listed <= last)]
    dated = (days >= first) & (days <= last)
    first_dates = [day_text(day) if first <= day <= last else None for day in days[:FIRST_ROWS]]
    if not dated.all():
        notes += _undated_notes(~dated, micros, counts * (videos >= 0), written)
        micros, days, videos, counts = micros[dated], days[dated], videos[dated], counts[dated]
    if last - first >= limits.MAX_HISTORY_DAYS:
        message = (
            f"The dates run from {day_text(first)} to {day_text(last)}; the limit is "
            f"{limits.MAX_HISTORY_DAYS:,} days."
        )
        raise refusal(Fault.history_too_long, message, "date")
    notes += _gap_notes(listed)

    are_requests = bool((counts == 1).all())
    if _mark_periods(micros):
        # A change of the clocks may move a report's midnight to the other side of UTC's.
        days = first + (micros - micros.min() + DAY // 2) // DAY
        listed = np.flatnonzero(np.bincount(days))
    elif are_requests and (order := _order_of_requests(micros)) is not None:
        history = _of_requests(videos[order], days[order], listed)
        return Timeline(history, day_text(first), day_text(last), first_dates)
    steps = None if are_requests else steps_of_runs(listed)
    if steps is None or not (in_periods or _last_under_a_day(micros, days, listed, steps)):
        steps = find_steps(listed, moments.period_days) or Steps(listed - listed[0], 1)
    if steps.days == 1 and not are_requests:
        notes += _period_notes(listed)
    history = _of_counts(videos, counts, days, listed, steps)
    return Timeline(history, day_text(first), day_text(last), first_dates)


def _mark_periods(micros: Integers) -> bool:
    """Whether all are at one time of day, or at two that are an hour apart."""
    for some in (micros[:: len(micros) // 100 + 1], micros):
        since = (some - micros[0]) % DAY
        shifts = since[since != 0]
        if not ((shifts == HOUR).all() or (shifts == DAY - HOUR).all()):
            return False
    span = micros.max() - micros.min()
    return bool(span == 0 or span >= DAY - HOUR)


def _last_under_a_day(micros: Integers, days: Integers, listed: Integers, steps: Steps) -> bool:
    """Zones or a late run spread a period's stamps over hours. Whole days may be days of views."""
    numbers = steps.numbers[listed.searchsorted(days)]
    earliest = np.full(numbers.max() + 1, micros.max())
    np.minimum.at(earliest, numbers, micros)
    return bool((micros - earliest[numbers]).max() < DAY - HOUR)


def _order_of_requests(micros: Integers) -> Indices | slice | None:
    """None if many requests share a time that is rounded to more than a minute.

    Requests at one time keep the file's order, which is backwards if the newest come first.
    """
    steps = np.diff(micros)
    order: Indices | slice = slice(None)
    if (steps < 0).any():
        if np.count_nonzero(steps > 0) > 0.1 * np.count_nonzero(steps < 0):
            order = np.argsort(micros, kind="stable")
        else:
            order = len(micros) - 1 - np.argsort(micros[::-1], kind="stable")
        steps = np.diff(micros[order])
    is_fine = 0 < np.gcd.reduce(steps[:1000]) <= _MINUTE or np.gcd.reduce(steps) <= _MINUTE
    return order if is_fine or np.mean(steps == 0) < 0.5 else None


def _of_requests(videos: Indices, days: Integers, listed: Integers) -> History:
    if videos.min() < 0:
        videos, days = videos[videos >= 0], days[videos >= 0]
    starts = np.append(days.searchsorted(listed), len(days))
    return History(videos.astype(np.uint32), None, listed - listed[0], starts)


def _of_counts(
    videos: Indices, counts: Floats, days: Integers, listed: Integers, steps: Steps
) -> History:
    # Sixteen bits hold any step, and NumPy sorts those in linear time.
    step_of_day = np.zeros(listed[-1] + 1, dtype=np.uint16)
    step_of_day[listed] = steps.numbers
    kept = np.flatnonzero((counts > 0) & (videos >= 0))
    numbers = step_of_day[days[kept]]
    order = np.argsort(numbers, kind="stable")
    kept, distinct = kept[order], np.unique(steps.numbers)
    starts = np.append(numbers[order].searchsorted(distinct.astype(np.uint16)), len(kept))
    return History(videos[kept].astype(np.uint32), counts[kept], distinct, starts, steps.days)


def _why_undated(written: Written, micros: Integers, position: int) -> str:
    if not written.cells[position]:
        return f"The column {written.cited} is blank in row {written.rows[position]}."
    example, day = written.example(position), micros[position] // DAY
    if micros[position] == UNKNOWN:
        return f"{example} is no date of viewing in a known form, such as 2025-01-31T15:04:05Z."
    if day > latest_day():
        return f"{example} would be {day_text(day)}, which is in the future."
    return f"{example} is far from the other dates."


def _undated_notes(
    undated: NDArray[np.bool_], micros: Integers, views: Floats, written: Written
) -> list[Note]:
    places = np.flatnonzero(undated)
    share, rows = views[places].sum() / views.sum(), row_list(written.rows[places])
    cause = _why_undated(written, micros, int(places[0]))
    if len(places) > max(FEW_ROWS * len(views), 1) or share >= _TOLERATED_VIEWS:
        raise refusal(Fault.unreadable_dates, f"{cause} Mend {rows}.", "date")
    message = (
        f"{cause} Left {counted(len(places), 'row')} without a usable date, with "
        f"{100 * share:.2g}% of the views, out of the history but not of the totals: {rows}."
    )
    return [Note(Warn.missing_dates, message)]


def _gap_notes(listed: Integers) -> list[Note]:
    if (gap := main_gap(listed)) is None:
        return []
    message = (
        f"No row lies between {day_text(gap[0])} and {day_text(gap[1])}, which is much of the "
        "history and counts as time without views. If the dates on one side are wrong, mend them."
    )
    return [Note(Warn.date_gap, message)]


def _period_notes(listed: Integers) -> list[Note]:
    """Wide gaps matter if they are the usual ones, or come again and make up most of the span."""
    gaps = np.diff(listed)
    wide = gaps[gaps >= _SPARSE_DAYS]
    if len(wide) < min(len(gaps) / 2, 3) or 2 * wide.sum() <= gaps.sum():
        return []
    usual = np.median(wide)
    message = (
        f"Many dates are about {usual:.0f} days apart but follow no period, so each row was taken "
        "to cover one day. If it covers more, keep `catalogue.refresh_days` above the gaps."
    )
    return [Note(Warn.period_assumed, message)]
