"""Which columns of a viewing report or a retailer list hold the names and the counts."""

import re
from dataclasses import dataclass

import numpy as np

from app.ingest import vocabulary
from app.ingest.notes import Note, choice, listing, quoted, refusal
from app.ingest.tables.numbers import has_digit, read_number
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words

COUNT_ROWS = "rows"
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
# Also years, a spreadsheet's day numbers, and seconds or milliseconds since 1970.
_DATE_NUMBERS = re.compile(_COMPACT_DATE.pattern + r"|(19|20)\d\d|4\d{4}(\.\d+)?|1\d{9}(\d{3})?")
_YEARS = (1880, 2100)


@dataclass(frozen=True, slots=True)
class Subject:
    """What the rows are: a noun for messages, and the words for its names and for its counts."""

    noun: str
    things: Words
    counts: Words

    def names_title(self, name: str) -> bool:
        return vocabulary.TITLE.within(name) or self.things.within(name)

    def names_count(self, name: str) -> bool:
        return self.counts.within(name) or vocabulary.AMOUNT.within(name)


VIDEOS = Subject("video", vocabulary.VIDEO, vocabulary.VIEWS)
RETAILERS = Subject("retailer", vocabulary.RETAILER, vocabulary.SHARES)


@dataclass(frozen=True, slots=True)
class CountColumns:
    """Without `title` each row stands alone; without `count` each row counts once."""

    title: int | None
    count: int | None
    notes: list[Note]


def find_count_columns(
    table: Table, subject: Subject, title: str | None, count: str | None, merging: bool
) -> CountColumns:
    """Unless rows are `merging` by title, any column of names will do."""
    title_column = None if title is None else table.column(title, "title")
    numeric = [column for column in table.filled_columns if table.mostly(column, read_number)]
    notes: list[Note] = []
    counts: list[int | None]
    if count is None:
        counts = [*_counts(table, subject, [c for c in numeric if c != title_column], notes)]
    elif count == COUNT_ROWS and count not in map(vocabulary.fold, table.names):
        counts = [None]
    else:
        counts = [table.column(count, "count")]
    if title_column is None:
        others = [column for column in table.filled_columns if [column] != counts]
        titles = _titles(table, subject, others, numeric)[: None if merging else 1]
    else:
        titles = [title_column]
    undecided = {
        option: table.labels_of(column for column in found if column is not None)
        for option, found in (("count", counts), ("title", titles))
        if len(found) > 1
    }
    if undecided:
        wanted = " and the ".join(f"{option}s" for option in undecided)
        raise choice("ambiguous_columns", f"Several columns could hold the {wanted}.", undecided)
    if [*titles] == counts:
        raise refusal("invalid_input", "`title` and `count` name the same column.", "count")
    if not titles and counts == [None]:
        raise refusal("invalid_input", "Counting rows needs a `title` column.", "title")
    return CountColumns(next(iter(titles), None), counts[0], notes)


def _counts(table: Table, subject: Subject, numeric: list[int], notes: list[Note]) -> list[int]:
    names = table.names
    possible = [c for c in numeric if _may_be_a_count(names[c])]
    possible = [c for c in possible if not _is_moment(names[c], table.sample_of(c))]
    if named := [c for c in possible if subject.counts.within(names[c])]:
        return named
    # A column that is named as the count but is damaged must be reported, not passed over.
    damaged = [c for c, name in enumerate(names) if subject.counts.make_up(name)]
    if damaged := [c for c in damaged if c not in numeric]:
        return damaged
    possible = [
        column
        for column in possible
        if not (
            vocabulary.SELDOM_A_COUNT.within(names[column]) or subject.names_title(names[column])
        )
        or vocabulary.AMOUNT.within(names[column])
    ]
    possible = [
        c
        for c in possible
        if vocabulary.AMOUNT.within(names[c]) or not _is_serial_or_year(table.sample_of(c))
    ]
    if len(possible) == 1 and not vocabulary.AMOUNT.make_up(names[possible[0]]):
        message = (
            f"Took the counts from column {quoted(table.labels[possible[0]])}, the only one that "
            "could hold them. If that is wrong, set `count`."
        )
        notes.append(Note("columns_assumed", message))
    if possible:
        return possible
    advice = f" If each row is one view, set `count={COUNT_ROWS}`." if subject is VIDEOS else ""
    if numeric:
        message = f"The numeric columns look like ids, ranks or dates, not counts.{advice}"
        raise choice("ambiguous_columns", message, {"count": table.labels_of(numeric)})
    columns = listing(table.labels_of(table.filled_columns), 20)
    raise refusal("no_counts", f"No column holds numbers. The table has {columns}.{advice}")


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


def _is_varied(cells: list[str]) -> bool:
    """A column that repeats a few values holds the names only if it is all there is."""
    written = [cell for cell in cells if cell]
    return len(set(written)) > len(written) / 2


def _titles(table: Table, subject: Subject, columns: list[int], numeric: list[int]) -> list[int]:
    """The columns that are named most plainly as the title."""
    ranks = {}
    for column in columns:
        name = table.names[column]
        is_text = column not in numeric
        titled, thing = vocabulary.TITLE.within(name), subject.things.within(name)
        identifier = vocabulary.IDENTIFIER.within(name)
        if vocabulary.GROUP.within(name) and not thing:
            # Merging videos by channel or genre would give a wrong catalogue; no titles is better.
            if subject is RETAILERS and is_text:
                ranks[column] = 2 if _is_varied(table.sample_of(column)) else 1
        elif vocabulary.TITLE.make_up(name):
            ranks[column] = 6
        elif is_text and ((titled and thing) or subject.things.make_up(name)):
            ranks[column] = 4 if vocabulary.GROUP.within(name) else 5
        elif is_text and titled and not identifier:
            ranks[column] = 5 if subject is VIDEOS and "title" in vocabulary.words(name) else 4
        elif (identifier and thing) or vocabulary.IDENTIFIER.make_up(name):
            ranks[column] = 3 if subject is VIDEOS else 0
        elif subject.things.make_up(name):
            ranks[column] = 3
        elif is_text and not vocabulary.SELDOM_A_COUNT.within(name):
            ranks[column] = 2 if thing or _is_varied(table.sample_of(column)) else 1
    return [column for column, rank in ranks.items() if rank == max(ranks.values())]
