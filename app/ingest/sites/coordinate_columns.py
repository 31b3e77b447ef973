"""Which columns hold the sites' positions."""

import math
import re
from dataclasses import dataclass, replace

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.formats.grid import GEOMETRY_SHAPE, GEOMETRY_X, GEOMETRY_Y
from app.ingest.notes import Note, choice, refusal
from app.ingest.sites.axes import (
    LAT,
    LON,
    Axis,
    Kind,
    axes_of,
    in_degrees,
    lettered_runs,
    named_part,
    sampled_degrees,
)
from app.ingest.sites.coordinate_offers import check_notation, may_be_coordinate, undecided
from app.ingest.sites.coordinate_order import Order, must_be_longitude, settle_order
from app.ingest.sites.misnamed import CAMERA, weigh_rivals, weigh_values
from app.ingest.tables.angles import SAME_DEGREES, read_pair, read_repeated_angle
from app.ingest.tables.header import is_value
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words

_PRECISE = re.compile(r"[.,]\d{3}|[°度NS]|\d{6}")
_NOT_ABOUT_POSITION = Words("error err accuracy precision delta offset sigma name")


@dataclass(frozen=True, slots=True)
class CoordinateColumns:
    """`lat` and `lon` are the same axis when one field holds both; `order` is then theirs."""

    table: FileTable
    lat: Axis
    lon: Axis
    order: Order | None = None
    notes: tuple[Note, ...] = ()

    @property
    def all(self) -> set[int]:
        return {*self.lat.columns, *self.lon.columns}

    @property
    def lat_name(self) -> str:
        return self.table.names[self.lat.column]

    @property
    def lon_name(self) -> str:
        return self.table.names[self.lon.column]


def find_coordinates(
    table: FileTable, lat: str | None, lon: str | None, order: Order | None, projected: bool
) -> CoordinateColumns:
    given = {
        kind: table.column(reference, kind.option)
        for kind, reference in ((LAT, lat), (LON, lon))
        if reference is not None
    }
    check_notation(table, given.values())
    if len(set(given.values())) == 1 and _mostly_pairs(table, column := min(given.values())):
        return _one_field(table, [column], order, projected)
    if not given and table.grid.names and GEOMETRY_X in table.names:
        y, x = table.names.index(GEOMETRY_Y), table.names.index(GEOMETRY_X)
        if x in table.filled_columns:
            _check_geometry_order(table, y, x)
            return CoordinateColumns(table, Axis(y), Axis(x))
    pairs = [column for column in table.filled_columns if _holds_positions(table, column)]
    lats, lons = (
        [given[kind]] if kind in given else _candidates(table, kind, pairs, projected)
        for kind in (LAT, LON)
    )
    named = lats and lons
    if pairs and not given and not (named and (projected or in_degrees(table, lats[0]))):
        return _one_field(table, pairs, order, projected)
    if not named and not given and (runs := lettered_runs(table)):
        return _assumed(table, *runs)
    if not named and not given and not any(table.names):
        return _unnamed(table, order, projected)
    if len(lats) != 1 or len(lons) != 1:
        raise undecided(table, lats, lons, projected)
    if not given and _mismatched(table, lats[0], lons[0]):
        raise undecided(table, [], [], projected)
    if lats == lons:
        message = f"The column {table.cited(lats[0])} does not hold both coordinates."
        raise refusal(Fault.invalid_input, message, "lon")
    if given or projected:
        return _two_fields(table, lats[0], lons[0])
    notes: list[Note] = []
    found = _two_fields(table, *weigh_values(table, lats[0], lons[0], notes))
    return _beside_pairs(replace(found, notes=(*notes, *found.notes)), pairs, order)


def _beside_pairs(
    found: CoordinateColumns, pairs: list[int], order: Order | None
) -> CoordinateColumns:
    table, fields = found.table, [] if len(found.all) > 2 else pairs
    rival, notes = weigh_rivals(table, found.lat.column, found.lon.column, fields)
    if rival is None:
        return replace(found, notes=(*found.notes, *notes))
    axis = Axis(rival.column)
    return CoordinateColumns(table, axis, axis, order or rival.order, tuple(notes))


def _check_geometry_order(table: FileTable, y: int, x: int) -> None:
    """Some GeoJSON files put the latitude first, which their own properties may give away."""
    lats = [c for c, name in enumerate(table.names) if LAT.angular.within(name)]
    if any(_agree(table, c, x) and not _agree(table, c, y) for c in lats):
        message = "To judge by the properties, the points have their latitude first."
        raise choice(Fault.swapped_coordinates, message, {"lat": [GEOMETRY_X], "lon": [GEOMETRY_Y]})


def _mostly_pairs(table: FileTable, column: int) -> bool:
    return table.mostly(column, lambda cell: read_pair(cell) and not read_repeated_angle(cell))


def _holds_positions(table: FileTable, column: int) -> bool:
    """Pairs such as "1.8/2.1" are positions only under a name that says so."""
    name = table.names[column]
    said = vocabulary.POINT.within(name) or LAT.angular.within(name)
    precise = said or table.mostly(column, _PRECISE.search)
    return name != GEOMETRY_SHAPE and precise and _mostly_pairs(table, column)


def _mismatched(table: FileTable, lat: int, lon: int) -> bool:
    """With "Nord" beside "Länge", the second is likelier a length than a longitude."""
    return LAT.angular.within(table.names[lat]) != LON.angular.within(table.names[lon])


def _candidates(table: FileTable, kind: Kind, pairs: list[int], projected: bool) -> list[int]:
    other = LON if kind is LAT else LAT
    named = [
        column
        for column, name in enumerate(table.names)
        if kind.names(name) and column not in pairs and not _NOT_ABOUT_POSITION.within(name)
        if kind.angular.within(name) or not other.angular.within(name)
    ]
    found = [
        c
        for c in named
        if table.mostly(c, lambda cell: read_repeated_angle(cell) or is_value(cell))
    ]
    # A column may be empty throughout the sample, or so damaged that its cells should be shown.
    found = found or [c for c in named if kind.angular.make_up(table.names[c])]
    found = found or [c for c in named if c not in table.filled_columns]
    found = [c for c in found if not CAMERA.within(table.names[c])] or found
    whole = [c for c in found if in_degrees(table, c) and named_part(table, c, kind) is None]
    found = ([c for c in found if c not in whole] if projected else whole) or found
    preferred = kind.planar if projected else kind.angular
    found = [c for c in found if preferred.within(table.names[c])] or found
    found = [c for c in found if named_part(table, c, kind) is None] or found
    if len(found) > 1 and all(_agree(table, found[0], column) for column in found[1:]):
        return [max(found, key=lambda column: len("".join(table.sample_of(column))))]
    return found


def _agree(table: FileTable, first: int, second: int) -> bool:
    both = zip(sampled_degrees(table, first), sampled_degrees(table, second), strict=True)
    return all(abs(a - b) < SAME_DEGREES or (math.isnan(a) and math.isnan(b)) for a, b in both)


def _unnamed(table: FileTable, order: Order | None, projected: bool) -> CoordinateColumns:
    """Without names, only a hemisphere letter or a value beyond 90° tells the two apart."""
    found = [
        column
        for column in table.filled_columns
        if in_degrees(table, column) and may_be_coordinate(table, column)
    ]
    if len(found) == 2:
        lats = [column for column in found if not must_be_longitude(table.sample_of(column))]
        if order is not None:
            lats = [found[order == "lon_lat"]]
        if len(lats) == 1:
            return _assumed(table, lats[0], sum(found) - lats[0])
    raise undecided(table, found, found, projected)


def _assumed(table: FileTable, lat: int, lon: int) -> CoordinateColumns:
    message = (
        f"No header names the coordinates. Read column {lat + 1} as the latitude and column "
        f"{lon + 1} as the longitude."
    )
    found = _two_fields(table, lat, lon)
    return replace(found, notes=(Note(Warn.columns_assumed, message), *found.notes))


def _two_fields(table: FileTable, lat: int, lon: int) -> CoordinateColumns:
    lat_axis, lon_axis, notes = axes_of(table, lat, lon)
    return CoordinateColumns(table, lat_axis, lon_axis, notes=tuple(notes))


def _one_field(
    table: FileTable, columns: list[int], order: Order | None, projected: bool
) -> CoordinateColumns:
    axis = Axis(columns[-1])
    return CoordinateColumns(table, axis, axis, *settle_order(table, columns, order, projected))
