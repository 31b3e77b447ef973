"""Which column tells apart videos of one title, rather than the rows of one video."""

from app.ingest import vocabulary
from app.ingest.counts.evidence import WHOLE_SAMPLE, holds_codes
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words, words

_ADDRESS = Words("url uri link permalink path href")
_BESIDE_ID = Words("page web share yt youtube imdb tmdb canonical")
_BREAKDOWN = Words(
    "country region city territory market device platform land pays país kraj wk kw woche semaine "
    "semana settimana tydzień tag jour día"
)
_OF_THE_VIDEO = Words("release released publish published upload uploaded created added channel")
# The share of titles that come again under another week or country, if the name of the column
# says that it is one, and if it does not.
_SOME_RETURN, _MOST_RETURN = 0.25, 0.8
_FEWEST_RETURNS = 3
_MOST_COLUMNS = 50


def identifier_column(table: Table, title: int, columns: list[int], events: bool) -> int | None:
    """The column with each video's own id or address; `events` if a row is one request."""
    ranks = {}
    for column in columns:
        name = table.names[column]
        rest = [
            w for w in words(name) if not (vocabulary.VIDEO.make_up(w) or _BESIDE_ID.make_up(w))
        ]
        told = " ".join(rest)
        is_id, is_address = vocabulary.IDENTIFIER.make_up(told), _ADDRESS.make_up(told)
        if vocabulary.VIDEO.within(name) and (is_id or (not rest and holds_codes(table, column))):
            ranks[column] = 3
        elif (is_id or is_address) and not events and _is_own(table, title, column, is_address):
            ranks[column] = 1 + is_address
    return max(ranks, key=ranks.__getitem__, default=None)


def _is_own(table: Table, title: int, column: int, is_address: bool) -> bool:
    """Where a title has a row for each week or country, a bare id may be the row's."""
    rows = zip(table.sample_of(column), table.sample_of(title), strict=True)
    pairs = [pair for pair in rows if pair[0]]
    ids = len(dict(pairs))
    if len(set(pairs)) > 1.1 * ids:  # Titles share it. A few videos may have been renamed.
        return False
    others = [c for c in table.filled_columns[:_MOST_COLUMNS] if c not in (title, column)]
    return ids < len(pairs) or not any(_breaks_down(table, title, c, is_address) for c in others)


def _breaks_down(table: Table, title: int, column: int, strictly: bool) -> bool:
    """Whether the same titles are listed under each of a column's values."""
    name, cells = table.names[column], table.sample_of(column)
    named = vocabulary.PERIOD.within(name) or _BREAKDOWN.within(name)
    values = len(set(cells))
    if _OF_THE_VIDEO.within(name) or (strictly and not named):
        return False
    if values == 1:  # The first week may fill the sample.
        return named and not strictly and len(cells) >= WHOLE_SAMPLE
    if values > len(cells) * (0.7 if named else 0.5):
        return False
    first: dict[str, str] = {}
    rows = zip(table.sample_of(title), cells, strict=True)
    returns = sum(first.setdefault(video, cell) != cell for video, cell in rows)
    later = len(cells) - cells.count(cells[0])
    if not named and returns < _FEWEST_RETURNS:
        return False
    return returns >= later * (_SOME_RETURN if named and not strictly else _MOST_RETURN)
