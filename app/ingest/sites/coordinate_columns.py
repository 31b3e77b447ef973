"""Which columns hold the sites' positions."""

import math
import re
from dataclasses import dataclass

from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.formats.json_records import GEOMETRY_X, GEOMETRY_Y
from app.ingest.notes import Note, choice, quoted, refusal
from app.ingest.sites.coordinate_order import SAME_DEGREES, Order, must_be_longitude, settle_order
from app.ingest.tables.angles import read_angle, read_pair
from app.ingest.tables.header import is_value
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words, words

_PRECISE = re.compile(r"[.,]\d{3}|[°NS]|\d{6}")
_SPELLED = frozenset({"NORTH", "SOUTH", "EAST", "WEST", "NORD", "SUD", "EST"})
_NOT_ABOUT_POSITION = Words("error err accuracy precision delta offset sigma name")


@dataclass(frozen=True, slots=True)
class Axis:
    """One coordinate: a column, and the columns of any further parts of its angle."""

    column: int
    subdivisions: tuple[int, ...] = ()
    hemisphere: int | None = None

    @property
    def columns(self) -> list[int]:
        letter = [] if self.hemisphere is None else [self.hemisphere]
        return [self.column, *self.subdivisions, *letter]


@dataclass(frozen=True, slots=True)
class CoordinateColumns:
    """`lat` and `lon` are the same axis when one field holds both; `order` is then theirs."""

    lat: Axis
    lon: Axis
    order: Order | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, slots=True)
class _Kind:
    option: str
    angular: Words
    planar: Words
    letters: frozenset[str]
    initial: str

    def names(self, name: str) -> bool:
        rest = [word for word in words(name) if not vocabulary.SYSTEM.make_up(word)]
        return rest == [self.initial] or self.angular.within(name) or self.planar.within(name)


_LAT = _Kind("lat", vocabulary.LATITUDE, vocabulary.NORTHING, frozenset("NS"), "n")
_LON = _Kind("lon", vocabulary.LONGITUDE, vocabulary.EASTING, frozenset("EWO"), "e")
names_latitude, names_longitude = _LAT.names, _LON.names


def find_coordinates(
    table: Table, lat: str | None, lon: str | None, order: Order | None, projected: bool
) -> CoordinateColumns:
    given = {
        kind: table.column(reference, kind.option)
        for kind, reference in ((_LAT, lat), (_LON, lon))
        if reference is not None
    }
    if len(set(given.values())) == 1 and table.mostly(column := min(given.values()), read_pair):
        return _one_field(table, [column], order, projected)
    if not given and table.grid.names and GEOMETRY_X in table.names:
        y, x = table.names.index(GEOMETRY_Y), table.names.index(GEOMETRY_X)
        if x in table.filled_columns:
            _check_geometry_order(table, y, x)
            return CoordinateColumns(Axis(y), Axis(x))
    pairs = [column for column in table.filled_columns if _holds_positions(table, column)]
    lats, lons = (
        [given[kind]] if kind in given else _candidates(table, kind, pairs, projected)
        for kind in (_LAT, _LON)
    )
    named = lats and lons
    in_degrees = named and _in_degrees(table, lats[0])
    if pairs and not given and not (in_degrees or (named and projected)):
        return _one_field(table, pairs, order, projected)
    if not named and not given and not any(table.names):
        return _unnamed(table, order)
    if len(lats) != 1 or len(lons) != 1:
        raise _undecided(table, lats, lons)
    if not given and _mismatched(table, lats[0], lons[0]):
        raise _undecided(table, [], [])
    if lats == lons:
        message = f"The column {quoted(table.labels[lats[0]])} does not hold both coordinates."
        raise refusal("invalid_input", message, "lon")
    return CoordinateColumns(_axis(table, lats[0], _LAT), _axis(table, lons[0], _LON))


def _check_geometry_order(table: Table, y: int, x: int) -> None:
    """Some GeoJSON files put the latitude first, which their own properties may give away."""
    lats = [c for c, name in enumerate(table.names) if _LAT.angular.within(name)]
    if any(_agree(table, c, x) and not _agree(table, c, y) for c in lats):
        message = "To judge by the properties, the points have their latitude first."
        raise choice("swapped_coordinates", message, {"lat": [GEOMETRY_X], "lon": [GEOMETRY_Y]})


def _holds_positions(table: Table, column: int) -> bool:
    """Pairs such as "1.8/2.1" are positions only under a name that says so."""
    name = table.names[column]
    if vocabulary.POINT.within(name) or _LAT.angular.within(name):
        return table.mostly(column, read_pair)
    return table.mostly(column, lambda cell: _PRECISE.search(cell) and read_pair(cell))


def _mismatched(table: Table, lat: int, lon: int) -> bool:
    """With "Nord" beside "Länge", the second is likelier a length than a longitude."""
    return _LAT.angular.within(table.names[lat]) != _LON.angular.within(table.names[lon])


def _degrees(table: Table, column: int) -> list[float]:
    angles = (read_angle(cell) for cell in table.sample_of(column))
    return [angle.degrees if angle else math.nan for angle in angles]


def _in_degrees(table: Table, column: int) -> bool:
    """Whether a column looks like whole angles, rather than their parts or metres."""
    values = [value for value in _degrees(table, column) if value and not math.isnan(value)]
    return sum(abs(v) <= 360 and v % 1 != 0 for v in values) > len(values) / 4


def _candidates(table: Table, kind: _Kind, pairs: list[int], projected: bool) -> list[int]:
    named = [
        column
        for column, name in enumerate(table.names)
        if kind.names(name) and column not in pairs and not _NOT_ABOUT_POSITION.within(name)
    ]
    other = _LON if kind is _LAT else _LAT
    named = [
        c
        for c in named
        if kind.angular.within(table.names[c]) or not other.angular.within(table.names[c])
    ]
    found = [c for c in named if table.mostly(c, lambda cell: read_angle(cell) or is_value(cell))]
    # A column may be empty throughout the sample, or so damaged that its cells should be shown.
    found = found or [c for c in named if kind.angular.make_up(table.names[c])]
    found = found or [c for c in named if c not in table.filled_columns]
    whole = [c for c in found if _in_degrees(table, c) and _part(table, c, kind) is None]
    found = ([c for c in found if c not in whole] if projected else whole) or found
    preferred = kind.planar if projected else kind.angular
    found = [c for c in found if preferred.within(table.names[c])] or found
    found = [c for c in found if _part(table, c, kind) is None] or found
    if len(found) > 1 and all(_agree(table, found[0], column) for column in found[1:]):
        return [max(found, key=lambda column: len("".join(table.sample_of(column))))]
    return found


def _agree(table: Table, first: int, second: int) -> bool:
    both = zip(_degrees(table, first), _degrees(table, second), strict=True)
    return all(abs(a - b) < SAME_DEGREES or (math.isnan(a) and math.isnan(b)) for a, b in both)


def _part(table: Table, column: int, kind: _Kind) -> int | None:
    """0 for a column of minutes of arc, 1 for seconds."""
    name = table.names[column]
    if kind.angular.within(name) and not vocabulary.DEGREES.within(name):
        sizes = [abs(value) for value in _degrees(table, column) if not math.isnan(value)]
        for place, unit in enumerate((vocabulary.MINUTES, vocabulary.SECONDS)):
            if unit.within(name) and sizes and max(sizes) <= 60:
                return place
    return None


def _axis(table: Table, column: int, kind: _Kind) -> Axis:
    subdivisions: list[int] = []
    if not _in_degrees(table, column):
        for place, unit in enumerate((vocabulary.MINUTES, vocabulary.SECONDS)):
            parts = [c for c in range(table.width) if _part(table, c, kind) == place]
            beside = column + place + 1
            if beside in parts or _continues_angle(table, beside, unit):
                parts = [beside]
            if len(parts) != 1 or parts == [column]:
                break
            subdivisions += parts
    last = max([column, *subdivisions])
    letters = [
        c
        for c in table.filled_columns
        if {cell.upper() for cell in table.sample_of(c) if cell} <= kind.letters | _SPELLED
        and {cell[0].upper() for cell in table.sample_of(c) if cell} <= kind.letters
        and _names_hemisphere(table.names[c], kind, beside=c in (column - 1, last + 1))
    ]
    hemisphere = min(letters, key=lambda c: abs(c - last - 0.5), default=None)
    return Axis(column, tuple(subdivisions), hemisphere)


def _continues_angle(table: Table, column: int, unit: Words) -> bool:
    """Whether a column is named only for its unit, or sits under a merged header cell."""
    if column >= table.width or (table.names[column] and not unit.make_up(table.names[column])):
        return False
    sizes = [value for value in _degrees(table, column) if not math.isnan(value)]
    return any(table.names) and bool(sizes) and 0 <= min(sizes) <= max(sizes) <= 60


def _names_hemisphere(name: str, kind: _Kind, beside: bool) -> bool:
    if kind.angular.within(name) or "".join(words(name)) in ("ns", "ew", "eo"):
        return True
    return beside and (not name or vocabulary.HEMISPHERE.within(name))


def _unnamed(table: Table, order: Order | None) -> CoordinateColumns:
    """Without names, only a hemisphere letter or a value beyond 90° tells the two apart."""
    found = [column for column in table.filled_columns if _in_degrees(table, column)]
    if len(found) == 2:
        lats = [column for column in found if not must_be_longitude(table.sample_of(column))]
        if order is not None:
            lats = [found[order == "lon_lat"]]
        if len(lats) == 1:
            lon = sum(found) - lats[0]
            message = (
                f"The table has no header. Read column {lats[0] + 1} as the latitude and column "
                f"{lon + 1} as the longitude."
            )
            axes = _axis(table, lats[0], _LAT), _axis(table, lon, _LON)
            return CoordinateColumns(*axes, notes=(Note("columns_assumed", message),))
    raise _undecided(table, found, found)


def _undecided(table: Table, lats: list[int], lons: list[int]) -> InvalidInputError:
    numeric = [column for column in table.filled_columns if table.mostly(column, is_value)]
    if not numeric:
        names = ", ".join(map(quoted, table.labels_of(table.filled_columns[:20])))
        message = f"No column holds coordinates. The table has {names}."
        return refusal("no_coordinates", message)
    candidates = {
        option: table.labels_of(found if len(found) > 1 else numeric)
        for option, found in (("lat", lats), ("lon", lons))
        if len(found) != 1 or lats == lons
    }
    message = "The file does not make clear which columns hold the latitude and the longitude."
    return choice("ambiguous_columns", message, candidates)


def _one_field(
    table: Table, columns: list[int], order: Order | None, projected: bool
) -> CoordinateColumns:
    axis = Axis(columns[-1])
    return CoordinateColumns(axis, axis, *settle_order(table, columns, order, projected))
