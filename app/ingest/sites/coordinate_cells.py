"""The cells of the coordinate columns to numbers, in the file's own system."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.formats.grid import GEOMETRY_X
from app.ingest.notes import Note, left_out, quoted, refusal
from app.ingest.sites.angle_columns import Letters, Pairs, read_angles, read_letters, read_pairs
from app.ingest.sites.axes import Axis
from app.ingest.sites.coordinate_checks import CRS_ADVICE, LOST_POINT_ADVICE, TOLERATED_FAULTS
from app.ingest.sites.coordinate_columns import CoordinateColumns
from app.ingest.sites.coordinate_offers import ONLY_POINTS
from app.ingest.tables.table import Columns
from app.ingest.vocabulary import Words, fold, words

_NOT_ONE_SIDE = Words("n e north east nord norte est este d m")


def read_coordinates(
    columns: CoordinateColumns, found: Columns, projected: bool, notes: list[Note]
) -> Pairs:
    """Each row's x and y as written. Both are NaN in the rows that `notes` says were left out."""
    cells = [found.cells[axis.column] for axis in (columns.lon, columns.lat)]
    srids = np.zeros(len(found.rows), np.int64)
    if columns.order is not None:
        xy, srids = read_pairs(cells[0], columns.order == "lon_lat")
    elif projected:
        read = [columns.table.numbers(column, found.rows) for column in cells]
        notes += read[0].notes or read[1].notes
        xy = np.column_stack([numbers.values for numbers in read])
    else:
        xy = _from_angles(columns, found, notes)
    missing = ~(np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1]))
    unreadable = _unreadable(columns, found, xy, int(np.count_nonzero(~missing)), notes)
    if missing.all():
        labels = columns.table.cited(*dict.fromkeys([columns.lat.column, columns.lon.column]))
        advice = f" {ONLY_POINTS}" if GEOMETRY_X in labels else ""
        raise refusal(Fault.no_coordinates, f"No row has a position in {labels}.{advice}")
    blank = found.rows[missing & ~unreadable]
    notes += left_out(Warn.missing_coordinates, blank, "without a position")
    xy[missing] = np.nan
    return Pairs(xy, srids)


def with_digits(cells: pl.Series) -> NDArray[np.bool_]:
    """A cell without a digit is a gap, like "n/a" or a spreadsheet's error value."""
    return (cells.str.contains(r"\d") & ~cells.str.starts_with("#DIV/")).to_numpy()


def _unreadable(
    columns: CoordinateColumns, found: Columns, xy: Floats, readable: int, notes: list[Note]
) -> NDArray[np.bool_]:
    faults = np.zeros(xy.shape, bool)
    axes = columns.lon, columns.lat
    for i, axis in enumerate(axes):
        failed = np.flatnonzero(np.isnan(xy[:, i]))
        faults[failed, i] = with_digits(found.cells[axis.column].gather(failed))
    unreadable: NDArray[np.bool_] = faults[:, 0] | faults[:, 1]
    count, first = np.count_nonzero(unreadable), int(unreadable.argmax())
    if not count:
        return unreadable
    cell = " ".join(found.cells[c][first] for c in axes[int(faults[first, 1])].columns)
    if count > TOLERATED_FAULTS * (count + readable):
        grouped = cell.lstrip("-").replace(".", "").replace(",", "").isdecimal()
        message = (
            f"{count:,} of {len(xy):,} rows have a coordinate that is not an angle, such as "
            f"{quoted(cell)} in row {found.rows[first]}. Write degrees as 48.8566 or "
            f"48°51′24″N. {LOST_POINT_ADVICE + ' ' if grouped else ''}{CRS_ADVICE}"
        )
        raise refusal(Fault.unreadable_coordinates, message)
    reason = f"with an unreadable coordinate, such as {quoted(cell)}"
    notes += left_out(Warn.unreadable_coordinates, found.rows[unreadable], reason)
    return unreadable


def _from_angles(columns: CoordinateColumns, found: Columns, notes: list[Note]) -> Floats:
    lon, lon_letters = _angles(columns.lon, found)
    lat, lat_letters = _angles(columns.lat, found)
    swapped = np.isin(lon_letters, [b"N", b"S"]) & np.isin(lat_letters, [b"E", b"W", b"O"])
    if swapped.any():
        lon[swapped], lat[swapped] = lat[swapped], lon[swapped]
        lon_letters[swapped], lat_letters[swapped] = lat_letters[swapped], lon_letters[swapped]
        message = (
            f"Exchanged the latitude and longitude of {np.count_nonzero(swapped):,} rows, from row "
            f"{found.rows[swapped][0]}, as their hemisphere letters demand."
        )
        notes.append(Note(Warn.swapped_coordinates, message))
    lon[np.isin(lon_letters, [b"N", b"S"])] = np.nan
    lat[np.isin(lat_letters, [b"E", b"W", b"O"])] = np.nan
    name, lat_name = columns.lon_name, columns.lat_name
    if b"O" in lon_letters and b"E" not in lon_letters:
        east = b"W" in lon_letters or fold(name).startswith(("lang", "laeng", "lengte"))
        lon[lon_letters == b"O"] *= -1 if east else 1
        side = "east (Ost)" if east else "west (Oeste, Ouest)"
        notes.append(Note(Warn.hemisphere_assumed, f'Read the letter "O" as {side}.'))
    if (lon_letters == b"").all():
        notes += _follow_name(lon, name, lat_name, "west")
    if (lat_letters == b"").all():
        notes += _follow_name(lat, lat_name, name, "south")
    return np.column_stack([lon, lat])


def _follow_name(values: Floats, name: str, other_name: str, side: str) -> list[Note]:
    """Apply what a column's name says of its bare numbers: "Latitud Sur", "lon_rad"."""
    if vocabulary.RADIANS.within(name) and not (np.abs(values) > 2 * np.pi).any():
        np.degrees(values, out=values)
        return [Note(Warn.degrees_assumed, f"Read {quoted(name)} as radians.")]
    # A word that both names have, as in "lat_s" and "lon_s", is not a hemisphere.
    own = set(words(name)) - set(words(other_name))
    if "o" in own and fold(name).startswith("longitud"):
        own.add("west")
    marks = vocabulary.WEST if side == "west" else vocabulary.SOUTH
    if not marks.within(" ".join(own)) or _NOT_ONE_SIDE.within(name) or (values < 0).any():
        return []
    values *= -1
    return [Note(Warn.hemisphere_assumed, f"Read {quoted(name)} as degrees {side}.")]


def _angles(axis: Axis, found: Columns) -> tuple[Floats, Letters]:
    """The signed degrees in an axis's columns, and the hemisphere letter of each row."""
    degrees, letters = read_angles(found.cells[axis.column])
    if len(axis.columns) == 1:
        return degrees, letters
    negative, size = np.signbit(degrees), np.abs(degrees)
    marks = [] if axis.hemisphere is None else [read_letters(found.cells[axis.hemisphere])]
    last = size.copy()
    for place, column in enumerate(axis.subdivisions, start=1):
        part, mark = read_angles(found.cells[column])
        blank = (found.cells[column] == "").to_numpy()
        if column == axis.subdivisions[-1]:
            part[blank] = 0
        # No cell can hold -0, so the sign of an angle under a degree stands on a later part.
        signed = (part < 0) & (mark == b"")
        impossible = (signed & ~negative & (size > 0)) | (np.abs(part) > 60)
        size[impossible | ((last % 1 != 0) & ~blank)] = np.nan
        negative |= signed
        last = np.abs(part)
        size += last / 60**place
        marks.append(mark)
    for mark in marks:
        size[(mark == b"?") | ((mark != b"") & (letters != b"") & (mark != letters))] = np.nan
        letters = np.where(mark == b"", letters, mark)
    size[negative & np.isin(letters, [b"N", b"E"])] = np.nan
    return np.where(negative | np.isin(letters, [b"S", b"W", b"O"]), -size, size), letters
