"""Sizes to gigabytes and durations to seconds. A unit comes from the cell, the option, the
header or, failing those, from what is plausible."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.notes import Note, RowNumbers, choice, quoted
from app.ingest.tables.durations import SECONDS_IN, SHORT_CLOCK, read_seconds
from app.ingest.tables.numbers import plain, read_number
from app.ingest.tables.table import Columns, FileTable
from app.ingest.vocabulary import words

_SPENT = vocabulary.Words("time watchtime playtime duration zeit wiedergabezeit durée temps tiempo")
_PREFIXES = {"k": "kilo к", "m": "mega м", "g": "giga г", "t": "tera т"}
BYTES_IN = dict.fromkeys(("b", "byte", "bytes", "octets", "б"), 1.0)
for _power, (_letter, _names) in enumerate(_PREFIXES.items(), start=1):
    _name, _cyrillic = _names.split()
    _spelled = [start + end for start in (_letter, _name) for end in ("byte", "bytes")]
    _decimal = (f"{_letter}b", f"{_letter}o", f"{_cyrillic}б", *_spelled)
    BYTES_IN |= dict.fromkeys(_decimal, 1000.0**_power) | {f"{_letter}ib": 1024.0**_power}
_BYTES_IN_CELL = BYTES_IN | {letter: BYTES_IN[f"{letter}b"] for letter in _PREFIXES}
_RESOLUTIONS = ["2K", "4K", "8K", "2k", "4k", "8k"]
_TIME_UNITS = {"milliseconds": 0.001, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}

# No catalogue has a median video of a million megabytes, or of seven hours.
_SURELY_BYTES = 1e6
_LONGEST_S = 7 * 3600
_LONG_FILM_S = 3 * 3600
# The mean time watched over the length. The ends are less than 60 apart, so one unit fits.
_WATCHED_SHARE = (0.04, 1.6)


class Written(NamedTuple):
    """A column as the file has it."""

    table: FileTable
    column: int
    cells: pl.Series
    rows: RowNumbers

    @classmethod
    def of(cls, table: FileTable, found: Columns, column: int) -> "Written":
        return cls(table, column, found.cells[column], found.rows)

    @property
    def cited(self) -> str:
        return self.table.cited(self.column)

    @property
    def name(self) -> str:
        return self.table.names[self.column]

    def numbers(self, cells: pl.Series, notes: list[Note]) -> Floats:
        read = self.table.numbers(cells, self.rows)
        notes += read.notes
        return read.values

    def example(self, position: int | np.integer) -> str:
        cell = quoted(self.cells[int(position)])
        return f"{cell} in row {self.rows[position]} of column {self.cited}"

    def ask(self, option: str, units: list[str], position: int) -> InvalidInputError:
        message = f"Nothing gives the unit of values such as {self.example(position)}."
        return choice(Fault.ambiguous_unit, message, {option: units})

    def assumed(self, unit: str, reason: str, option: str) -> Note:
        message = f"Read {self.cited} in {unit}, {reason}. If not, set `{option}`."
        return Note(Warn.unit_assumed, message)


def read_sizes(written: Written, unit: str | None, events: bool, notes: list[Note]) -> Floats:
    """`events` if the rows are a log's or a trace's, which count in bytes."""
    cells, factors = written.cells, np.full(len(written.cells), np.nan)
    if cells.str.contains(r"\d\s?\pL+$").any():
        units = cells.str.extract(r"\d\s?(\pL+)$").str.to_lowercase()
        units = units.set(cells.is_in(_RESOLUTIONS), None)
        factors = units.replace_strict(
            _BYTES_IN_CELL, default=None, return_dtype=pl.Float64
        ).to_numpy(writable=True)
        cells = cells.str.replace(r"\s?\pL+$", "").zip_with(pl.Series(factors > 0), cells)
    values = written.numbers(cells, notes)
    bare = np.isnan(factors) & (values > 0)
    unit = unit or next((word for word in words(written.name) if word in BYTES_IN), None)
    if unit is None and bare.any():
        if not (events or np.median(values[bare]) >= _SURELY_BYTES):
            raise written.ask("size_unit", ["bytes", "kb", "mb", "gb"], int(bare.argmax()))
        if written.table.grid.format != "log":
            notes.append(written.assumed("bytes", "as is usual for such numbers", "size_unit"))
    return values * np.where(np.isnan(factors), BYTES_IN[unit or "bytes"], factors) / 1e9


def read_durations(written: Written, unit: str | None, notes: list[Note]) -> Floats:
    """`unit` is that of a bare number, or of the first part of "2:00"."""
    cells = _as_typed(written, unit, notes)
    is_bare = cells.str.contains(r"^[\d.,' ]*$")
    worded = cells.filter(~is_bare)
    known = {cell: _seconds_and_clock(plain(cell)) for cell in worded.unique()}
    seconds, clocks = np.full((2, len(cells)), np.nan)
    for place, values in enumerate((seconds, clocks) if known else ()):
        mapping = {cell: pair[place] for cell, pair in known.items()}
        values[~is_bare.to_numpy()] = worded.replace_strict(mapping, return_dtype=pl.Float64)
    bare = written.numbers(cells.set(~is_bare, ""), notes)
    given = _TIME_UNITS[unit] if unit else _unit_in_header(written.name)
    for values, units in ((bare, list(_TIME_UNITS)), (clocks, ["minutes", "hours"])):
        if (values > 0).any():
            colons = written.name.count(":")
            with_hours = colons == 2 or (
                worded.str.contains(":.*:").any() and not (given and colons)
            )
            # Under "Seconds", or beside "1:10:00", the cell "45:30" is in minutes and seconds.
            if values is clocks and not unit and (with_hours or (given and given < 60)):
                factor = 60.0
            else:
                factor = given or _likely_unit(written, values, units, notes)
            seconds = np.where(
                np.isnan(values), seconds, values * max(factor, 60 * (values is clocks))
            )
    if (seconds > 0).any() and (median := np.median(seconds[seconds > 0])) > _LONGEST_S:
        message = (
            f"Half of the durations in {written.cited} exceed {median / 3600:,.1f} hours. "
            "Check their unit, and that they are the lengths of the videos."
        )
        notes.append(Note(Warn.long_durations, message))
    return np.where(bare == 0, 0, seconds)


def _as_typed(written: Written, unit: str | None, notes: list[Note]) -> pl.Series:
    """A spreadsheet stores a typed "4:13" as 4:13:00. Cells that mean 0:04:13 are rewritten."""
    cells, in_workbook = written.cells, written.table.grid.format == "workbook"
    doubtful = cells.str.contains(r"^\d{1,3}:[0-5]\d:00$")
    if doubtful.sum() <= cells.str.contains(":.*:").sum() / 2:
        return cells
    first, second = (cells.filter(doubtful).str.splitn(":", 3).struct[i].cast(int) for i in (0, 1))
    hours = (first + second / 60).to_numpy()
    short, bare = (cells.str.contains(form).any() for form in (f"^{SHORT_CLOCK}$", r"^[\d.,]+$"))
    # Saved as text, the cells below 24 stay "4:13", and only the others become "26:12:00".
    if not hours.any() or (short and hours.min() < 24) or (unit and bare):
        return cells
    header = _unit_in_header(written.name)
    if unit or header == 3600 or (header and ":" in written.name):
        in_minutes = unit == "minutes" if unit else header == 60
    else:
        lengthy = np.median(hours) * 3600 > _LONG_FILM_S
        # Long videos are cut to round lengths, or given a format for elapsed time: 8:00, not 08:00.
        meant = (second % 5 == 0).all() or cells.str.contains(r"^\d:.*:").any()
        watched = _fitting_time_watched(written, ["minutes", "hours"])
        in_minutes = watched == ["minutes"] if watched else short or (lengthy and not meant)
        if in_minutes or (not watched and (in_workbook or lengthy)):
            example = quoted(cells.filter(doubtful)[0])
            reading = "minutes and seconds" if in_minutes else "hours and minutes"
            message = (
                f"Read run times such as {example} in {written.cited} as {reading}. A "
                "spreadsheet stores both alike when they are typed as 4:13. If that is wrong, "
                f"set `duration_unit={'hours' if in_minutes else 'minutes'}`."
            )
            notes.append(Note(Warn.unit_assumed, message))
    if not in_minutes:
        return cells
    minutes = (first // 60).cast(str) + ":" + (first % 60).cast(str).str.zfill(2)
    return cells.clone().scatter(doubtful.arg_true(), minutes + ":" + second.cast(str).str.zfill(2))


def _seconds_and_clock(cell: str) -> tuple[float, float]:
    """The seconds that a cell spells out, and the value of one like "2:30" in its first unit."""
    if clock := re.fullmatch(SHORT_CLOCK, cell):
        return np.nan, int(clock[1]) + int(clock[2]) / 60
    seconds = read_seconds(cell)
    return np.nan if seconds is None else seconds, np.nan


def _unit_in_header(name: str) -> float | None:
    if pattern := re.search(r"(?i)(?<![a-z])(?:(h+:m+)|m+:s+)", name):
        return 3600.0 if pattern[1] else 60.0
    found = words(re.sub(r"['’]s\b|\b\w['’]", " ", name))  # Not the "s" of "video's".
    return next((SECONDS_IN[word] for word in found if word in SECONDS_IN), None)


def _likely_unit(written: Written, values: Floats, units: list[str], notes: list[Note]) -> float:
    median = np.median(values[values > 0])
    fitting = _fitting_time_watched(written, units)
    if len(fitting) == 1:
        reason = "which agrees with the time watched per view"
    else:
        # Milliseconds are plausible only where seconds are doubtful.
        fitting = [u for u in units if median * _TIME_UNITS[u] <= _LONGEST_S]
        if median <= _LONG_FILM_S:
            fitting = [u for u in fitting if u != "milliseconds"]
        reason = "as any larger unit would make most videos last many hours"
    if len(fitting) != 1:
        raise written.ask("duration_unit", fitting or units, int((values > 0).argmax()))
    notes.append(written.assumed(fitting[0], reason, "duration_unit"))
    return _TIME_UNITS[fitting[0]]


def _fitting_time_watched(written: Written, units: list[str]) -> list[str]:
    low, high = _WATCHED_SHARE
    shares = _seconds_watched_per_unit(written.table, written.column)
    return [u for u in units if shares and low <= np.median(shares) / _TIME_UNITS[u] <= high]


def time_watched_unit(name: str) -> float | None:
    """The seconds in the unit of a column such as "Hours viewed"; None for any other."""
    watched = vocabulary.VIEWS.within(name) and not vocabulary.AVERAGE.within(name)
    units = (SECONDS_IN.get(word, 0) for word in words(name) if len(word) > 2)
    return next((unit for unit in units if 1 <= unit <= 3600), None) if watched else None


def time_counted_unit(name: str) -> float | None:
    """As `time_watched_unit` for a column that is known to hold the counts, such as "Minutes".

    A "Watch time" is taken to be in seconds.
    """
    units = (SECONDS_IN.get(word, 0) for word in words(name) if len(word) > 2)
    return next((unit for unit in units if 1 <= unit <= 3600), 1 if _SPENT.within(name) else None)


def _seconds_watched_per_unit(table: FileTable, column: int) -> list[float]:
    """For the first rows: time watched, over views, over the number in `column`."""
    units = {c: unit for c, name in enumerate(table.names) if (unit := time_watched_unit(name))}
    views = [c for c, name in enumerate(table.names) if vocabulary.VIEWS.make_up(name)]
    if not (units and views):
        return []
    found = []
    for cells in zip(*map(table.sample_of, (min(units), views[0], column)), strict=True):
        readings = [reading for reading in map(read_number, cells) if reading]
        if len(readings) == 3:
            time, count, length = (np.fmax(reading.point, reading.comma) for reading in readings)
            if min(time, count, length) > 0:
                found.append(time * units[min(units)] / count / length)
    return found
