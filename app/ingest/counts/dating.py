"""Whether an upload keeps its dates, and what it says when it does not."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Indices
from app.errors import InvalidInputError
from app.ingest.counts.columns import CountColumns
from app.ingest.counts.date_columns import (
    DateColumns,
    completed,
    names_other_dates,
    names_periods,
    names_weeks,
    recognise,
    spread_date,
)
from app.ingest.counts.evidence import is_log
from app.ingest.counts.merging import Owners, Repeats, first_positions, places_of
from app.ingest.counts.timeline import Timeline, timeline
from app.ingest.counts.top_titles import top_titles
from app.ingest.counts.units import Written
from app.ingest.dates.moments import read_moments
from app.ingest.dates.orders import DateOrder
from app.ingest.notes import Note, choice, refusal
from app.ingest.tables.table import Columns, FileTable

_UNUSED = "none"
_JUDGED_ROWS = 10_000
# Of the videos, and of the rows that repeat one: how many must come again under another date.
_RETURNING_VIDEOS, _RETURNING_ROWS = 0.1, 0.2
_NO_HISTORY = {
    "max": "Under `repeats=max` the counts are running totals, whose first value holds views from "
    "before the first date. Upload the views of each period.",
    "keep": "Under `repeats=keep` each row is a video of its own, which then has one date only.",
}


@dataclass(frozen=True, slots=True)
class DateOptions:
    date: str | None = None
    date_order: DateOrder | None = None


class Dating:
    """The dates of viewing. A column that the caller did not ask for never fails an upload."""

    def __init__(
        self, table: FileTable, options: DateOptions, columns: CountColumns, taken: set[int | None]
    ) -> None:
        self._table, self._order, self._events = table, options.date_order, columns.count is None
        self._count = columns.count
        self._insisted = options != DateOptions()
        self._columns: DateColumns | None = None
        self.suggestions: dict[str, list[str]] = {}
        self.notes: list[Note] = []
        column, likely = None, list[int]()
        if options.date is None and columns.title is not None:
            column, _, likely = recognise(table, taken, self._events)
        elif options.date is not None and options.date.lower() != _UNUSED:
            column = table.column(options.date, "date")
            _check_usable(column, columns)
        self._others = table.labels_of(c for c in likely if c != column)
        spread = spread_date(table) if options.date is None or column is not None else None
        if spread and (column is None or (options.date and column in (spread.date, *spread.rest))):
            self._columns = spread
        elif column is not None:
            self._columns = completed(table, column, taken, self._events)
        elif self._order is not None:
            message = "`date_order` needs a column of dates."
            if likely:
                raise choice(Fault.ambiguous_columns, message, {"date": table.labels_of(likely)})
            raise refusal(Fault.invalid_input, f"{message} Set `date`.", "date_order")
        elif likely:
            self.suggestions = {"date": table.labels_of(likely)}

    @property
    def columns(self) -> list[int]:
        """All that must be read: the dates first, if there are any."""
        return [] if self._columns is None else [self._columns.date, *self._columns.rest]

    def text(self, found: Columns) -> pl.Series:
        """The date of each row, with any time and zone from the fields beside it."""
        parts = [found.cells[column] for column in self.columns]
        if len(parts) == 1:
            return parts[0]
        return pl.select(pl.concat_str(parts, separator=" ")).to_series()

    def read(
        self,
        entries: pl.DataFrame,
        owners: Owners | None,
        joined: Indices | None,
        repeats: Repeats | None,
    ) -> Timeline | None:
        """`owners` are None if no rows were merged, and `joined` is as `as_videos` gives it."""
        if self._columns is None:
            return None
        rows = entries["row"].to_numpy()
        written = Written(self._table, self._columns.date, entries["date"], rows)
        try:
            owners = first_positions(entries["title"]) if owners is None else owners
            if self._are_of_viewing(written, owners):
                if repeats in _NO_HISTORY:
                    raise refusal(Fault.invalid_input, _NO_HISTORY[repeats], "date")
                places = places_of(owners)
                return self._timeline(
                    written, entries, places if joined is None else joined[places]
                )
        except InvalidInputError as error:
            if self._insisted:
                raise
            message = f"Kept no history from {written.cited}. {error.detail}"
            self.notes = [Note(Warn.dates_unused, message)]
            if error.code == Fault.ambiguous_dates:
                label = self._table.labels[self._columns.date]
                self.suggestions = {"date": [label], **error.extra["candidates"]}
            elif self._others and repeats not in _NO_HISTORY:
                self.suggestions = {"date": self._others}
        self._columns = None
        return None

    def _timeline(self, written: Written, entries: pl.DataFrame, videos: Indices) -> Timeline:
        name = self._table.names[written.column]
        moments = read_moments(written.cells, self._order, names_weeks(name))
        if moments.doubt:
            raise moments.doubt
        counts = entries["count"].to_numpy()
        found = timeline(moments, videos, counts, written, self.notes, names_periods(name))
        if self._order is not None and not moments.has_order:
            message = f"No date in {written.cited} is like 03/04/2025, so leave out `date_order`."
            raise refusal(Fault.invalid_input, message, "date_order")
        most = (
            None
            if self._count is None
            else top_titles(found.history, counts, self._table, self._count)
        )
        return found._replace(top_titles=most)

    def _are_of_viewing(self, written: Written, owners: Owners) -> bool:
        """A video is watched on many dates, but released on one."""
        cells, misnamed = written.cells, names_other_dates(self._table.names[written.column])
        later = np.flatnonzero(owners != np.arange(len(owners)))
        some = later[:: len(later) // _JUDGED_ROWS + 1]
        moved = (cells.gather(some) != cells.gather(owners[some])).sum() / max(len(some), 1)
        needed = 0 if self._events else _RETURNING_VIDEOS * (len(owners) - len(later))
        is_clear = moved >= _RETURNING_ROWS and moved * len(later) >= needed
        if not misnamed and (is_clear or self._is_clock_of_log(cells, later)):
            return True
        is_fixed = not moved and (misnamed or (cells != cells[0]).any())
        # A list of videos is expected to have one date for each, but a list of requests is not.
        if not self._insisted and not (is_fixed and self._events and later.size):
            offers = [self._table.labels[written.column]] * bool(moved) + self._others
            self.suggestions = {"date": offers} if offers else {}
            return False
        if is_fixed:
            message = (
                f"The column {written.cited} gives each video one date only, as dates of release "
                "do. `date` is for the dates of viewing."
            )
            raise refusal(Fault.not_viewing_dates, message, "date")
        if moved:
            sign = "by its name" if misnamed else "since most videos have one date only"
            message = (
                f"The column {written.cited} may not hold the dates of viewing, {sign}. If it does "
                "not, set `date=none`."
            )
            self.notes.append(Note(Warn.unlikely_dates, message))
        return True

    def _is_clock_of_log(self, cells: pl.Series, later: Indices) -> bool:
        """A server writes the time of the request. An export may have added that of the video."""
        if not (self._events and is_log(self._table)):
            return False
        return self._table.grid.format == "log" or not later.size or bool((cells == cells[0]).all())


def _check_usable(column: int, columns: CountColumns) -> None:
    if columns.title is None:
        raise refusal(Fault.invalid_input, "`date` needs a column of titles. Set `title`.", "date")
    if column in (columns.title, columns.count):
        option = "title" if column == columns.title else "count"
        raise refusal(Fault.invalid_input, f"`date` and `{option}` name the same column.", "date")
