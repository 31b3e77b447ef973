"""Each site's antenna height and transmit power, in metres and watts."""

import re
from typing import Literal, NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.ingest.notes import Note, choice, counted, quoted, refusal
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

_LOWEST_M, _HIGHEST_M, _UNUSUAL_M = 0.5, 700.0, 100.0
_LEAST_W, _MOST_W, _UNUSUAL_W = 1e-6, 1e5, (0.01, 200.0)


class Quantity(NamedTuple):
    """A value for each row and for each site; NaN where there is none."""

    of_rows: Floats
    of_sites: Floats


def read_heights(column: SiteColumn, option: HeightUnit | None) -> Quantity:
    """Zero is a blank, as registers use it. Without any unit, metres are assumed."""
    values, written = column.numbers(_HEIGHT_SPELLINGS)
    named = _named_unit(column.name, _HEIGHT_SPELLINGS)
    unit = _column_unit(column, named, option)
    if unit is None and (np.isfinite(values) & written.absent).any():
        message = f"Read {quoted(column.label)} as metres. If it is in feet, set `height_unit=ft`."
        column.notes.append(Note("unit_assumed", message))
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
        column.notes.append(Note("unusual_values", message))
    return Quantity(metres, _mean_by_site(column, metres))


def read_powers(column: SiteColumn, option: PowerUnit | None) -> Quantity:
    """40 is a usual power in watts and in dBm alike, so the unit is never assumed."""
    values, written = column.numbers(_POWER_SPELLINGS)
    decibels = _DECIBELS.search(column.name.casefold())
    named = f"db{decibels[1]}" if decibels else _named_unit(column.name, _POWER_SPELLINGS)
    unit = _column_unit(column, named, option)
    bare = np.isfinite(values) & written.absent
    if unit is None and bare.any():
        message = f"Nothing gives the unit of {quoted(column.label)}: {column.example(bare)}."
        raise choice("unit_required", message, {"power_unit": ["w", "dbm", "dbw"]})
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
        column.notes.append(Note("unusual_values", message))
    elif typical < _UNUSUAL_W[0]:
        message = f"{cause} That is little even for a small cell: check the unit."
        column.notes.append(Note("unusual_values", message))
    return Quantity(watts, _mean_by_site(column, watts))


def _named_unit(name: str, spellings: dict[str, str]) -> str | None:
    """The last unit among a header's words. "mW" would otherwise be split like "txW"."""
    name = _NOT_WATTS.sub(" ", name)
    found = [*words(name), *_JOINED_UNIT.findall(name.casefold())]
    return next((spellings[word] for word in reversed(found) if word in spellings), None)


def _column_unit(column: SiteColumn, named: str | None, option: str | None) -> str | None:
    if named and option and named != option:
        message = (
            f"The header {quoted(column.name)} gives the unit {named}, but `{column.option}_unit` "
            f"says {option}. Leave the option out, or correct the header."
        )
        raise refusal("conflicting_units", message, f"{column.option}_unit")
    return named or option


def _mean_by_site(column: SiteColumn, values: Floats) -> Floats:
    counts = column.total(np.isfinite(values).astype(float))
    means = column.total(values) / np.where(counts > 0, counts, np.nan)
    column.note_blanks(counts == 0, column.option, "the scenario's")
    uneven = column.spread(values) > 0.1 * means
    if uneven.any():
        message = (
            f"Took the mean {column.option} at {counted(uneven.sum(), 'site')} whose rows differ "
            f"in {quoted(column.label)} by over 10%: {column.rows_of(uneven)}. To keep one band "
            "or operator, set `where`."
        )
        column.notes.append(Note("values_averaged", message))
    return means
