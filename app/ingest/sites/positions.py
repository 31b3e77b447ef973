"""A site list's rows to longitudes and latitudes, with an account of the rows left out."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.formats.json_records import GEOMETRY_X
from app.ingest.notes import Note, RowNumbers, choice, left_out, listing, quoted, refusal
from app.ingest.sites.coordinate_cells import CRS_ADVICE, TOLERATED_FAULTS, read_coordinates
from app.ingest.sites.coordinate_columns import (
    CoordinateColumns,
    find_coordinates,
    names_latitude,
    names_longitude,
)
from app.ingest.sites.coordinate_order import Order
from app.ingest.sites.projection import FileSystem, wrap_longitude
from app.ingest.tables.numbers import read_number
from app.ingest.tables.reader import FileOptions, read_table, role
from app.ingest.tables.table import Table
from app.ingest.vocabulary import words

_SAMPLED_POSITIONS = 5000
_CONVINCING_SECONDS = 25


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
    operators = _operator_columns(table)[:1]
    selection = table.select(
        {*columns.lat.columns, *columns.lon.columns, *operators}, options.where
    )
    notes = [*table.notes, *columns.notes, *selection.notes]
    for column in operators:
        notes += _operator_notes(table.labels[column], selection.cells[column])

    xy, rows = read_coordinates(table, columns, selection, system, options.decimal, notes)
    if not (system and system.is_local):
        zero = ~xy.any(axis=1)
        notes += left_out("zero_coordinates", rows[zero], "at 0/0, a stand-in for no position")
        xy, rows = xy[~zero], rows[~zero]
    if not len(rows):
        raise refusal("too_few_sites", "No row has a position other than 0/0.")
    if system is None or system.crs.is_geographic:
        notes += _check_degrees(table, columns, xy, rows, assumed=system is None)
        notes += _sexagesimal_notes(xy)
    else:
        notes += _check_projected(table, columns, xy, system)
    lonlat = xy if system is None else system.to_lonlat(xy)
    valid = _on_earth(lonlat)
    notes += left_out("impossible_coordinates", rows[~valid], "with coordinates out of range")
    lonlat = lonlat[valid]
    lonlat[:, 0] = wrap_longitude(lonlat[:, 0])
    name = system.name if system else "EPSG:4326"
    return Positions(lonlat, rows[valid], len(selection.rows), table, columns, name, notes)


def _operator_columns(table: Table) -> list[int]:
    """The columns that may tell the networks apart, with names before codes."""
    found = [
        column for column in table.filled_columns if vocabulary.names_operator(table.names[column])
    ]
    return sorted(found, key=lambda column: table.mostly(column, read_number))


def _sexagesimal_notes(xy: Floats) -> list[Note]:
    """48.5124 may stand for 48°51'24". Then no pair of decimals reaches 60, as 40% should."""
    decimals = np.abs(np.unique(xy[:_SAMPLED_POSITIONS])) % 1 * 10_000 + 1e-6
    minutes, seconds = np.divmod(decimals.astype(int), 100)
    if len(set(seconds.tolist())) < _CONVINCING_SECONDS or max(*minutes, *seconds) >= 60:
        return []
    message = (
        "The decimals of the coordinates look like minutes and seconds, with 48.5124 for "
        "48°51'24\", but were read as decimal degrees. If they are not, write them as 48 51 24."
    )
    return [Note("degrees_assumed", message)]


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
    if off.mean() > TOLERATED_FAULTS:
        x, y = xy[off][0]
        cause = f"Row {rows[off][0]} has the latitude {y:.10g} and the longitude {x:.10g}."
        if _on_earth(xy[:, ::-1]).mean() >= 1 - TOLERATED_FAULTS:
            raise _exchange(table, columns, cause)
        message = f"{cause} These are not degrees such as 48.8566 or 48 51 24. {CRS_ADVICE}"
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
        raise refusal("crs_required", message + CRS_ADVICE, "crs")
    return [Note("degrees_assumed", f"Read {labels} as longitude and latitude. {CRS_ADVICE}")]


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
