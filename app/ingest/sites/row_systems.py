"""What a table itself says of its coordinate system: an SRID, a code in a header, a UTM zone."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.core.arrays import Floats, Indices
from app.errors import InvalidInputError
from app.ingest.formats.grid import GEOMETRY_X
from app.ingest.notes import Note, choice, listing, quoted, refusal
from app.ingest.sites.axes import in_degrees
from app.ingest.sites.coordinate_checks import CHECK_PLACE
from app.ingest.sites.coordinate_columns import CoordinateColumns
from app.ingest.sites.projection import FileSystem, Zone
from app.ingest.vocabulary import Words, words

Codes = NDArray[np.int64]

_SRID_NAME = Words("srid epsg crs srs wkid")
_SRID = r"(?i)^(?:epsg:{0,2} ?)?([0-9]{4,6})(?:\.0)?$"
_IN_HEADER = re.compile(r"(?i)(?:epsg|srid)[ _:-]?(\d{4,6})(?!\d)")
_UTM_ZONE_NAME = Words("utm utmzone mga huso fuso fuseau")
_ZONE_NAME = Words("zone zona strefa sone zon")
_ZONE = r"(?i)^(?:utm|zone)? ?([1-5]?[0-9]|60)(?:\.0)? ?([C-HJ-NP-X]?)$"
_SOUTHERN_BANDS, _NORTHERN_BANDS = list("CDEFGHJKLM"), list("NPQRTUVWX")  # "S" can mean either.
_NEIGHBOURING_ZONES = 3
# Eastings beyond these lie outside their zone: the rows were then converted to a single one.
_EASTINGS = (150_000, 850_000)
_MAX_SYSTEMS = 60


class Group(NamedTuple):
    """The positions among the rows of those in one system. None stands for WGS 84, assumed."""

    system: FileSystem | None
    members: Indices


def system_columns(columns: CoordinateColumns) -> tuple[int | None, int | None]:
    """The columns that may give each row's SRID and UTM zone."""

    table = columns.table

    def first(pattern: str, *kinds: Words) -> int | None:
        named = (c for kind in kinds for c in table.filled_columns if kind.within(table.names[c]))
        matches = re.compile(pattern).match
        return next((c for c in named if c not in columns.all and table.mostly(c, matches)), None)

    return first(_SRID, _SRID_NAME), first(_ZONE, _UTM_ZONE_NAME, _ZONE_NAME)


def stated_system(columns: CoordinateColumns) -> FileSystem | None:
    """The system of the whole table. A file's own describes its geometry, not its attributes."""
    if columns.lon_name == GEOMETRY_X:
        return FileSystem.declared_by(columns.table.grid)
    code = _IN_HEADER.search(columns.lon_name)
    return FileSystem.named(code[1]) if code else None


def srids_in(columns: CoordinateColumns, cells: pl.Series) -> Codes | None:
    """Each row's code in a column of them; None if it describes other coordinates than these."""
    codes = cells.str.extract(_SRID).cast(pl.Int64)
    declared = columns.table.grid.crs and columns.lon_name == GEOMETRY_X
    if declared or codes.null_count() == len(codes):
        return None
    if columns.order is None:
        degrees = in_degrees(columns.table, columns.lat.column) or bool(columns.lat.subdivisions)
        try:
            if degrees == FileSystem.named(str(codes.drop_nulls()[0])).crs.is_projected:
                return None
        except InvalidInputError:
            return None
    return codes.fill_null(0).to_numpy()


def by_srid(
    srids: Codes, readable: Indices, chosen: FileSystem | None, notes: list[Note]
) -> list[Group]:
    """A `chosen` system overrules the rows' own codes. Rows without one follow the commonest."""
    srids = srids[readable]
    codes, counts = np.unique(srids[srids > 0], return_counts=True)
    names = [f"EPSG:{code}" for code in codes[:_MAX_SYSTEMS]]
    if chosen and names not in ([], [chosen.name]):
        message = f"Read the rows in {quoted(chosen.name)}, though they give {listing(names)}."
        notes.append(Note(Warn.crs_overruled, message))
    if chosen or not names:
        return [Group(chosen, readable)]
    if len(codes) > _MAX_SYSTEMS:
        message = f"The rows give more than {_MAX_SYSTEMS} coordinate systems. Set `crs` to one."
        raise refusal(Fault.unknown_crs, message, "crs")
    if len(codes) > 1:
        message = f"Read each row in its own system: {listing(names)}."
        notes.append(Note(Warn.several_systems, message))
    srids = np.where(srids > 0, srids, codes[counts.argmax()])
    return [Group(FileSystem.named(str(code)), readable[srids == code]) for code in codes]


def by_zone(
    columns: CoordinateColumns,
    column: int,
    cells: pl.Series,
    xy: Floats,
    group: Group,
    notes: list[Note],
) -> list[Group]:
    """Split rows in UTM metres by the zone that a column gives for each."""
    table, (system, members) = columns.table, group
    if np.median(np.abs(xy[members, 0])) <= 360:
        return [group]
    parts = cells.gather(members).str.to_uppercase().str.extract_groups(_ZONE).struct.unnest()
    numbers, bands = parts["1"].cast(pl.Int64).fill_null(0).to_numpy(), parts["2"].fill_null("")
    south, north = (bands.is_in(side).to_numpy() for side in (_SOUTHERN_BANDS, _NORTHERN_BANDS))
    label, seen = table.cited(column), np.unique(numbers[numbers > 0])
    sure = _UTM_ZONE_NAME.within(table.names[column])
    sure |= "utm" in words(columns.lon_name) or bool((south | north).any())
    if not seen.size:
        return [group]
    if system is None and (sure or seen[0] > _NEIGHBOURING_ZONES):
        bases = [32600] if north.any() else [32700] if south.any() else [32600, 32700]
        message = (
            f"The coordinates look like UTM metres in the zones of {label}. Give the code of one "
            "of those zones, for their datum and hemisphere; on WGS 84, 326.. is north and 327.. "
            "south."
        )
        raise choice(Fault.crs_required, message, {"crs": [f"EPSG:{b + seen[0]}" for b in bases]})
    own = system.zone if system else None
    if system is None or own is None:
        return [group]
    if not sure and np.abs(seen - own.number).max() > _NEIGHBOURING_ZONES:
        return [group]
    south = south | (own.south & ~north)
    keys = 2 * np.where(numbers > 0, numbers, own.number) + south
    elsewhere = keys != 2 * own.number + own.south
    if not elsewhere.any():
        return [group]
    eastings = xy[members[elsewhere], 0]
    converted = str(own.number) in re.findall(r"\d+", columns.lon_name)
    if converted or np.mean((eastings < _EASTINGS[0]) | (eastings > _EASTINGS[1])) > 0.1:
        message = (
            f"Read every row in zone {own.number}, as `crs` says. {label} gives other zones, but "
            f"the coordinates seem to have been converted to one. {CHECK_PLACE}"
        )
        notes.append(Note(Warn.crs_overruled, message))
        return [group]
    message = (
        f"Read each row in the UTM zone that {label} gives ({', '.join(map(str, seen))}), on the "
        f"datum of {quoted(system.name)}."
    )
    notes.append(Note(Warn.several_systems, message))
    return [
        Group(system.in_zone(Zone(key // 2, bool(key % 2))), members[keys == key])
        for key in np.unique(keys).tolist()
    ]
