"""The rows of a table that count, each with its title and its numbers, before any are merged."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from app.codes import Warn
from app.ingest.counts.checks import (
    check_counts,
    check_no_unit_column,
    check_one_scale,
    percentage_notes,
)
from app.ingest.counts.columns import CountColumns
from app.ingest.counts.dating import Dating
from app.ingest.counts.evidence import holds_paths
from app.ingest.counts.measures import Measure
from app.ingest.counts.merging import tidy
from app.ingest.counts.periods import check_one_period, period_columns
from app.ingest.counts.requests import answered, doubtful_failures, request_columns
from app.ingest.counts.subjects import RETAILERS, VIDEOS, Subject
from app.ingest.counts.totals import find_totals, label_totals
from app.ingest.counts.units import Written
from app.ingest.notes import Note, left_out, quoted, row_list
from app.ingest.tables.table import FileTable

_TOLERATED_FAULTS = 0.01


class Entries(NamedTuple):
    """`frame` has `row`, `title` and `count`, and any `id`, `query`, `size`, `duration`, `date`."""

    frame: pl.DataFrame
    rows_read: int
    notes: list[Note]


def read_entries(
    table: FileTable,
    columns: CountColumns,
    subject: Subject,
    measures: Sequence[Measure] = (),
    dating: Dating | None = None,
) -> Entries:
    title, count = columns.title, columns.count
    used = {column for column in (title, count) if column is not None}
    # Totals are often labelled in the first column, wherever the titles are.
    margin = {table.filled_columns[0]} - used if len(used) == 2 else set()
    periods = set(period_columns(table)) - used if subject is RETAILERS and len(used) == 2 else ()
    more = {} if columns.identifier is None else {"id": columns.identifier}
    more |= {} if columns.parent is None else {"parent": columns.parent}
    doubts = []
    if title is not None and subject is VIDEOS:
        clauses = (clause.partition("=") for clause in table.options.where)
        filtered = {table.column(name, "where") for name, equals, _ in clauses if equals}
        more |= request_columns(table, title, count, filtered)
        doubts = doubtful_failures(table, title, count, filtered)
    optional = [*more.values(), *(m.column for m in measures if m.column is not None)]
    found = table.read(
        {*used, *margin, *periods}, optional, passive=dating.columns if dating else ()
    )
    notes = [*table.notes, *columns.notes, *found.notes, *doubts]

    titles = (
        pl.repeat("", len(found.rows), eager=True) if title is None else tidy(found.cells[title])
    )
    if periods:
        check_one_period(table, found, [name or str(i) for i, name in enumerate(titles)])
    for column in margin:
        titles = label_totals(titles, found.cells[column])
    values = {measure.option: measure.read(found) for measure in measures}
    frame = pl.DataFrame(
        {"row": found.rows, "title": titles}
        | {name: found.cells[column] for name, column in more.items()}
        | {name: numbers for name, numbers in values.items() if numbers is not None}
        | ({"date": dating.text(found)} if dating and dating.columns else {})
    )
    if count is not None:
        check_no_unit_column(table, count)
        frame = _counted(frame, Written.of(table, found, count), subject, notes)
    else:
        frame = frame.with_columns(count=pl.lit(1.0))
    if title is not None and (count is None or subject is VIDEOS):
        frame = answered(frame, holds_paths(table, title), notes)
    if columns.parent is not None:
        frame = _with_parents(frame, table.labels[columns.parent], notes)
    return Entries(frame, len(found.rows), notes)


def _with_parents(frame: pl.DataFrame, label: str, notes: list[Note]) -> pl.DataFrame:
    """A film has no season, and takes its show's title."""
    if (blank := frame["title"] == "").any():
        parents = tidy(frame["parent"])
        whole = blank & (parents != "")
        if whole.any():
            rows = row_list(frame["row"].filter(whole).to_numpy())
            message = f"Took the title from {quoted(label)} where there is no other: {rows}."
            notes.append(Note(Warn.missing_titles, message))
            frame = frame.with_columns(title=parents.zip_with(whole, frame["title"]))
    return frame.drop("parent")


def _counted(
    frame: pl.DataFrame, written: Written, subject: Subject, notes: list[Note]
) -> pl.DataFrame:
    """The rows that have a count, and are no totals."""
    rows, numbers = written.rows, written.table.numbers(written.cells, written.rows)
    # One lost retailer changes every price; one lost video in thousands does not.
    tolerated = _TOLERATED_FAULTS * len(rows) if subject is VIDEOS else 0
    notes += check_counts(numbers, written, tolerated)
    if subject is RETAILERS:
        check_one_scale(numbers, written)
    frame = frame.with_columns(count=numbers.values + 0.0)
    if frame["count"].is_nan().any():
        frame = frame.drop_nans("count")
        rows = frame["row"].to_numpy()
    is_total, suspects = find_totals(frame["title"], frame["count"].to_numpy())
    notes += left_out(Warn.totals, rows[is_total], "of totals")
    if suspects:
        message = (
            f"The count in {row_list(rows[suspects])} is as large as all the others together. It "
            "was kept; if it is a total, remove it or call it Total."
        )
        notes.append(Note(Warn.possible_total, message))
    frame = frame.filter(~is_total) if is_total.any() else frame
    if numbers.percentages.size:
        notes += percentage_notes(frame["count"].to_numpy())
    return frame
