"""A viewing report, a request log or a retailer list to names and counts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from app import limits
from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.counts.columns import CountColumns, find_count_columns
from app.ingest.counts.copies import without_copies
from app.ingest.counts.dating import DateOptions, Dating
from app.ingest.counts.entries import read_entries
from app.ingest.counts.evidence import WHOLE_SAMPLE, holds_paths
from app.ingest.counts.kinds import check_kind, crowd_notes
from app.ingest.counts.measures import Measure, MeasureOptions
from app.ingest.counts.merging import Repeats, merged, owners_of, repeat_notes
from app.ingest.counts.periods import retailer_columns, turned
from app.ingest.counts.requests import PathRules, with_paths, without_queries
from app.ingest.counts.streams import as_videos
from app.ingest.counts.subjects import RETAILERS, VIDEOS, Subject
from app.ingest.counts.timeline import FIRST_ROWS, Timeline
from app.ingest.counts.totals import find_remainders
from app.ingest.counts.units import time_watched_unit
from app.ingest.notes import Note, RowNumbers, counted, quoted, refusal, row_list
from app.ingest.tables.reader import read_table, role
from app.ingest.tables.table import COUNT_ROWS, FileOptions, FileTable


@dataclass(frozen=True)
class Counts:
    """One entry per video or retailer, in the order of the rows where each first appears.

    `first_rows` has the `row`, `title`, `count`, and any `size` and `duration`, before merging.
    """

    names: pl.Series
    counts: Floats
    rows: RowNumbers
    rows_read: int
    first_rows: pl.DataFrame
    table: FileTable
    columns: CountColumns
    notes: list[Note]
    measures: tuple[Measure, ...] = ()
    sizes_gb: Floats | None = None
    durations_s: Floats | None = None
    dating: Dating | None = None
    timeline: Timeline | None = None

    @cached_property
    def titles(self) -> list[str]:
        return self.names.to_list()


def read_views(
    data: bytes,
    options: FileOptions,
    title: str | None = None,
    count: str | None = None,
    repeats: Repeats | None = None,
    measures: MeasureOptions | None = None,
    paths: PathRules | None = None,
    dates: DateOptions | None = None,
) -> Counts:
    table = _table(data, options, VIDEOS, title, count)
    columns = find_count_columns(table, VIDEOS, title, count, merging=repeats != "keep")
    if repeats is not None:
        columns = replace(columns, identifier=None)
    events = columns.count is None
    size, duration = (
        Measure(name, table, measures or MeasureOptions(), {columns.title, columns.count}, events)
        for name in ("size", "duration")
    )
    taken = {columns.title, columns.count, size.column, duration.column}
    dating = Dating(table, dates or DateOptions(), columns, taken)
    entries, rows_read, notes = read_entries(table, columns, VIDEOS, [size, duration], dating)
    paths = paths or PathRules()
    has_paths = columns.title is not None and holds_paths(table, columns.title)
    if has_paths and (events or paths.query):
        entries = with_paths(entries, paths, notes)
    elif not has_paths and paths != PathRules():
        option = "query" if paths.query else "segments"
        raise refusal(Fault.invalid_input, f"`{option}` needs paths or URLs as titles.", option)
    videos, owners = entries, None
    if repeats != "keep" and columns.title is not None:
        identifier = None if columns.identifier is None else table.labels[columns.identifier]
        if identifier:
            entries = entries.with_columns(_plain_ids(entries))
        owners = owners_of(entries, identifier, notes)
        if repeats is None:
            entries, owners = without_copies(entries, owners, table, columns, notes)
        if not (events and has_paths):
            notes += repeat_notes(entries, owners, VIDEOS, repeats or ("sum" if events else None))
        videos = merged(entries.drop("date", strict=False), owners, repeats)
    joined = None
    if has_paths:
        videos, joined = as_videos(videos, paths, events, notes)
    found = _counts(videos, entries, rows_read, table, columns, VIDEOS, notes)
    sizes, durations = size.completed(videos), duration.completed(videos)
    notes += size.notes + duration.notes
    if (sizes is not None or durations is not None) and columns.count is not None:
        notes += _watch_time_notes(table, columns.count)
    timeline = dating.read(entries, owners, joined, repeats)
    notes += dating.notes
    found = replace(found, measures=(size, duration), sizes_gb=sizes, durations_s=durations)
    return replace(found, dating=dating, timeline=timeline)


def read_shares(
    data: bytes, options: FileOptions, title: str | None = None, count: str | None = None
) -> Counts:
    """Retailers, with names that a scenario accepts: present, short enough and unique."""
    table = _table(data, options, RETAILERS, title, count)
    if title is None and count is None and (across := retailer_columns(table)):
        table, columns = turned(table, across), CountColumns(0, 1, [])
    else:
        columns = find_count_columns(table, RETAILERS, title, count, merging=True)
    entries, rows_read, notes = read_entries(table, columns, RETAILERS)
    owners = owners_of(entries, None, notes)
    notes += repeat_notes(entries, owners, RETAILERS, None)
    retailers = merged(entries, owners, None)
    if Warn.unlikely_kind not in dict(notes):
        notes += crowd_notes(table, retailers.height)
    found = _counts(retailers, entries, rows_read, table, columns, RETAILERS, notes)
    return replace(found, names=pl.Series(_usable_names(found.titles, found.rows, notes)))


def _plain_ids(entries: pl.DataFrame) -> pl.Series:
    """Addresses lose their queries, unless different titles then have the same one."""
    ids = without_queries(entries["id"])
    first = entries.with_columns(plain=ids).head(WHOLE_SAMPLE).filter(pl.col("id") != "")
    shared = first.n_unique(["plain", "title"]) > 1.1 * first.n_unique(["plain"])
    return entries["id"] if shared else ids


def _table(
    data: bytes, options: FileOptions, subject: Subject, title: str | None, count: str | None
) -> FileTable:
    roles = [role(title, subject.names_title), role(count, subject.names_count)]
    table = read_table(data, options, roles, numeric=count != COUNT_ROWS)
    table.notes += check_kind(table, subject, named=title is not None or count is not None)
    return table


def _counts(
    result: pl.DataFrame,
    entries: pl.DataFrame,
    rows_read: int,
    table: FileTable,
    columns: CountColumns,
    subject: Subject,
    notes: list[Note],
) -> Counts:
    limit = limits.MAX_VIDEOS if subject is VIDEOS else limits.MAX_RETAILERS
    if result.height > limit:
        message = f"The file has {counted(result.height, subject.noun)}; the limit is {limit:,}."
        code = Fault.too_many_videos if subject is VIDEOS else Fault.too_many_retailers
        raise refusal(code, message)
    titles, counts, rows = result["title"], result["count"].to_numpy(), result["row"].to_numpy()
    if not np.any(counts):
        raise refusal(Fault.no_counts, f"No {subject.noun} has a count above zero.")
    for position in find_remainders(titles, counts):
        message = (
            f"{quoted(titles[position])} in row {rows[position]} is priced as a single "
            f"{subject.noun}. If it stands for several, list them or remove it."
        )
        notes.append(Note(Warn.remainder_row, message))
    return Counts(titles, counts, rows, rows_read, entries.head(FIRST_ROWS), table, columns, notes)


def _watch_time_notes(table: FileTable, count: int) -> list[Note]:
    if time_watched_unit(table.names[count]) is None:
        return []
    message = (
        f"{table.cited(count)} is time watched, but prices take counts as requests. With "
        "money per gigabyte, a video's length then counts twice. Set `count` to views if you can."
    )
    return [Note(Warn.counts_are_time, message)]


def _usable_names(names: list[str], rows: RowNumbers, notes: list[Note]) -> list[str]:
    taken = set(names)
    renamed = []
    for position, (name, row) in enumerate(zip(names, rows.tolist(), strict=True)):
        if not 0 < len(name) <= limits.MAX_NAME_LENGTH:
            stem = name[: limits.MAX_NAME_LENGTH - 30].rstrip() + "…" if name else "Retailer"
            names[position] = f"{stem} (row {row})"
            copy = 1
            while names[position] in taken:
                copy += 1
                names[position] = f"{stem} (row {row}, {copy})"
            taken.add(names[position])
            renamed.append(row)
    if renamed:
        message = (
            f"Named {counted(len(renamed), 'retailer')} by row, as the name is blank or longer "
            f"than {limits.MAX_NAME_LENGTH} characters: {row_list(renamed)}."
        )
        notes.append(Note(Warn.names_changed, message))
    return names
