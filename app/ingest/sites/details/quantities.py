"""Each site's antenna height and transmit power, in metres and watts."""

import re
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.notes import Note, choice, counted, listing, quoted, refusal
from app.ingest.sites.column_names import ALTITUDE, RADIATED
from app.ingest.sites.details.column import SiteColumn
from app.ingest.vocabulary import words

HeightUnit = Literal["m", "ft"]
PowerUnit = Literal["w", "dbm", "dbw"]

_HEIGHT_SPELLINGS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "metros", "м", "米"), "m"),
    **dict.fromkeys(("ft", "feet", "foot", "pies", "pieds", "piedi", "fuss", "'", "′"), "ft"),
    **{unit: unit for unit in ("dm", "cm", "mm")},
}
_METRES = {"m": 1.0, "ft": 0.3048, "dm": 0.1, "cm": 0.01, "mm": 0.001}
_POWER_SPELLINGS = {
    **dict.fromkeys(("w", "watt", "watts", "вт", "瓦"), "w"),
    **dict.fromkeys(("dbm", "dbmw", "дбм"), "dbm"),
    **{unit: unit for unit in ("dbw", "mw", "kw")},
}
# Watts for one of a linear unit, or for 0 dB.
_WATTS = {"w": 1.0, "mw": 1e-3, "kw": 1e3, "dbm": 1e-3, "dbw": 1.0}
_DECIBELS = re.compile(r"d ?b[ _]?([mw])w?(?![a-z])")
# Network management systems often count power in tenths of a dBm.
_TENTHS = re.compile(r"0[.,]1 ?(?:db|毫瓦分贝)")
_JOINED_UNIT = re.compile(r"(?<![a-z])[mk]w(?![a-z])|(?:(?<=ht)|(?<=agl))(?:ft|feet)$")
# "w/o feeder", and the Polish for "in".
_NOT_WATTS = re.compile(r" [wW]/o\b| w/? (?=[a-z]{4})(?!each)")
_LIST_MARKS = r"\s*[/;|&\n、；]\s*|, "
# A bare comma parts values only in a column that shows it: "30,32,35" or "30.5,32.5".
_COMMA_LIST = r",\d{1,2},|,.*,\d{1,2}\b|\d\d,.*,|\.\d+,\d+\."
# So does a space, where it cannot be parting thousands: "30 32".
_SPACE_LIST = r"^\d+(?: \d\d?)+$"

_LOWEST_M, _HIGHEST_M, _UNUSUAL_M = 0.5, 700.0, 100.0
_LEAST_W, _MOST_W, _UNUSUAL_W = 1e-6, 1e5, (0.01, 200.0)


class Quantity(NamedTuple):
    """A value for each row and for each site; NaN where there is none."""

    of_rows: Floats
    of_sites: Floats


def read_heights(column: SiteColumn, option: HeightUnit | None) -> Quantity:
    """Zero is a blank, as registers use it. Without any unit, metres are assumed."""
    column = _one_value_a_cell(column)
    values, written = column.numbers(_HEIGHT_SPELLINGS)
    unit = _column_unit(column, [_named_unit(n, _HEIGHT_SPELLINGS) for n in column.names], option)
    if unit is None and (np.isfinite(values) & written.absent).any():
        message = f"Read {quoted(column.label)} as metres. If it is in feet, set `height_unit=ft`."
        column.notes.append(Note(Warn.unit_assumed, message))
    factors = {spelling: _METRES[meant] for spelling, meant in _HEIGHT_SPELLINGS.items()}
    metres = values * written.each(factors, _METRES[unit or "m"])
    plausible = (metres >= _LOWEST_M) & (metres <= _HIGHEST_M)
    expected = f"{_LOWEST_M:g} to {_HIGHEST_M:g} m above the ground"
    metres = column.usable(metres, plausible, metres == 0, expected)
    typical = np.nanmedian(metres)
    if typical > _UNUSUAL_M or ALTITUDE.within(column.name):
        message = (
            f"The median of {quoted(column.label)} is {typical:.3g} m. Check that it is the "
            "antenna's height above the ground, and not above the sea."
        )
        column.notes.append(Note(Warn.unusual_values, message))
    return site_means(column, metres)


def read_powers(column: SiteColumn, option: PowerUnit | None) -> Quantity:
    """40 is a usual power in watts and in dBm alike, so the unit is never assumed."""
    column = _one_value_a_cell(column)
    values, written = column.numbers(_POWER_SPELLINGS)
    unit = _column_unit(column, [_power_unit(name) for name in column.names], option)
    bare = np.isfinite(values) & written.absent
    if unit is None and bare.any():
        message = f"Nothing gives the unit of {quoted(column.label)}: {column.example(bare)}."
        raise choice(Fault.unit_required, message, {"power_unit": ["w", "dbm", "dbw"]})
    if _TENTHS.search(column.name.casefold()):
        values[bare] /= 10
    in_decibels = {spelling: "db" in meant for spelling, meant in _POWER_SPELLINGS.items()}
    factors = {spelling: _WATTS[meant] for spelling, meant in _POWER_SPELLINGS.items()}
    logarithmic = written.each(in_decibels, "db" in (unit or "")) > 0
    watts = np.where(logarithmic, 10 ** (values.clip(-300, 300) / 10), values.clip(-1e30, 1e30))
    watts *= written.each(factors, _WATTS[unit or "w"])
    plausible = (watts >= _LEAST_W) & (watts <= _MOST_W)
    watts = column.usable(watts, plausible, watts == 0, "1 µW to 100 kW")
    typical = np.nanmedian(watts)
    cause = f"The median of {quoted(column.label)} is {typical:.3g} W."
    if typical > _UNUSUAL_W[1] or RADIATED.within(column.name):
        message = (
            f"{cause} It looks like radiated power (EIRP), which includes the antenna's gain. "
            "Pricing adds a gain of its own to sectors, and `antenna_gain_dbi` to any antenna: "
            "lower `antenna_gain_dbi` so that the gain is not counted twice."
        )
        column.notes.append(Note(Warn.unusual_values, message))
    elif typical < _UNUSUAL_W[0]:
        message = f"{cause} That is little even for a small cell: check the unit."
        column.notes.append(Note(Warn.unusual_values, message))
    return site_means(column, watts)


def _one_value_a_cell(column: SiteColumn) -> SiteColumn:
    """Spread out cells such as "30|32". In "100/110 ft" the unit is that of both values."""
    if column.is_plain:
        return column
    listed = column.split_at(_LIST_MARKS)
    if listed.cells.str.contains(_COMMA_LIST).any():
        listed = listed.split_at(",")
    if listed.cells.str.contains(_SPACE_LIST).any():
        listed = listed.split_at(" ")
    cell = pl.col("cell")
    unit = cell.str.extract(r"[0-9]( ?[^0-9.,]+)$").last().over("place").fill_null("")
    frame = pl.DataFrame({"cell": listed.cells, "place": listed.places})
    if len(listed.cells) > len(column.cells):
        frame = frame.select(pl.when(cell.str.contains("[0-9]$")).then(cell + unit).otherwise(cell))
    return replace(listed, cells=frame["cell"])


def _power_unit(name: str) -> str | None:
    decibels = _DECIBELS.search(name.casefold())
    return f"db{decibels[1]}" if decibels else _named_unit(name, _POWER_SPELLINGS)


def _named_unit(name: str, spellings: dict[str, str]) -> str | None:
    """The last unit among a header's words. "mW" would otherwise be split like "txW"."""
    name = _NOT_WATTS.sub(" ", name)
    found = [*words(name), *_JOINED_UNIT.findall(name.casefold())]
    return next((spellings[word] for word in reversed(found) if word in spellings), None)


def _column_unit(column: SiteColumn, units: list[str | None], option: str | None) -> str | None:
    named = next(filter(None, units), None)
    if set(units) - {named, None}:
        message = f"The headers {listing(column.names)} give different units."
        raise refusal(Fault.conflicting_units, message, column.option)
    if named and option and named != option:
        message = (
            f"The header {quoted(column.name)} gives the unit {named}, but `{column.option}_unit` "
            f"says {option}. Leave that out, or correct the header."
        )
        raise refusal(Fault.conflicting_units, message, f"{column.option}_unit")
    return named or option


def site_means(column: SiteColumn, values: Floats) -> Quantity:
    """The mean of each site's values, with a warning where it has none or they differ."""
    counts = column.total(np.isfinite(values).astype(float))
    means = column.total(values) / np.where(counts > 0, counts, np.nan)
    column.note_blanks(counts == 0, column.noun, "the scenario's")
    uneven = column.spread(values) > 0.1 * means
    if uneven.any():
        message = (
            f"Took the mean {column.noun} at {counted(uneven.sum(), 'site')} whose values differ "
            f"in {quoted(column.label)} by over 10%: {column.rows_of(uneven)}. To keep one band "
            "or operator, set `where`."
        )
        column.notes.append(Note(Warn.values_averaged, message))
    in_row = np.bincount(column.places, np.isfinite(values))
    of_rows = np.bincount(column.places, np.nan_to_num(values)) / np.where(in_row, in_row, np.nan)
    return Quantity(of_rows, means)
