"""Whether a column writes its decimals with a point or with a comma."""

from typing import Literal

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.notes import Note, RowNumbers, choice, quoted

Decimal = Literal["point", "comma"]

_CONVINCING_CELLS = 20


def decimal_mark(
    cells: pl.Series,
    rows: RowNumbers,
    point: Floats,
    comma: Floats,
    separator: str | None,
    notes: list[Note],
) -> Decimal | None:
    """`point` and `comma` are the cells' values under each mark. None if it makes no difference."""
    either = np.flatnonzero(np.isfinite(point) & np.isfinite(comma) & (point != comma))
    if not either.size:
        return None
    if shown := _shown_mark(point, comma):
        return shown
    first = int(either[0])
    example = f"{quoted(cells[first])} in row {rows[first]}"
    likely = _likely_mark(point, comma, either, separator)
    if likely is None:
        message = (
            f"{example} is {point[first]:g} with a decimal point, {comma[first]:g} with a comma."
        )
        raise choice(Fault.ambiguous_number, message, {"decimal": ["point", "comma"]})
    value = (point if likely == "point" else comma)[first]
    message = f"Read {example} as {value:g}, and others like it. If not, set `decimal`."
    notes.append(Note(Warn.decimal_mark_assumed, message))
    return likely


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
    written_with_comma = ((point > comma) == (point > 0))[either]
    if (np.isnan(point) != np.isnan(comma)).any() or np.ptp(written_with_comma.view(np.int8)):
        return None
    as_thousands: Decimal = "point" if written_with_comma[0] else "comma"
    if either.size == np.count_nonzero((point > 0) | (point < 0)):
        # Every value scales alike, so the proportions are right either way.
        return "point" if separator == "," else as_thousands
    # Real decimals would sometimes stop after one or two digits.
    if either.size >= _CONVINCING_CELLS or (separator == "," and written_with_comma[0]):
        return as_thousands
    return None
