"""Which columns hold the sites' positions."""

import math
from dataclasses import dataclass
from typing import Literal

from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.angles import read_angle, read_pair
from app.ingest.header import is_value
from app.ingest.json_records import GEOMETRY_X, GEOMETRY_Y
from app.ingest.notes import Note, choice, quoted, refusal
from app.ingest.table import Table
from app.ingest.vocabulary import Words, words

Order = Literal["lat_lon", "lon_lat"]

_SAME_DEGREES = 1e-3
_SPELLED = frozenset({"NORTH", "SOUTH", "EAST", "WEST", "NORD", "SUD", "EST"})
_NOT_ABOUT_POSITION = Words("error err accuracy precision delta offset sigma")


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
    limit: float

    def names(self, name: str) -> bool:
        return self.angular.within(name) or self.planar.within(name)


_LAT = _Kind("lat", vocabulary.LATITUDE, vocabulary.NORTHING, frozenset("NS"), 90)
_LON = _Kind("lon", vocabulary.LONGITUDE, vocabulary.EASTING, frozenset("EWO"), 360)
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
        return _one_field(table, [column], order)
    if not given and table.grid.names and GEOMETRY_X in table.names:
        y, x = table.names.index(GEOMETRY_Y), table.names.index(GEOMETRY_X)
        if x in table.filled_columns:
            return CoordinateColumns(Axis(y), Axis(x))
    pairs = [column for column in table.filled_columns if table.mostly(column, read_pair)]
    lats, lons = (
        [given[kind]] if kind in given else _candidates(table, kind, pairs, projected)
        for kind in (_LAT, _LON)
    )
    named = lats and lons
    in_degrees = named and _in_degrees(table, lats[0], _LON)
    if pairs and not given and not (in_degrees or (named and projected)):
        return _one_field(table, pairs, order)
    if not named and not given and not any(table.names):
        return _unnamed(table, order)
    if len(lats) != 1 or len(lons) != 1:
        raise _undecided(table, lats, lons)
    if lats == lons:
        message = f"The column {quoted(table.labels[lats[0]])} does not hold both coordinates."
        raise refusal("invalid_input", message, "lon")
    return CoordinateColumns(_axis(table, lats[0], _LAT), _axis(table, lons[0], _LON))


def _degrees(table: Table, column: int) -> list[float]:
    angles = (read_angle(cell) for cell in table.sample_of(column))
    return [angle.degrees if angle else math.nan for angle in angles]


def _in_degrees(table: Table, column: int, kind: _Kind) -> bool:
    """Whether a column looks like whole angles, rather than their parts or metres."""
    values = [value for value in _degrees(table, column) if value and not math.isnan(value)]
    return sum(abs(v) <= kind.limit and v % 1 != 0 for v in values) > len(values) / 4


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
    whole = [c for c in found if _in_degrees(table, c, _LON) and _part(table, c, kind) is None]
    found = ([c for c in found if c not in whole] if projected else whole) or found
    preferred = kind.planar if projected else kind.angular
    found = [c for c in found if preferred.within(table.names[c])] or found
    found = [c for c in found if _part(table, c, kind) is None] or found
    if len(found) > 1 and all(_agree(table, found[0], column) for column in found[1:]):
        return [max(found, key=lambda column: len("".join(table.sample_of(column))))]
    return found


def _agree(table: Table, first: int, second: int) -> bool:
    both = zip(_degrees(table, first), _degrees(table, second), strict=True)
    return all(abs(a - b) < _SAME_DEGREES or (math.isnan(a) and math.isnan(b)) for a, b in both)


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
    if not _in_degrees(table, column, _LON):
        for place, unit in enumerate((vocabulary.MINUTES, vocabulary.SECONDS)):
            parts = [c for c in range(table.width) if _part(table, c, kind) == place]
            beside = column + place + 1
            if beside < table.width and (beside in parts or unit.make_up(table.names[beside])):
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


def _names_hemisphere(name: str, kind: _Kind, beside: bool) -> bool:
    if kind.angular.within(name) or "".join(words(name)) in ("ns", "ew", "eo"):
        return True
    return beside and (not name or vocabulary.HEMISPHERE.within(name))


def _unnamed(table: Table, order: Order | None) -> CoordinateColumns:
    """Without names, only a hemisphere letter or a value beyond 90° tells the two apart."""
    found = [column for column in table.filled_columns if _in_degrees(table, column, _LON)]
    if len(found) == 2:
        lats = [column for column in found if not _must_be_longitude(table.sample_of(column))]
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


def _must_be_longitude(cells: list[str]) -> bool:
    angles = [angle for angle in map(read_angle, cells) if angle]
    return sum(abs(a.degrees) > 90 or a.letter in _LON.letters for a in angles) > len(angles) / 2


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


def _one_field(table: Table, columns: list[int], order: Order | None) -> CoordinateColumns:
    """Both coordinates in one field. Fields that repeat one another can show the order."""
    column = columns[-1]
    shown = _shown_order(table, column)
    for other in columns[:-1]:
        same, reversed_ = (_pairs_agree(table, column, other, step) for step in (1, -1))
        if not (same or reversed_):
            message = "Several columns hold a position each."
            raise choice("ambiguous_columns", message, {"lat": table.labels_of(columns)})
        if shown is None and (known := _shown_order(table, other)):
            shown = "lat_lon" if (known == "lat_lon") == same else "lon_lat"
    notes = []
    if order is None and shown is None:
        example = next(cell for cell in table.sample_of(column) if read_pair(cell))
        if example.startswith("["):
            message = f"{quoted(example)} could give either coordinate first."
            raise choice("ambiguous_order", message, {"order": ["lat_lon", "lon_lat"]})
        message = (
            f"Read {quoted(example)} as latitude, then longitude. If not, set `order=lon_lat`."
        )
        notes.append(Note("order_assumed", message))
    return CoordinateColumns(Axis(column), Axis(column), order or shown or "lat_lon", tuple(notes))


def _shown_order(table: Table, column: int) -> Order | None:
    pairs = [pair for pair in map(read_pair, table.sample_of(column)) if pair]
    if all(pair.x_first is not None for pair in pairs):
        return "lon_lat" if pairs[0].x_first else "lat_lon"
    if _must_be_longitude([pair.first for pair in pairs]):
        return "lon_lat"
    if _must_be_longitude([pair.second for pair in pairs]):
        return "lat_lon"
    name = "".join(words(table.names[column]))
    lat_at, lon_at = name.find("lat"), max(name.find("lon"), name.find("lng"))
    if min(lat_at, lon_at) >= 0:
        return "lat_lon" if lat_at < lon_at else "lon_lat"
    return None


def _pairs_agree(table: Table, first: int, second: int, step: int) -> bool:
    for cells in zip(table.sample_of(first), table.sample_of(second), strict=True):
        one, other = map(read_pair, cells)
        if one and other:
            angles = zip(map(read_angle, one[:2]), map(read_angle, other[:2][::step]), strict=True)
            if not all(a and b and abs(a.degrees - b.degrees) < _SAME_DEGREES for a, b in angles):
                return False
    return True
