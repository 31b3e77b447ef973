"""The cells of the coordinate columns to numbers, in the file's own system."""

from functools import lru_cache, partial
from itertools import chain

import numpy as np

from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.formats.json_records import GEOMETRY_X
from app.ingest.notes import Note, RowNumbers, left_out, listing, quoted, refusal
from app.ingest.sites.coordinate_columns import Axis, CoordinateColumns
from app.ingest.sites.projection import FileSystem
from app.ingest.tables.angles import read_angle, read_pair
from app.ingest.tables.numbers import Decimal, has_digit, read_numbers
from app.ingest.tables.table import Selection, Table
from app.ingest.vocabulary import Words, fold, words

# Sectors repeat their mast's cells, which are then parsed once.
_REMEMBERED_CELLS = 2**18
_NOT_ONE_SIDE = Words("n e north east nord norte est este d m")
TOLERATED_FAULTS = 0.2
CRS_ADVICE = (
    "If they are projected coordinates, set `crs` to their code, such as EPSG:2154, or to `local` "
    "(metres) or `local_km` for a plane of your own."
)


def read_coordinates(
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
        position: column[position]
        for column, values in zip(cells, xy.T, strict=True)
        for position in np.flatnonzero(np.isnan(values)).tolist()
        if has_digit(column[position])
    }
    unreadable = np.zeros_like(missing)
    unreadable[list(faults)] = True
    if faults:
        position, cell = min(faults.items())
        example = f"{quoted(cell)} in row {rows[position]}"
        if len(faults) > TOLERATED_FAULTS * (len(faults) + np.count_nonzero(~missing)):
            message = (
                f"{len(faults):,} of {len(rows):,} rows have a coordinate that is not an angle, "
                f"such as {example}. Write degrees as 48.8566 or 48°51'24\"N. {CRS_ADVICE}"
            )
            raise refusal("unreadable_coordinates", message)
        reason = f"with an unreadable coordinate, such as {quoted(cell)}"
        notes += left_out("unreadable_coordinates", rows[unreadable], reason)
    if missing.all():
        labels = listing(dict.fromkeys(table.labels_of([columns.lat.column, columns.lon.column])))
        advice = " Only points are read, not lines or areas." if GEOMETRY_X in labels else ""
        raise refusal("no_coordinates", f"No row has a position in {labels}.{advice}")
    notes += left_out("missing_coordinates", rows[missing & ~unreadable], "without a position")
    return xy[~missing], rows[~missing]


def _from_pairs(cells: list[str], x_first: bool) -> Floats:
    read = lru_cache(_REMEMBERED_CELLS)(partial(_pair_xy, x_first))
    return np.fromiter(chain.from_iterable(map(read, cells)), np.float64).reshape(-1, 2)


def _pair_xy(x_first: bool, cell: str) -> tuple[float, float]:
    pair = read_pair(cell)
    first, second = (read_angle(pair.first), read_angle(pair.second)) if pair else (None, None)
    if not (pair and first and second):
        return np.nan, np.nan
    in_order = x_first if pair.x_first is None else pair.x_first
    return (first.degrees, second.degrees) if in_order else (second.degrees, first.degrees)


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
        east = b"W" in lon_letters or fold(name).startswith(("lang", "laeng", "lengte"))
        lon[lon_letters == b"O"] *= -1 if east else 1
        side = "east (Ost)" if east else "west (Oeste, Ouest)"
        notes.append(Note("hemisphere_assumed", f'Read the letter "O" as {side}.'))
    lat_name = table.names[columns.lat.column]
    if (lon_letters == b"").all():
        notes += _follow_name(lon, name, lat_name, "west")
    if (lat_letters == b"").all():
        notes += _follow_name(lat, lat_name, name, "south")
    return np.column_stack([lon, lat])


def _follow_name(values: Floats, name: str, other_name: str, side: str) -> list[Note]:
    """Apply what a column's name says of its bare numbers: "Latitud Sur", "lon_rad"."""
    if vocabulary.RADIANS.within(name) and not (np.abs(values) > 2 * np.pi).any():
        np.degrees(values, out=values)
        return [Note("degrees_assumed", f"Read {quoted(name)} as radians.")]
    # A word that both names have, as in "lat_s" and "lon_s", is not a hemisphere.
    own = set(words(name)) - set(words(other_name))
    if "o" in own and fold(name).startswith("longitud"):
        own.add("west")
    marks = vocabulary.WEST if side == "west" else vocabulary.SOUTH
    if not marks.within(" ".join(own)) or _NOT_ONE_SIDE.within(name) or (values < 0).any():
        return []
    values *= -1
    return [Note("hemisphere_assumed", f"Read {quoted(name)} as degrees {side}.")]


def _angles(axis: Axis, selection: Selection) -> tuple[Floats, np.ndarray]:
    """The signed degrees in an axis's columns, and the hemisphere letter of each row."""
    parts = [selection.cells[column] for column in axis.columns]
    if axis.hemisphere is not None:
        parts[-1] = [cell.strip()[:1] for cell in parts[-1]]
    degrees = np.full(len(parts[0]), np.nan)
    letters = np.zeros(len(parts[0]), dtype="S1")
    cells = parts[0] if len(parts) == 1 else map(" ".join, zip(*parts, strict=True))
    for position, angle in enumerate(map(lru_cache(_REMEMBERED_CELLS)(read_angle), cells)):
        if angle:
            degrees[position] = angle.degrees
            if angle.letter:
                letters[position] = angle.letter
    for part in parts[: 1 + len(axis.subdivisions)][:-1]:
        degrees[[not cell.strip() for cell in part]] = np.nan
    return degrees, letters
