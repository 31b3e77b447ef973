"""A viewing report or a retailer list to names and counts."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app import limits
from app.core.arrays import Floats
from app.ingest.counts.checks import (
    check_counts,
    check_no_unit_column,
    check_one_scale,
    check_one_table,
    percentage_notes,
    running_total_notes,
)
from app.ingest.counts.columns import RETAILERS, VIDEOS, CountColumns, Subject, find_count_columns
from app.ingest.counts.periods import check_one_period, period_columns, retailer_columns, turned
from app.ingest.counts.totals import find_remainders, find_totals, label_totals
from app.ingest.notes import (
    Note,
    RowNumbers,
    counted,
    left_out,
    listing,
    quoted,
    refusal,
    row_list,
)
from app.ingest.tables.numbers import read_numbers
from app.ingest.tables.reader import FileOptions, read_table, role
from app.ingest.tables.table import Table

Repeats = Literal["sum", "max", "keep"]

_TOLERATED_FAULTS = 0.01
_NO_TITLE = frozenset({"N/A", "n/a", "#N/A", "#NAME?", "NA", "NaN", "nan", "NULL", "null", "-"})
_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


@dataclass(frozen=True, slots=True)
class Counts:
    """One entry per video or retailer, in the order of the rows where each first appears."""

    titles: list[str]
    counts: Floats
    rows: RowNumbers
    rows_read: int
    table: Table
    columns: CountColumns
    notes: list[Note]


def read_views(
    data: bytes,
    options: FileOptions,
    title: str | None = None,
    count: str | None = None,
    repeats: Repeats | None = None,
) -> Counts:
    table = _table(data, options, VIDEOS, title, count)
    columns = find_count_columns(table, VIDEOS, title, count, merging=repeats != "keep")
    return _read(table, columns, options, VIDEOS, repeats)


def read_shares(
    data: bytes, options: FileOptions, title: str | None = None, count: str | None = None
) -> Counts:
    """Retailers, with names that a scenario accepts: present, short enough and unique."""
    table = _table(data, options, RETAILERS, title, count)
    if title is None and count is None and (across := retailer_columns(table)):
        table, columns = turned(table, across, options.where), CountColumns(0, 1, [])
        options = replace(options, where=())
    else:
        columns = find_count_columns(table, RETAILERS, title, count, merging=True)
    found = _read(table, columns, options, RETAILERS, None)
    taken = set(found.titles)
    renamed = []
    for position, (name, row) in enumerate(zip(found.titles, found.rows.tolist(), strict=True)):
        if not 0 < len(name) <= limits.MAX_NAME_LENGTH:
            stem = name[: limits.MAX_NAME_LENGTH - 30].rstrip() + "…" if name else "Retailer"
            found.titles[position] = f"{stem} (row {row})"
            copy = 1
            while found.titles[position] in taken:
                copy += 1
                found.titles[position] = f"{stem} (row {row}, {copy})"
            taken.add(found.titles[position])
            renamed.append(row)
    if renamed:
        message = (
            f"Named {counted(len(renamed), 'retailer')} by row, as the name is blank or longer "
            f"than {limits.MAX_NAME_LENGTH} characters: {row_list(renamed)}."
        )
        found.notes.append(Note("names_changed", message))
    return found


def _table(
    data: bytes, options: FileOptions, subject: Subject, title: str | None, count: str | None
) -> Table:
    roles = [role(title, subject.names_title), role(count, subject.names_count)]
    return read_table(data, options, roles)


def _read(
    table: Table,
    columns: CountColumns,
    options: FileOptions,
    subject: Subject,
    repeats: Repeats | None,
) -> Counts:
    used = {column for column in (columns.title, columns.count) if column is not None}
    # Totals are often labelled in the first column, wherever the titles are.
    margin = {table.filled_columns[0]} - used if len(used) == 2 else set()
    periods = set(period_columns(table)) - used if subject is RETAILERS and len(used) == 2 else ()
    selection = table.select({*used, *margin, *periods}, options.where)
    notes = [*table.notes, *columns.notes, *selection.notes]
    rows = selection.rows
    titles = [""] * len(rows) if columns.title is None else selection.cells.pop(columns.title)
    for position, cell in enumerate(titles):
        titles[position] = _tidy(cell)
    if periods:
        check_one_period(table, selection, [name or str(i) for i, name in enumerate(titles)])
    for column in margin:
        label_totals(titles, selection.cells.pop(column))

    if columns.count is None:
        counts = np.ones(len(rows))
        repeats = repeats or "sum"
    else:
        check_no_unit_column(table, columns.count)
        cells = selection.cells.pop(columns.count)
        numbers = read_numbers(cells, rows, options.decimal, table.grid.separator)
        # One lost retailer changes every price; one lost video in thousands does not.
        tolerated = _TOLERATED_FAULTS * len(rows) if subject is VIDEOS else 0
        notes += check_counts(numbers, cells, rows, table.labels[columns.count], tolerated)
        if subject is RETAILERS:
            check_one_scale(numbers, cells, rows)
        kept = np.isfinite(numbers.values)
        check_one_table(cells, kept, rows, subject)
        del cells
        titles, counts, rows = list(compress(titles, kept)), numbers.values[kept], rows[kept]
        kept = _not_totals(titles, counts, rows, notes)
        titles, counts, rows = list(compress(titles, kept)), counts[kept] + 0.0, rows[kept]
        if numbers.percentages:
            notes += percentage_notes(counts)
    if not counts.any():
        raise refusal("no_counts", f"No {subject.noun} has a count above zero.")
    if repeats != "keep" and columns.title is not None:
        titles, counts, rows = _merge(titles, counts, rows, subject, repeats, notes)
    limit = limits.MAX_VIDEOS if subject is VIDEOS else limits.MAX_RETAILERS
    if len(counts) > limit:
        message = f"The file has {counted(len(counts), subject.noun)}; the limit is {limit:,}."
        raise refusal(f"too_many_{subject.noun}s", message)
    for position in find_remainders(titles, counts):
        message = (
            f"{quoted(titles[position])} in row {rows[position]} is priced as a single "
            f"{subject.noun}. If it stands for several, list them or remove it."
        )
        notes.append(Note("remainder_row", message))
    return Counts(titles, counts, rows, len(selection.rows), table, columns, notes)


def _tidy(title: str) -> str:
    if not title.isprintable():
        title = _INVISIBLE.sub("", _COLOUR_CODES.sub("", title))
    title = " ".join(unicodedata.normalize("NFC", title).split())
    return "" if title in _NO_TITLE else title


def _not_totals(
    titles: list[str], counts: Floats, rows: RowNumbers, notes: list[Note]
) -> NDArray[np.bool_]:
    is_total, suspects = find_totals(titles, counts)
    notes += left_out("totals", rows[is_total], "of totals")
    if suspects:
        message = (
            f"The count in {row_list(rows[suspects])} is as large as all the others together. It "
            "was kept; if it is a total, remove it or call it Total."
        )
        notes.append(Note("possible_total", message))
    return ~is_total


def _merge(
    titles: list[str],
    counts: Floats,
    rows: RowNumbers,
    subject: Subject,
    repeats: Repeats | None,
    notes: list[Note],
) -> tuple[list[str], Floats, RowNumbers]:
    """Combine rows with the same title. Rows with a blank title stay apart."""
    seen: dict[str, int] = {}
    owners = np.fromiter(
        (seen.setdefault(title, i) if title else i for i, title in enumerate(titles)), np.int64
    )
    is_first = owners == np.arange(len(owners))
    if subject is VIDEOS and (blank := [i for i, title in enumerate(titles) if not title]):
        message = f"Kept each row without a title as a video of its own: {row_list(rows[blank])}."
        notes.append(Note("missing_titles", message))
    if is_first.all():
        return titles, counts, rows
    merged = np.zeros_like(counts)
    (np.maximum if repeats == "max" else np.add).at(merged, owners, counts)
    message = (
        f"Merged {counted(np.count_nonzero(~is_first), 'row')} with an earlier row of the same "
        f"name, taking the {'largest' if repeats == 'max' else 'sum of the'} count"
        f"{'' if repeats == 'max' else 's'}: {row_list(rows[~is_first])} "
        f"({listing((titles[i] for i in np.unique(owners[~is_first])), 3)})."
    )
    if subject is VIDEOS and repeats is None:
        message += " Set `repeats=max` for running totals, or `repeats=keep` for different videos."
    elif subject is RETAILERS:
        message += " To take one country or region alone, set `where`."
    notes.append(Note("repeated_titles", message))
    if subject is VIDEOS and repeats is None:
        notes += running_total_notes(owners, counts)
    return list(compress(titles, is_first)), merged[is_first], rows[is_first]
