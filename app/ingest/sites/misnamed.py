"""Columns that are named like a coordinate but hold something else, such as a channel's width
or the position of a map's camera.
"""

import math
from statistics import median
from typing import NamedTuple

import numpy as np

from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.ingest.notes import Note, choice, quoted
from app.ingest.sites.axes import LAT, LON, Kind, axes_of, sampled_degrees, sampled_sizes
from app.ingest.sites.coordinate_offers import may_be_coordinate
from app.ingest.sites.coordinate_order import Order
from app.ingest.tables.angles import SAME_DEGREES, read_angle, read_pair
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words

# Sites seldom stretch more than this many times further one way than the other.
_ELONGATION = 20
CAMERA = Words("camera cam look lookat viewpoint viewport")

# What KML says of its camera besides the position.
_CAMERA_SETTINGS = (Words("heading"), Words("tilt"), Words("range roll"))
_KML_FIELD = Words("coordinates point")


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


def _values(table: FileTable, column: int) -> _Values:
    sizes = np.array([min(size, 1e9) for size in sampled_sizes(table, column) if size] or [0.0])
    low, middle, high = np.percentile(sizes, [10, 50, 90])
    fine = middle <= 360 and np.mean(abs(sizes.round(2) - sizes) > 1e-9) > 0.5
    coarse = np.all(sizes.round(1) == sizes)
    return _Values(middle, high - low, len(set(sizes)), bool(fine), bool(coarse))


def weigh_values(table: FileTable, lat: int, lon: int, notes: list[Note]) -> tuple[int, int]:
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
                f"{_unlikely(table, found[kind])} Read {table.cited(fitting[0])} "
                f"instead; if that is wrong, set `{kind.option}`."
            )
            notes.append(Note(Warn.columns_assumed, message))
            found[kind] = fitting[0]
        elif fitting or (not own.fine and own.middle <= 360 and (wide or not named_plainly)):
            raise _ask(table, found[kind], {kind: [*(fitting or rivals), found[kind]]})
    return found[LAT], found[LON]


def _rivals(table: FileTable, lat: int, lon: int) -> dict[int, _Values]:
    """The other columns whose values could be the latitudes or longitudes of one region."""
    free = [c for c in table.filled_columns if c not in (lat, lon) and may_be_coordinate(table, c)]
    values = {column: _values(table, column) for column in free}
    return {c: v for c, v in values.items() if v.fine and v.spread < max(v.middle / 2, 1)}


def _unlikely(table: FileTable, column: int) -> str:
    example = quoted(next(filter(None, table.sample_of(column)), ""))
    return (
        f"{table.cited(column)} is named like a coordinate, but its values, such as "
        f"{example}, look like something else."
    )


def _ask(table: FileTable, column: int, offers: dict[Kind, list[int]]) -> InvalidInputError:
    candidates = {kind.option: table.labels_of(columns) for kind, columns in offers.items()}
    return choice(Fault.ambiguous_columns, _unlikely(table, column), candidates)


class Rival(NamedTuple):
    """A field of positions, its likelier order, and how many degrees it lies from the columns."""

    column: int
    order: Order
    gap: float


def weigh_rivals(
    table: FileTable, lat: int, lon: int, fields: list[int]
) -> tuple[Rival | None, list[Note]]:
    """The field to read instead of the two columns, which is so only if they are a camera's."""
    both = " and ".join(map(quoted, table.labels_of([lat, lon])))
    named_camera = CAMERA.within(table.names[lat])
    has_settings = all(any(map(setting.within, table.names)) for setting in _CAMERA_SETTINGS)
    rivals = [rival for column in fields if (rival := _as_rival(table, column, lat, lon))]
    # Antennas have a heading, a tilt and a range too, so the field must look like KML's.
    from_kml = rivals and (
        _in_kml_form(table, rivals[-1].column) or _KML_FIELD.within(table.names[rivals[-1].column])
    )
    if rivals and (named_camera or (has_settings and from_kml)):
        message = (
            f"Read the positions in {table.cited(rivals[-1].column)}. {both} look like "
            "the position of a map's camera; if they are the sites', set `lat` and `lon`."
        )
        return rivals[-1], [Note(Warn.columns_assumed, message)]
    if others := [rival.column for rival in rivals if rival.gap > SAME_DEGREES]:
        other = table.cited(others[0])
        like_kml, far = _in_kml_form(table, others[0]), max(rival.gap for rival in rivals) > 1
        if like_kml or (far and not (_values(table, lat).fine and _values(table, lon).fine)):
            doubt = "in KML are a camera's" if like_kml else "have few decimals"
            message = f"{other} holds other positions than {both}, which {doubt}."
            offers = {"lat": table.labels_of([others[0], lat])}
            raise choice(Fault.ambiguous_columns, message, offers)
        message = f"Read {both}. {other} holds other positions; to read those, set `lat` to it."
    elif named_camera:
        message = f"Read {both}, which look like the position of a camera rather than a site."
    else:
        return None, []
    return None, [Note(Warn.columns_assumed, message)]


def _in_kml_form(table: FileTable, column: int) -> bool:
    return table.mostly(column, lambda cell: (pair := read_pair(cell)) and pair.like_kml)


def _as_rival(table: FileTable, column: int, lat: int, lon: int) -> Rival | None:
    gaps: dict[Order, list[float]] = {"lat_lon": [], "lon_lat": []}
    columns = table.sample_of(column), sampled_degrees(table, lat), sampled_degrees(table, lon)
    for cell, y, x in zip(*columns, strict=True):
        pair = read_pair(cell)
        a, b = (read_angle(pair.first), read_angle(pair.second)) if pair else (None, None)
        if a and b and abs(a.degrees) + abs(b.degrees) <= 360 and not math.isnan(x + y):
            gaps["lat_lon"].append(max(abs(a.degrees - y), abs(b.degrees - x)))
            gaps["lon_lat"].append(max(abs(a.degrees - x), abs(b.degrees - y)))
    readings = [Rival(column, order, median(found)) for order, found in gaps.items() if found]
    return min(readings, key=lambda rival: rival.gap, default=None)
