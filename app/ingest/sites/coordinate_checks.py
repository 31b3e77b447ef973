"""Whether coordinates fit the system in which they are read, and what to say if they do not."""

import re

import numpy as np
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.formats.grid import GEOMETRY_X
from app.ingest.notes import Note, RowNumbers, choice, quoted, refusal
from app.ingest.sites.coordinate_columns import CoordinateColumns
from app.ingest.sites.projection import FileSystem
from app.ingest.vocabulary import words

TOLERATED_FAULTS = 0.2
OUT_OF_RANGE = "with coordinates out of range"
CHECK_PLACE = "Check that the positions are in the right place."
CRS_ADVICE = (
    "If they are projected coordinates, set `crs` to their code, such as EPSG:2154. For a plane of "
    "your own, set `crs=local` (metres) or `crs=local_km`."
)
LOST_POINT_ADVICE = (
    "If a spreadsheet has dropped or moved their decimal point, export them again from the source."
)

_SAMPLED_POSITIONS = 5000
_CONVINCING_SECONDS = 25
# No northing in metres is this large, not even Web Mercator's.
_BEYOND_NORTHINGS = 2.1e7


def restore_decimal_point(columns: CoordinateColumns, xy: Floats, notes: list[Note]) -> Floats:
    """Degrees from whole millionths of a degree where nothing else fits, or as in "latitudeE7"."""
    if abs(xy[0, 1]) <= 90 or not _lost_point(columns, xy):
        return xy
    sizes = np.abs(xy)
    middle = np.median(sizes, axis=0)
    named = re.search(r"(?i)e([5-7])$", columns.lat_name)
    scale = 10.0 ** int(named[1] if named else 6)
    packed = all((sizes // unit % 100 < 60).all() for unit in (scale / 100, scale / 10_000))
    # Where trailing zeros went with the point, the rows differ in their number of digits.
    uneven = sizes[:, 1].min() < middle[1] / 5 or (middle[0] > scale > 5 * sizes[:, 0].min())
    # Nearer the equator the numbers could be metres or another scale; beyond 72° few people live.
    unlikely = not _BEYOND_NORTHINGS <= middle[1] <= 72e6
    if (not named and (packed or uneven or unlikely)) or not on_earth(xy / scale).all():
        return xy
    (x, y), (lon, lat) = xy[0], xy[0] / scale
    message = (
        f"The coordinates have no decimal point. Read {y:.0f} as the latitude {lat:.10g} and "
        f"{x:.0f} as the longitude {lon:.10g}, and the others alike. {CHECK_PLACE}"
    )
    notes.append(Note(Warn.decimal_point_assumed, message))
    return xy / scale


def _lost_point(columns: CoordinateColumns, xy: Floats) -> bool:
    """Whether columns that are named as angles hold only whole numbers."""
    return vocabulary.LATITUDE.within(columns.lat_name) and bool((xy % 1 == 0).all())


def sexagesimal_notes(xy: Floats) -> list[Note]:
    """48.5124 may stand for 48°51'24". Then no pair of decimals reaches 60, as 40% should."""
    decimals = np.abs(np.unique(xy[:_SAMPLED_POSITIONS])) % 1 * 10_000 + 1e-6
    minutes, seconds = np.divmod(decimals.astype(int), 100)
    if len(set(seconds.tolist())) < _CONVINCING_SECONDS or max(*minutes, *seconds) >= 60:
        return []
    message = (
        "The decimals of the coordinates look like minutes and seconds, with 48.5124 for "
        "48°51′24″, but were read as decimal degrees. If they are not, write them as 48 51 24."
    )
    return [Note(Warn.degrees_assumed, message)]


def on_earth(lonlat: Floats) -> NDArray[np.bool_]:
    return (np.abs(lonlat[:, 1]) <= 90) & (lonlat[:, 0] >= -180) & (lonlat[:, 0] <= 360)


def _exchange(columns: CoordinateColumns, cause: str) -> Exception:
    if columns.order is not None:
        offers = {"order": ["lat_lon" if columns.order == "lon_lat" else "lon_lat"]}
    else:
        lon, lat = columns.table.labels_of([columns.lat.column, columns.lon.column])
        offers = {"lat": [lat], "lon": [lon]}
    return choice(Fault.swapped_coordinates, f"{cause} The two coordinates look swapped.", offers)


def check_degrees(
    columns: CoordinateColumns, xy: Floats, rows: RowNumbers, assumed: bool
) -> list[Note]:
    off = ~on_earth(xy)
    if off.mean() > TOLERATED_FAULTS:
        x, y = xy[off][0]
        cause = f"Row {rows[off][0]} has the latitude {y:.10g} and the longitude {x:.10g}."
        if on_earth(xy[:, ::-1]).mean() >= 1 - TOLERATED_FAULTS:
            raise _exchange(columns, cause)
        lost = f"{LOST_POINT_ADVICE} " if _lost_point(columns, xy) else ""
        message = f"{cause} These are not degrees such as 48.8566 or 48 51 24. {lost}{CRS_ADVICE}"
        raise refusal(Fault.crs_required, message, "crs")
    name = columns.lon_name
    planar = vocabulary.EASTING.within(name) and not vocabulary.LONGITUDE.within(name)
    if not (assumed and planar) or name == GEOMETRY_X:
        return []
    labels = columns.table.cited(columns.lon.column, columns.lat.column)
    low, high = xy.min(axis=0), xy.max(axis=0)
    around_origin = (np.minimum(np.abs(low), np.abs(high)) <= high - low).all()
    if around_origin or {"m", "km"} & set(words(name)):
        message = f"{labels} do not look like degrees. If they are, set `crs=EPSG:4326`. "
        raise refusal(Fault.crs_required, message + CRS_ADVICE, "crs")
    return [Note(Warn.degrees_assumed, f"Read {labels} as longitude and latitude. {CRS_ADVICE}")]


def check_projected(columns: CoordinateColumns, xy: Floats, system: FileSystem) -> list[Note]:
    middle, crs = np.median(xy, axis=0), quoted(system.name)
    place = f"The middle of the sites is at {middle[0]:.10g}, {middle[1]:.10g}"
    if not system.is_local and on_earth(xy).mean() > 0.5:
        message = f"{place}, which looks like degrees, not {crs}. Set `crs=EPSG:4326`."
        raise refusal(Fault.wrong_crs, message, "crs")
    if not system.covers(middle):
        cause = f"{place}, outside the region of {crs}."
        if system.covers(middle[::-1]):
            raise _exchange(columns, cause)
        raise refusal(Fault.wrong_crs, cause + " Check `crs` and the units.", "crs")
    name = columns.lon_name
    if system.lists_northing_first and name != GEOMETRY_X and system.covers(middle[::-1]):
        message = (
            f"Read {columns.table.cited(columns.lon.column)} as the easting, though {crs} "
            f"lists the northing first. {CHECK_PLACE} To exchange the two, set `lat` and `lon`."
        )
        return [Note(Warn.order_assumed, message)]
    return []
