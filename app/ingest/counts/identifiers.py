"""Which column tells apart videos of one title, rather than the rows of one video."""

from contextlib import suppress

import polars as pl

from app.codes import Warn
from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.counts.evidence import (
    WHOLE_SAMPLE,
    holds_codes,
    holds_keys,
    holds_moments,
    holds_paths,
    numbers_rows,
)
from app.ingest.notes import Note, quoted
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words, words

_ADDRESS = Words("url uri link permalink path href")
_BESIDE_ID = Words("page web share yt youtube imdb tmdb canonical")
_BREAKDOWN = Words(
    "country region city territory market device platform land pays país kraj wk kw woche semaine "
    "semana settimana tydzień tag jour día"
)
OF_THE_VIDEO = Words("release released publish published upload uploaded created added channel")
# The share of titles that come again under another week or country, if the name of the column
# says that it is one, and if it does not.
_SOME_RETURN, _MOST_RETURN = 0.25, 0.8
_FEWEST_RETURNS = 3
_MOST_COLUMNS = 50
_OF_OTHER_THINGS = (
    *(vocabulary.GROUP, vocabulary.PERIOD, vocabulary.ATTRIBUTE, vocabulary.ELSEWHERE),
    *(vocabulary.SELDOM_A_COUNT, vocabulary.VIEWS, vocabulary.AMOUNT, _BREAKDOWN),
)


def identifier_column(
    table: FileTable, title: int, columns: list[int], events: bool, notes: list[Note]
) -> int | None:
    """The column with each video's own id or address; `events` if a row is one request."""
    ranks, unnamed = {}, []
    for column in columns:
        name = table.names[column]
        rest = [
            w for w in words(name) if not (vocabulary.VIDEO.make_up(w) or _BESIDE_ID.make_up(w))
        ]
        told = " ".join(rest)
        is_id, is_address = vocabulary.IDENTIFIER.make_up(told), _ADDRESS.make_up(told)
        if vocabulary.VIDEO.within(name) and (is_id or (not rest and holds_codes(table, column))):
            if not numbers_rows(table.filled(column)) or _is_own(table, title, column, False):
                ranks[column] = 3
        elif events:
            continue
        elif is_id or is_address:
            if _is_own(table, title, column, is_address):
                ranks[column] = 1 + is_address
        elif not any(kind.within(name) for kind in _OF_OTHER_THINGS):
            unnamed.append(column)
    best = max(ranks, key=ranks.__getitem__, default=None)
    return _by_values(table, title, unnamed[:_MOST_COLUMNS], notes) if best is None else best


def _by_values(table: FileTable, title: int, columns: list[int], notes: list[Note]) -> int | None:
    """Ids under a name that is not known. Numbers, or many ids to a title, settle nothing."""
    titles, doubtful = len(set(table.sample_of(title))), []
    for column in columns:
        cells = table.filled(column)
        plain = holds_keys(table, column) or holds_paths(table, column)
        serial = len({len(cell) if cell.isdecimal() else 0 for cell in cells}) == 1
        serial = serial and cells[0].isdecimal() and len(cells[0]) > 4
        if (plain or serial) and len(cells) > len(table.sample) / 2:
            ids = len(set(cells))
            if (plain or ids > titles) and _is_own(table, title, column, False):
                if plain and ids <= 2 * titles:
                    return column
                doubtful.append(table.labels[column])
    for label in doubtful[:1]:
        message = (
            f"Rows of one title differ in {quoted(label)}. If that column holds the ids of "
            "different videos, set `title` to it."
        )
        notes.append(Note(Warn.columns_assumed, message))
    return None


def holds_ids(table: FileTable, column: int) -> bool:
    """Whether a column of titles names each video beyond doubt."""
    named = vocabulary.IDENTIFIER.within(table.names[column])
    return named or holds_paths(table, column) or holds_keys(table, column)


def has_row_for_each_part(table: FileTable, title: int, numbers: int) -> bool:
    """Whether each title has one row for each week or country that it appears in."""
    return any(
        len(set(zip(table.sample_of(title), table.sample_of(c), strict=True))) == len(table.sample)
        and _breaks_down(table, title, c, strictly=True)
        for c in table.filled_columns[:_MOST_COLUMNS]
        if c not in (title, numbers)
    )


def _is_own(table: FileTable, title: int, column: int, is_address: bool) -> bool:
    """Where a title has a row for each week or country, a bare id may be the row's."""
    rows = zip(table.sample_of(column), table.sample_of(title), strict=True)
    pairs = [pair for pair in rows if pair[0]]
    ids = len(dict(pairs))
    if len(set(pairs)) > 1.1 * ids:  # Titles share it. A few videos may have been renamed.
        return False
    others = [c for c in table.filled_columns[:_MOST_COLUMNS] if c not in (title, column)]
    return ids < len(pairs) or not any(_breaks_down(table, title, c, is_address) for c in others)


def _breaks_down(table: FileTable, title: int, column: int, strictly: bool) -> bool:
    """Whether the same titles are listed under each of a column's values."""
    name = table.names[column]
    titles, cells = pl.Series(table.sample_of(title)), pl.Series(table.sample_of(column))
    named = vocabulary.PERIOD.within(name) or _BREAKDOWN.within(name)
    if OF_THE_VIDEO.within(name) or cells.n_unique() > len(cells) * 0.7:
        return False
    named = named or holds_moments(table, column)
    if named and not strictly and cells.n_unique() == 1 and len(cells) >= WHOLE_SAMPLE:
        # The first week fills the sample. Any fault further down is reported later.
        with suppress(InvalidInputError):
            whole = table.read([title], [column], filtered=False).cells
            titles, cells = whole[title], whole[column]
    if not named and (strictly or cells.n_unique() > len(cells) / 2):
        return False
    rows = pl.DataFrame({"title": titles, "part": cells})
    returns = rows.select((pl.col("part") != pl.col("part").first().over("title")).sum()).item()
    later = (cells != cells[0]).sum()
    if returns < (1 if named else _FEWEST_RETURNS):
        return False
    return bool(returns >= later * (_SOME_RETURN if named and not strictly else _MOST_RETURN))
