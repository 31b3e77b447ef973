"""A site list's rows to longitudes and latitudes, with an account of the rows left out."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from app.core.radio import Floats
from app.ingest import vocabulary
from app.ingest.angles import read_angle, read_pair
from app.ingest.coordinate_columns import (
    Axis,
    CoordinateColumns,
    Order,
    find_coordinates,
    names_latitude,
    names_longitude,
)
from app.ingest.json_records import GEOMETRY_X
from app.ingest.notes import Note, RowNumbers, choice, left_out, listing, quoted, refusal
from app.ingest.numbers import Decimal, has_digit, read_numbers
from app.ingest.projection import FileSystem, wrap_longitude
from app.ingest.reader import FileOptions, read_table, role
from app.ingest.table import Selection, Table
from app.ingest.vocabulary import words

_TOLERATED_FAULTS = 0.2
_CRS_ADVICE = (
    "If they are projected coordinates, set `crs` to their code, such as EPSG:2154, or to `local` "
    "(metres) or `local_km` for a plane of your own."
)


@dataclass(frozen=True, slots=True)
class Positions:
    """A position for each usable row; sectors of one mast are still apart."""

    lonlat: Floats
    rows: RowNumbers
    rows_read: int
    table: Table
    columns: CoordinateColumns
    crs: str
    notes: list[Note]


def read_positions(
    data: bytes,
    options: FileOptions,
    lat: str | None = None,
    lon: str | None = None,
    crs: str | None = None,
    order: Order | None = None,
) -> Positions:
    system = FileSystem.named(crs) if crs else None
    roles = [role(lat, names_latitude), role(lon, names_longitude), vocabulary.POINT.within]
    table = read_table(data, options, roles)
    declared = table.grid.crs if system is None else None
    columns = find_coordinates(table, lat, lon, order, bool(system and system.crs.is_projected))
    # A GeoJSON file's crs describes its geometry, not its properties.
    if declared and table.names[columns.lon.column] == GEOMETRY_X:
        system = FileSystem.named(declared)
    operators = [
        column for column in table.filled_columns if vocabulary.OPERATOR.within(table.names[column])
    ][:1]
    selection = table.select(
        {*columns.lat.columns, *columns.lon.columns, *operators}, options.where
    )
    notes = [*table.notes, *columns.notes, *selection.notes]
    for column in operators:
        notes += _operator_notes(table.labels[column], selection.cells[column])

    xy, rows = _coordinates(table, columns, selection, system, options.decimal, notes)
    if not (system and system.is_local):
        zero = ~xy.any(axis=1)
        notes += left_out("zero_coordinates", rows[zero], "at 0/0, a stand-in for no position")
        xy, rows = xy[~zero], rows[~zero]
    if not len(rows):
        raise refusal("too_few_sites", "No row has a position other than 0/0.")
    if system is None or system.crs.is_geographic:
        notes += _check_degrees(table, columns, xy, rows, assumed=system is None)
    else:
        notes += _check_projected(table, columns, xy, system)
    lonlat = xy if system is None else system.to_lonlat(xy)
    valid = _on_earth(lonlat)
    notes += left_out("impossible_coordinates", rows[~valid], "with coordinates out of range")
    lonlat = lonlat[valid]
    lonlat[:, 0] = wrap_longitude(lonlat[:, 0])
    name = system.name if system else "EPSG:4326"
    return Positions(lonlat, rows[valid], len(selection.rows), table, columns, name, notes)


def _operator_notes(label: str, cells: list[str]) -> list[Note]:
    names = Counter(cell.strip().casefold() for cell in cells if cell.strip())
    if not 1 < len(names) <= max(len(cells) / 2, 2):
        return []
    message = (
        f"The column {quoted(label)} names several operators: "
        f"{listing(name for name, _ in names.most_common())}. All their sites are priced as one "
        f"network. To keep one, set `where` to {quoted(f'{label}={names.most_common(1)[0][0]}')}."
    )
    return [Note("several_operators", message)]


def _coordinates(
    table: Table,
    columns: CoordinateColumns,
    selection: Selection,
    system: FileSystem | None,
    decimal: Decimal | None,
    notes: list[Note],
) -> tuple[Floats, RowNumbers]:
    """The readable rows' x and y, as written."""
    rows = selection.rows
    cells = [selection.cells[axis.column] for axis in (columns.lon, columns.lat)]
    if columns.order is not None:
        xy = _from_pairs(cells[0], columns.order == "lon_lat")
    elif system and system.crs.is_projected:
        read = [read_numbers(column, rows, decimal, table.grid.separator) for column in cells]
        notes += read[0].notes or read[1].notes
        xy = np.column_stack([numbers.values for numbers in read])
    else:
        xy = _from_angles(table, columns, selection, notes)
    missing = ~np.isfinite(xy).all(axis=1)
    faults = {
        position: written[0]
        for position in np.flatnonzero(missing).tolist()
        if (
            written := [
                column[position]
                for column, value in zip(cells, xy[position].tolist(), strict=True)
                if value != value and has_digit(column[position])
            ]
        )
    }
    unreadable = np.zeros_like(missing)
    unreadable[list(faults)] = True
    if faults:
        position, cell = next(iter(faults.items()))
        example = f"{quoted(cell)} in row {rows[position]}"
        if len(faults) > _TOLERATED_FAULTS * (len(faults) + np.count_nonzero(~missing)):
            message = (
                f"{len(faults):,} of {len(rows):,} rows have a coordinate that is not an angle, "
                f"such as {example}. Write degrees as 48.8566 or 48°51'24\"N. {_CRS_ADVICE}"
            )
            raise refusal("unreadable_coordinates", message)
        reason = f"with an unreadable coordinate, such as {quoted(cell)}"
        notes += left_out("unreadable_coordinates", rows[unreadable], reason)
    if missing.all():
        labels = listing(dict.fromkeys(table.labels_of([columns.lat.column, columns.lon.column])))
        raise refusal("no_coordinates", f"No row has a position in {labels}.")
    notes += left_out("missing_coordinates", rows[missing & ~unreadable], "without a position")
    return xy[~missing], rows[~missing]


def _from_pairs(cells: list[str], x_first: bool) -> Floats:
    xy = np.full((len(cells), 2), np.nan)
    for position, cell in enumerate(cells):
        if pair := read_pair(cell):
            first, second = read_angle(pair.first), read_angle(pair.second)
            if first and second:
                in_order = x_first if pair.x_first is None else pair.x_first
                x, y = (first, second) if in_order else (second, first)
                xy[position] = x.degrees, y.degrees
    return xy


def _from_angles(
    table: Table, columns: CoordinateColumns, selection: Selection, notes: list[Note]
) -> Floats:
    lon, lon_letters = _angles(columns.lon, selection)
    lat, lat_letters = _angles(columns.lat, selection)
    swapped = np.isin(lon_letters, [b"N", b"S"]) & np.isin(lat_letters, [b"E", b"W", b"O"])
    if swapped.any():
        lon[swapped], lat[swapped] = lat[swapped], lon[swapped]
        lon_letters[swapped], lat_letters[swapped] = lat_letters[swapped], lon_letters[swapped]
        message = (
            f"Exchanged the latitude and longitude of {np.count_nonzero(swapped):,} rows, from row "
            f"{selection.rows[swapped][0]}, as their hemisphere letters demand."
        )
        notes.append(Note("swapped_coordinates", message))
    lon[np.isin(lon_letters, [b"N", b"S"])] = np.nan
    lat[np.isin(lat_letters, [b"E", b"W", b"O"])] = np.nan
    name = table.names[columns.lon.column]
    if b"O" in lon_letters and b"E" not in lon_letters:
        east = b"W" in lon_letters or vocabulary.fold(name).startswith(("lang", "laeng", "lengte"))
        lon[lon_letters == b"O"] *= -1 if east else 1
        side = "east (Ost)" if east else "west (Oeste, Ouest)"
        notes.append(Note("hemisphere_assumed", f'Read the letter "O" as {side}.'))
    for values, axis, letters, marks in (
        (lon, columns.lon, lon_letters, {"w", "west"}),
        (lat, columns.lat, lat_letters, {"s", "south"}),
    ):
        found = set(words(table.names[axis.column]))
        one_side = found & marks and not found & {"n", "e", "north", "east", "d", "m"}
        if one_side and (letters == b"").all() and not (values < 0).any():
            values *= -1
            message = f"Read {quoted(table.labels[axis.column])} as degrees {max(marks, key=len)}."
            notes.append(Note("hemisphere_assumed", message))
    return np.column_stack([lon, lat])


def _angles(axis: Axis, selection: Selection) -> tuple[Floats, np.ndarray]:
    """The signed degrees in an axis's columns, and the hemisphere letter of each row."""
    parts = [selection.cells[column] for column in axis.columns]
    if axis.hemisphere is not None:
        parts[-1] = [cell.strip()[:1] for cell in parts[-1]]
    degrees = np.full(len(parts[0]), np.nan)
    letters = np.zeros(len(parts[0]), dtype="S1")
    for position, cell in enumerate(map(" ".join, zip(*parts, strict=True))):
        if angle := read_angle(cell):
            degrees[position] = angle.degrees
            if angle.letter:
                letters[position] = angle.letter
    for part in parts[: 1 + len(axis.subdivisions)][:-1]:
        degrees[[not cell.strip() for cell in part]] = np.nan
    return degrees, letters


def _on_earth(lonlat: Floats) -> np.ndarray:
    return (np.abs(lonlat[:, 1]) <= 90) & (lonlat[:, 0] >= -180) & (lonlat[:, 0] <= 360)


def _exchange(table: Table, columns: CoordinateColumns, cause: str) -> Exception:
    if columns.order is not None:
        offers = {"order": ["lat_lon" if columns.order == "lon_lat" else "lon_lat"]}
    else:
        lon, lat = table.labels_of([columns.lat.column, columns.lon.column])
        offers = {"lat": [lat], "lon": [lon]}
    return choice("swapped_coordinates", f"{cause} The two coordinates look swapped.", offers)


def _check_degrees(
    table: Table, columns: CoordinateColumns, xy: Floats, rows: RowNumbers, assumed: bool
) -> list[Note]:
    off = ~_on_earth(xy)
    if off.mean() > _TOLERATED_FAULTS:
        x, y = xy[off][0]
        cause = f"Row {rows[off][0]} has the latitude {y:.10g} and the longitude {x:.10g}."
        if _on_earth(xy[:, ::-1]).mean() >= 1 - _TOLERATED_FAULTS:
            raise _exchange(table, columns, cause)
        message = f"{cause} These are not degrees. {_CRS_ADVICE}"
        raise refusal("crs_required", message, "crs")
    name = table.names[columns.lon.column]
    planar = vocabulary.EASTING.within(name) and not vocabulary.LONGITUDE.within(name)
    if not (assumed and planar) or name == GEOMETRY_X:
        return []
    labels = listing(table.labels_of([columns.lon.column, columns.lat.column]))
    low, high = xy.min(axis=0), xy.max(axis=0)
    around_origin = (np.minimum(np.abs(low), np.abs(high)) <= high - low).all()
    if around_origin or {"m", "km"} & set(words(name)):
        message = f"{labels} do not look like degrees. If they are, set `crs=EPSG:4326`. "
        raise refusal("crs_required", message + _CRS_ADVICE, "crs")
    return [Note("degrees_assumed", f"Read {labels} as longitude and latitude. {_CRS_ADVICE}")]


def _check_projected(
    table: Table, columns: CoordinateColumns, xy: Floats, system: FileSystem
) -> list[Note]:
    middle = np.median(xy, axis=0)
    place = f"The middle of the sites is at {middle[0]:.10g}, {middle[1]:.10g}"
    if not system.is_local and _on_earth(xy).mean() > 0.5:
        message = f"{place}, which looks like degrees, not {system.name}. Set `crs=EPSG:4326`."
        raise refusal("wrong_crs", message, "crs")
    if not system.covers(middle):
        cause = f"{place}, outside the region of {system.name}."
        if system.covers(middle[::-1]):
            raise _exchange(table, columns, cause)
        raise refusal("wrong_crs", cause + " Check `crs` and the units.", "crs")
    name = table.names[columns.lon.column]
    if system.lists_northing_first and name != GEOMETRY_X and system.covers(middle[::-1]):
        message = (
            f"Read {quoted(table.labels[columns.lon.column])} as the easting, though {system.name} "
            "lists the northing first. Check `bounds`; to exchange them, set `lat` and `lon`."
        )
        return [Note("order_assumed", message)]
    return []
