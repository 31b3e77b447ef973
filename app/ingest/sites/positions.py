"""A table's rows to longitudes and latitudes, with an account of the rows left out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.notes import Note, RowNumbers, left_out, refusal
from app.ingest.sites import coordinate_checks as checks
from app.ingest.sites import row_systems
from app.ingest.sites.axes import LAT, LON
from app.ingest.sites.coordinate_cells import read_coordinates
from app.ingest.sites.coordinate_columns import CoordinateColumns, find_coordinates
from app.ingest.sites.coordinate_order import Order
from app.ingest.sites.placeholders import find_placeholders
from app.ingest.sites.projection import FileSystem, wrap_longitude
from app.ingest.tables.reader import role
from app.ingest.tables.table import FileTable


class CoordinateOptions(NamedTuple):
    """What settles where a file's coordinates are, and in which system."""

    lat: str | None = None
    lon: str | None = None
    crs: str | None = None
    order: Order | None = None

    @property
    def system(self) -> FileSystem | None:
        return FileSystem.named(self.crs) if self.crs else None


@dataclass(frozen=True, slots=True)
class Positions:
    """A position for each usable row; sectors of one mast are still apart.

    `cells` holds those rows' cells in the further columns that were asked for.
    """

    lonlat: Floats
    rows: RowNumbers
    cells: dict[int, pl.Series]
    rows_read: int
    columns: CoordinateColumns
    crs: str
    notes: list[Note]


def coordinate_roles(lat: str | None, lon: str | None) -> list[Callable[[str], bool]]:
    """The tests by which `read_table` knows the header of a table of positions."""
    return [role(lat, LAT.names), role(lon, LON.names), vocabulary.POINT.within]


def coordinate_columns(table: FileTable, given: CoordinateOptions) -> CoordinateColumns:
    return find_coordinates(table, given.lat, given.lon, given.order, _projected(given.system))


def locate(
    columns: CoordinateColumns,
    given: CoordinateOptions,
    also: Iterable[int] = (),
    optional: Iterable[int] = (),
) -> Positions:
    """Read the coordinates and some further columns.

    A stray separator costs a row only if it stands before a coordinate or a column in `also`.
    """
    table = columns.table
    system = given.system or row_systems.stated_system(columns)
    srid, zone = row_systems.system_columns(columns)
    also, optional = set(also), set(optional)
    stating = {column for column in (srid, zone) if column is not None}
    found = table.read(columns.all | also, stating | optional)
    table.forget_file()
    notes = [*table.notes, *columns.notes, *found.notes]

    listed = None if srid is None else row_systems.srids_in(columns, found.cells[srid])
    xy, srids = read_coordinates(columns, found, _projected(system), notes)
    if listed is not None:
        srids = np.where(srids > 0, srids, listed)
    groups = row_systems.by_srid(srids, np.flatnonzero(~np.isnan(xy[:, 0])), system, notes)
    if zone is not None and len(groups) == 1 and not srids.any():
        groups = row_systems.by_zone(columns, zone, found.cells[zone], xy, groups[0], notes)
    for group in groups:
        members = group.members if len(group.members) < len(xy) else slice(None)
        xy[members] = _to_lonlat(columns, xy[members], found.rows[members], group.system, notes)

    usable = ~np.isnan(xy[:, 0])
    if not usable.any():
        raise refusal(Fault.too_few_sites, "No row has a position, except stand-ins such as 0/0.")
    cells, rows = {column: found.cells[column] for column in also | optional}, found.rows
    if not usable.all():
        cells = {column: series.filter(usable) for column, series in cells.items()}
        xy, rows = xy[usable], rows[usable]
    main = max(groups, key=lambda group: len(group.members)).system
    crs = main.name if main else "EPSG:4326"
    return Positions(xy, rows, cells, len(found.rows), columns, crs, notes)


def _projected(system: FileSystem | None) -> bool:
    return bool(system and system.crs.is_projected)


def _to_lonlat(
    columns: CoordinateColumns,
    xy: Floats,
    rows: RowNumbers,
    system: FileSystem | None,
    notes: list[Note],
) -> Floats:
    """WGS 84 degrees for coordinates in one system; NaN in the rows that are left out."""
    lonlat = np.full(xy.shape, np.nan)
    real = np.ones(len(xy), bool)
    if not (system and system.is_local):
        real = ~find_placeholders(xy, rows, _projected(system), notes)
    if not real.any():
        return lonlat
    if not real.all():
        xy, rows = xy[real], rows[real]
    if system is None or system.crs.is_geographic:
        xy = checks.restore_decimal_point(columns, xy, notes)
        notes += checks.check_degrees(columns, xy, rows, assumed=system is None)
        notes += checks.sexagesimal_notes(xy)
    else:
        notes += checks.check_projected(columns, xy, system)
    xy = xy if system is None else system.to_lonlat(xy)
    valid = checks.on_earth(xy)
    notes += left_out(Warn.impossible_coordinates, rows[~valid], checks.OUT_OF_RANGE)
    xy[~valid] = np.nan
    xy[:, 0] = wrap_longitude(xy[:, 0])
    if real.all():
        return xy
    lonlat[real] = xy
    return lonlat
