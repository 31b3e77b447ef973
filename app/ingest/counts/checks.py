"""What can be wrong with a column of counts."""

import numpy as np
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.counts.units import Written
from app.ingest.notes import Note, counted, left_out, quoted, refusal, row_list
from app.ingest.tables.numbers import Numbers, have_digits, scale_of
from app.ingest.tables.table import FileTable

_MAX_COUNT = 1e18
_PERCENT_ROUNDING = 2.0
_CONVINCING_STEPS = 10
_RISING_SHARE = 0.95


def check_counts(numbers: Numbers, written: Written, tolerated: float) -> list[Note]:
    values, cells, rows, example = numbers.values, written.cells, written.rows, written.example
    if (negative := np.flatnonzero(values < 0)).size:
        message = (
            f"A count cannot be negative: {example(negative[0])}. See {row_list(rows[negative])}."
        )
        raise refusal(Fault.negative_count, message)
    if (huge := np.flatnonzero(values > _MAX_COUNT)).size:
        raise refusal(Fault.unreadable_counts, f"{example(huge[0])} is too large to be a count.")
    missing = np.flatnonzero(np.isnan(values))
    has_digits = have_digits(cells.gather(missing))
    unreadable, blank = missing[has_digits], missing[~has_digits]
    if len(unreadable) > tolerated:
        message = f"{example(unreadable[0])} is not a number. Mend {row_list(rows[unreadable])}."
        raise refusal(Fault.unreadable_counts, message)
    if len(missing) == len(cells):
        raise refusal(Fault.no_counts, f"The column {written.cited} has no numbers.", "count")
    notes = list(numbers.notes)
    if unreadable.size:
        reason = f"with an unreadable count, such as {quoted(cells[int(unreadable[0])])}"
        notes += left_out(Warn.unreadable_counts, rows[unreadable], reason)
    notes += left_out(Warn.missing_counts, rows[blank], "without a count")
    if numbers.scaled.size:
        first = numbers.scaled[0]
        message = (
            f"Read {counted(len(numbers.scaled), 'abbreviated count')}, such as {example(first)} "
            f"as {values[first]:,.0f}. Cells without a suffix are taken as they stand."
        )
        notes.append(Note(Warn.abbreviated_counts, message))
    if numbers.percentages.size:
        bare = np.setdiff1d(np.flatnonzero(values > 0), numbers.percentages)
        if bare.size and abs(np.nansum(values) - 100) > _PERCENT_ROUNDING:
            message = (
                f"{example(numbers.percentages[0])} is a percentage, but {example(bare[0])} "
                "is not. Write all the counts one way."
            )
            raise refusal(Fault.mixed_units, message)
    return notes


def check_one_scale(numbers: Numbers, written: Written) -> None:
    """A retailer with "200" among others with "301 million" has lost its unit."""
    values = numbers.values
    if numbers.scaled.size and values[numbers.scaled].min() >= 1e6:
        for bare in np.flatnonzero((values > 0) & (values < 1e3))[:1]:
            message = (
                f"{written.example(bare)} has no unit, unlike "
                f"{quoted(written.cells[int(numbers.scaled[0])])}. Write all the counts one way."
            )
            raise refusal(Fault.mixed_units, message)


def check_no_unit_column(table: FileTable, count: int) -> None:
    """The column after the counts may say "million" in one row and "billion" in another."""
    scales = {scale_of(cell) for cell in table.filled(count + 1)}
    if len(scales) > 1 and None not in scales:
        message = (
            f"The column {table.cited(count + 1)} gives the counts different units. "
            "Write them all in one unit."
        )
        raise refusal(Fault.mixed_units, message)


def running_total_notes(owners: NDArray[np.int64], counts: Floats) -> list[Note]:
    """`owners` tells each row's video. Daily snapshots of a view counter must not be added up."""
    order = np.argsort(owners, kind="stable")
    steps = np.diff(counts[order])[np.diff(owners[order]) == 0]
    steps = steps[steps != 0]
    if len(steps) < _CONVINCING_STEPS or np.mean(steps > 0) < _RISING_SHARE:
        return []
    message = (
        "The counts of a title rise from row to row, as running totals do. If so, their sum "
        "counts the same views many times: set `repeats=max`."
    )
    return [Note(Warn.running_totals, message)]


def percentage_notes(counts: Floats) -> list[Note]:
    if abs(counts.sum() - 100) <= _PERCENT_ROUNDING:
        return []
    message = f"The percentages add up to {counts.sum():.4g}, and will be scaled to make 100."
    return [Note(Warn.percentages_rescaled, message)]
