"""Which columns of a viewing report or a retailer list hold the names and the counts."""

import re
from dataclasses import dataclass

import numpy as np

from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.counts.date_columns import recognise
from app.ingest.counts.evidence import COMPACT_DATE, holds_moments, is_log, status_column
from app.ingest.counts.identifiers import identifier_column
from app.ingest.counts.kinds import check_untitled
from app.ingest.counts.subjects import VIDEOS, Subject
from app.ingest.counts.titles import parent_column, rivals_of_times, title_columns, titles_of_events
from app.ingest.notes import Note, choice, listing, quoted, refusal
from app.ingest.tables.numbers import has_digit
from app.ingest.tables.table import COUNT_ROWS, FileTable

_COMPACT_DATE = re.compile(COMPACT_DATE)
# Also years, a spreadsheet's day numbers, and seconds or milliseconds since 1970.
_DATE_NUMBERS = re.compile(COMPACT_DATE + r"|(19|20)\d\d|4\d{4}(\.\d+)?|1\d{9}(\d{3})?")
_YEARS = (1880, 2100)


@dataclass(frozen=True, slots=True)
class CountColumns:
    """Without `title` each row stands alone; without `count` each row counts once.

    `identifier` tells apart videos that share a title, and `parent` names those that have none.
    """

    title: int | None
    count: int | None
    notes: list[Note]
    identifier: int | None = None
    parent: int | None = None


def find_count_columns(
    table: FileTable, subject: Subject, title: str | None, count: str | None, merging: bool
) -> CountColumns:
    """Unless rows are `merging` by title, any column of names will do."""
    title_column = None if title is None else table.column(title, "title")
    numeric = table.numeric_columns
    notes: list[Note] = []
    counts: list[int | None]
    status = status_column(table) if subject is VIDEOS else None
    if count is None and subject is VIDEOS and (is_log(table) or _lists_plays(table)):
        counts = [None]
        notes.append(Note(Warn.columns_assumed, "Read the file as a log, a request in each row."))
    elif count is None:
        rest = [column for column in numeric if column not in (title_column, status)]
        if status is not None and not rest:
            label = table.labels[status]
            message = f"The column {quoted(label)} seems to hold the status of each request."
            raise choice(Fault.ambiguous_columns, message, {"count": [COUNT_ROWS, label]})
        counts = [*_counts(table, subject, rest, notes)]
    elif table.counts_rows(count):
        counts = [None]
    else:
        counts = [table.column(count, "count")]
    others = [column for column in table.filled_columns if [column] != counts and column != status]
    if title_column is not None:
        titles = [title_column]
    elif counts == [None]:
        titles = titles_of_events(table, subject, others, notes)
    else:
        titles = title_columns(table, subject, others, notes)[: None if merging else 1]
    if subject is VIDEOS and title is None and merging and len(titles) == 1:
        rest = [c for c in others if c in titles or c not in numeric or counts == [None]]
        titles += rivals_of_times(table, titles[0], rest)
    if subject is VIDEOS and not titles and counts != [None]:
        notes += check_untitled(table, [c for c in others if c not in counts], count is not None)
    undecided = {
        option: table.labels_of(column for column in found if column is not None)
        for option, found in (("count", counts), ("title", titles))
        if len(found) > 1
    }
    if undecided:
        wanted = " and the ".join(f"{option}s" for option in undecided)
        unnamed = "count" in undecided and not any(map(subject.names_count, table.names))
        advice = _rows_advice(subject) if unnamed else ""
        if advice:
            undecided["count"].append(COUNT_ROWS)
        message = f"Several columns could hold the {wanted}.{advice}"
        raise choice(Fault.ambiguous_columns, message, undecided)
    if [*titles] == counts:
        raise refusal(Fault.invalid_input, "`title` and `count` name the same column.", "count")
    if not titles and counts == [None]:
        message = "Counting rows needs a column of titles."
        raise choice(Fault.ambiguous_columns, message, {"title": table.labels_of(others)})
    identifier = parent = None
    if subject is VIDEOS and merging and titles:
        others = [column for column in others if column != titles[0]]
        parent = parent_column(table, titles[0], others)
        if title is None:
            identifier = identifier_column(table, titles[0], others, counts == [None], notes)
    return CountColumns(next(iter(titles), None), counts[0], notes, identifier, parent)


def _lists_plays(table: FileTable) -> bool:
    """Nothing could be a count, and each row has the very moment at which it was watched."""
    if any(map(VIDEOS.names_count, table.names)):
        return False
    if not all(holds_moments(table, column) for column in table.numeric_columns):
        return False
    times = recognise(table, set(), events=True).clear
    if not any(holds_moments(table, column, precise=True) for column in times):
        return False
    if not set(times).issuperset(table.numeric_columns):
        return False
    # A list of videos may have their times too, but then no title comes twice.
    others = (table.filled(other) for other in table.filled_columns if other not in times)
    return all(len(set(cells)) < len(cells) for cells in others)


def _rows_advice(subject: Subject) -> str:
    return f" If each row is one view, set `count={COUNT_ROWS}`." if subject is VIDEOS else ""


def _counts(table: FileTable, subject: Subject, numeric: list[int], notes: list[Note]) -> list[int]:
    names = table.names
    possible = [c for c in numeric if _may_be_a_count(names[c])]
    possible = [c for c in possible if not _is_moment(names[c], table.sample_of(c))]
    if named := [c for c in possible if subject.counts.within(names[c])]:
        return named
    # A column that is named as the count but is damaged must be reported, not passed over.
    damaged = [c for c, name in enumerate(names) if subject.counts.make_up(name)]
    if damaged := [c for c in damaged if c not in numeric]:
        return damaged
    possible = [c for c in possible if _may_be_an_amount(table, subject, c)]
    if len(possible) == 1 and not vocabulary.AMOUNT.make_up(names[possible[0]]):
        if subject is VIDEOS and _may_be_a_trace(table, possible[0]):
            message = f"The rows have times, as those of a log do.{_rows_advice(subject)}"
            offers = [COUNT_ROWS, *table.labels_of(possible)]
            raise choice(Fault.ambiguous_columns, message, {"count": offers})
        message = (
            f"Took the counts from column {table.cited(possible[0])}, the only one that "
            "could hold them. If that is wrong, set `count`."
        )
        notes.append(Note(Warn.columns_assumed, message))
    if possible:
        return possible
    advice = _rows_advice(subject)
    offers = [COUNT_ROWS] if advice else []
    if numeric:
        message = f"The numeric columns look like ids, ranks or dates, not counts.{advice}"
        raise choice(Fault.ambiguous_columns, message, {"count": offers + table.labels_of(numeric)})
    columns = listing(table.labels_of(table.filled_columns), 20)
    message = f"No column holds numbers. The table has {columns}.{advice}"
    if offers:
        raise InvalidInputError(
            message, code=Fault.no_counts, pointer="/file", extra={"candidates": {"count": offers}}
        )
    raise refusal(Fault.no_counts, message)


def _may_be_an_amount(table: FileTable, subject: Subject, column: int) -> bool:
    name = table.names[column]
    if vocabulary.AMOUNT.within(name):
        return True
    if vocabulary.SELDOM_A_COUNT.within(name) or subject.names_title(name):
        return False
    return not (_is_serial_or_year(table.sample_of(column)) or holds_moments(table, column))


def _may_be_a_trace(table: FileTable, count: int) -> bool:
    """Beside the time of each request, a bare number is likelier an id or a size than a count."""
    name = table.names[count]
    weak = not name or vocabulary.BYTES.within(name)
    return weak and any(holds_moments(table, c, precise=True) for c in table.filled_columns)


def _may_be_a_count(name: str) -> bool:
    """Broadcasters count a programme by its average audience; other averages are not counts."""
    averaged = vocabulary.AVERAGE.within(name) and not vocabulary.AUDIENCE.within(name)
    return not (averaged or vocabulary.NEVER_A_COUNT.within(name))


def _is_moment(name: str, cells: list[str]) -> bool:
    """Dates that pass for numbers, as under "Last viewed", and times of day."""
    written = [cell for cell in cells if has_digit(cell)]
    if all(":" in cell for cell in written):
        return not (vocabulary.VIEWS.within(name) and not vocabulary.MOMENT.within(name))
    pattern = _DATE_NUMBERS if vocabulary.MOMENT.within(name) else _COMPACT_DATE
    return all(pattern.fullmatch(cell) for cell in written)


def _is_serial_or_year(cells: list[str]) -> bool:
    written = [cell.removesuffix(".0") for cell in cells if has_digit(cell)]
    if not all(cell.isdecimal() and len(cell) < 19 for cell in written):
        return False
    values = np.array([int(cell) for cell in written])
    in_sequence = len(values) > 2 and np.mean(np.diff(values) == 1) > 0.9
    return bool(in_sequence or ((values >= _YEARS[0]) & (values <= _YEARS[1])).all())
