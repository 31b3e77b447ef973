"""Columns that are named like a coordinate but hold something else, such as a channel's width."""

from typing import NamedTuple

import numpy as np

from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.ingest.notes import Note, choice, quoted
from app.ingest.sites.axes import LAT, LON, Kind, axes_of, sampled_sizes
from app.ingest.sites.coordinate_offers import may_be_coordinate
from app.ingest.tables.table import Table

# Sites seldom stretch more than this many times further one way than the other.
_ELONGATION = 20


class _Values(NamedTuple):
    """A column's sampled sizes: their median, range without outliers, and number of values.

    They are `fine` with three decimals or more, and `coarse` with one at most.
    """

    middle: float
    spread: float
    distinct: int
    fine: bool
    coarse: bool

    def fits(self, kind: Kind, other: "_Values") -> bool:
        """Whether these could be one coordinate, and not a copy of the `other`."""
        alike = other.spread / _ELONGATION <= self.spread <= other.spread * _ELONGATION
        return alike and self.middle <= kind.most_degrees and abs(self.middle - other.middle) > 1e-3


def _values(table: Table, column: int) -> _Values:
    sizes = np.array([min(size, 1e9) for size in sampled_sizes(table, column) if size] or [0.0])
    low, middle, high = np.percentile(sizes, [10, 50, 90])
    fine = middle <= 360 and np.mean(abs(sizes.round(2) - sizes) > 1e-9) > 0.5
    coarse = np.all(sizes.round(1) == sizes)
    return _Values(middle, high - low, len(set(sizes)), bool(fine), bool(coarse))


def is_fine(table: Table, column: int) -> bool:
    return _values(table, column).fine


def weigh_values(table: Table, lat: int, lon: int, notes: list[Note]) -> tuple[int, int]:
    """The latitude and the longitude, if the values bear out the names or plainly show another."""
    found = {LAT: lat, LON: lon}
    values = {kind: _values(table, column) for kind, column in found.items()}
    if any(axis.subdivisions for axis in axes_of(table, lat, lon)[:2]):
        return lat, lon
    if not (values[LAT].fine or values[LON].fine):
        # Rivals at the same place only give it more exactly, unless they tell more sites apart.
        apart = [
            column
            for column, rival in _rivals(table, lat, lon).items()
            if all(abs(rival.middle - own.middle) > 0.1 for own in values.values())
            or rival.distinct > 2 * values[LAT].distinct * values[LON].distinct
        ]
        if len(apart) > 1 and any(_values(table, column).middle > 1 for column in apart):
            raise _ask(table, lat, {LAT: [*apart, lat], LON: [*apart, lon]})
    for kind, other in ((LAT, values[LON]), (LON, values[LAT])):
        own, named_plainly = values[kind], kind.angular.make_up(table.names[found[kind]])
        wide = own.spread > _ELONGATION * other.spread
        odd = own.coarse or wide or own.distinct < other.distinct / 2
        if not (odd and other.fine) or (named_plainly and (own.fine or not (own.coarse or wide))):
            continue
        rivals = _rivals(table, lat, lon)
        fitting = [column for column, rival in rivals.items() if rival.fits(kind, other)]
        if len(fitting) == 1 and not (own.fine or named_plainly):
            message = (
                f"{_unlikely(table, found[kind])} Read {quoted(table.labels[fitting[0]])} "
                f"instead; if that is wrong, set `{kind.option}`."
            )
            notes.append(Note(Warn.columns_assumed, message))
            found[kind] = fitting[0]
        elif fitting or (not own.fine and own.middle <= 360 and (wide or not named_plainly)):
            raise _ask(table, found[kind], {kind: [*(fitting or rivals), found[kind]]})
    return found[LAT], found[LON]


def _rivals(table: Table, lat: int, lon: int) -> dict[int, _Values]:
    """The other columns whose values could be the latitudes or longitudes of one region."""
    free = [c for c in table.filled_columns if c not in (lat, lon) and may_be_coordinate(table, c)]
    values = {column: _values(table, column) for column in free}
    return {c: v for c, v in values.items() if v.fine and v.spread < max(v.middle / 2, 1)}


def _unlikely(table: Table, column: int) -> str:
    example = quoted(next(filter(None, table.sample_of(column)), ""))
    return (
        f"{quoted(table.labels[column])} is named like a coordinate, but its values, such as "
        f"{example}, look like something else."
    )


def _ask(table: Table, column: int, offers: dict[Kind, list[int]]) -> InvalidInputError:
    candidates = {kind.option: table.labels_of(columns) for kind, columns in offers.items()}
    return choice(Fault.ambiguous_columns, _unlikely(table, column), candidates)
