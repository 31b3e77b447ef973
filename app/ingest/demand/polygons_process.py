"""The child process of `polygons`: a shape in each line of standard input, and arrays out.

Mending and cutting outlines can take any time and memory, which is why it is done here.
"""

import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Proj, Transformer

from app.codes import Fault
from app.core.arrays import Floats, Indices
from app.ingest.demand.shape_text import read_shapes
from app.ingest.demand.stored import PolygonMap
from app.ingest.formats.child import serve
from app.ingest.notes import oversized, refusal
from app.sim.layout.demand_pieces import Shapes, polygon_parts, repaired

# An edge this short is straight to within a metre in any usual projection.
_EDGE_DEGREES, _EDGE_M = 0.05, 5000.0
_CORNERS_PER_PIECE = 256
_DETAILED_CORNERS = 500_000
_MOVED_SHARE = 0.01
_OVERLAP_SAMPLE = 1000
_EQUATOR_M = 6_378_137.0


def _work(request: dict[str, Any], data: bytes) -> Iterator[bytes]:
    shapes = read_shapes(data.decode().split("\n"))
    srids = set(np.unique(shapely.get_srid(shapes)).tolist()) - {-1, 0}
    if len(srids) > 1 and not request["is_chosen"]:
        raise refusal(Fault.wrong_crs, "The polygons have several SRIDs. Export them in just one.")
    srid = srids.pop() if srids and not request["is_chosen"] else 0
    crs = _system(srid) if srid else CRS(request["wkt"] or 4326)
    shapes = shapely.force_2d(shapes)
    faulty = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    faulty &= np.isfinite(shapely.length(shapes))
    shapes[faulty] = repaired(shapes[faulty])
    shapes[~np.isfinite(shapely.length(shapes))] = None
    parts, owner = polygon_parts(shapes)
    has_area = np.bincount(owner, minlength=len(shapes)) > 0
    if not len(parts):
        raise refusal(Fault.no_rows, "No row holds a polygon that can be read.", "shape")
    middle = np.median(shapely.bounds(parts)[:, :2], axis=0)
    if crs.is_geographic and not (np.abs(middle) <= (360, 90)).all():
        message = (
            f"The polygons lie around {middle[0]:.10g}, {middle[1]:.10g}, which is not a longitude "
            "and a latitude, in that order. Set `crs` to their system, such as EPSG:2154."
        )
        raise refusal(Fault.crs_required, message, "crs")

    parts, is_simplified = _in_degrees(parts, crs, request["max_corners"])
    on_earth = np.isfinite(shapely.length(parts))
    on_earth &= (np.abs(shapely.bounds(parts)) <= (540, 90, 540, 90)).all(axis=1)
    has_area[owner[~on_earth]] = False
    parts, owner = parts[has_area[owner]], owner[has_area[owner]]
    if not len(parts):
        raise refusal(Fault.wrong_crs, "The polygons lie nowhere on Earth in this system.", "crs")
    pieces, source = _small_pieces(parts)
    owner = owner[source]
    km2 = shapely.area(shapely.transform(pieces, _equal_area)) / 1e6
    target = io.BytesIO()
    np.savez(
        target,
        **vars(PolygonMap.of(pieces, km2)),
        owner=owner,
        repaired=faulty & has_area,
        middle=middle,
        srid=srid,
        is_simplified=is_simplified,
        overlapping=_overlapping(pieces, owner),
    )
    yield target.getvalue()


def _system(srid: int) -> CRS:
    try:
        return CRS.from_epsg(srid)
    except RuntimeError as error:
        message = f"The polygons have the SRID {srid}, which is not known. Set `crs`."
        raise refusal(Fault.unknown_crs, message, "crs") from error


def _in_degrees(parts: Shapes, crs: CRS, max_corners: int) -> tuple[Shapes, bool]:
    is_simplified = bool(shapely.get_num_coordinates(parts).sum() > _DETAILED_CORNERS)
    if is_simplified:
        parts = shapely.simplify(parts, _MOVED_SHARE * shapely.area(parts) / shapely.length(parts))
    if crs.is_geographic:
        parts = _unwrapped(parts)
    edge = _EDGE_DEGREES if crs.is_geographic else _EDGE_M / crs.axis_info[0].unit_conversion_factor
    if shapely.get_num_coordinates(parts).sum() + shapely.length(parts).sum() / edge > max_corners:
        message = (
            f"The polygons need more than {max_corners:,} corners, even when simplified. Keep your "
            "market with `where`, or export only that part."
        )
        raise oversized(message, Fault.too_many_corners)
    to_lonlat = Transformer.from_crs(crs, 4326, always_xy=True).transform
    parts = shapely.segmentize(parts, edge)
    parts = shapely.transform(parts, lambda xy: np.column_stack(to_lonlat(xy[:, 0], xy[:, 1])))
    return parts if crs.is_geographic else _unwrapped(parts), is_simplified


def _unwrapped(parts: Shapes) -> Shapes:
    """Make the longitudes run on in polygons that cross the antimeridian, not round the Earth."""
    west, _, east, _ = shapely.bounds(parts).T
    with np.errstate(invalid="ignore"):
        crossing = (west < -150) & (east > 150) & (east - west < 360)
    parts[crossing] = shapely.transform(parts[crossing], lambda xy: xy + (xy[:, :1] < 0) * (360, 0))
    return parts


def _small_pieces(parts: Shapes) -> tuple[Shapes, Indices]:
    """Halve polygons until each is quick to cut into triangles; also the part that each is of."""
    done, sources = [], []
    parts, source = polygon_parts(repaired(parts))
    while len(parts):
        boxes = shapely.bounds(parts)
        extent = boxes[:, 2:] - boxes[:, :2]
        large = (shapely.get_num_coordinates(parts) > _CORNERS_PER_PIECE) & (extent.max(1) > 1e-6)
        done.append(parts[~large])
        sources.append(source[~large])
        extent, boxes = extent[large], boxes[large]
        step = np.eye(2)[extent.argmax(axis=1)] * extent / 2
        # A cut needs corners along it as much as any other edge does.
        halves = [
            shapely.segmentize(
                shapely.intersection(parts[large], shapely.box(*box.T)), 2 * _EDGE_DEGREES
            )
            for box in (boxes - np.hstack([0 * step, step]), boxes + np.hstack([step, 0 * step]))
        ]
        parts, half = polygon_parts(repaired(np.concatenate(halves)))
        source = np.tile(source[large], 2)[half]
    return np.concatenate(done), np.concatenate(sources)


def _equal_area(lonlat: Floats) -> Floats:
    """Metres on Lambert's cylinder, with longitudes that may run past 180."""
    _, y = Proj(proj="cea", ellps="WGS84")(np.zeros(len(lonlat)), lonlat[:, 1])
    return np.column_stack([np.radians(lonlat[:, 0]) * _EQUATOR_M, y])


def _overlapping(pieces: Shapes, owner: Indices) -> float:
    """The share of a sample of pieces whose middle lies in another row's polygon too."""
    sample = np.arange(0, len(pieces), len(pieces) // _OVERLAP_SAMPLE + 1)
    middles = shapely.STRtree(shapely.point_on_surface(pieces[sample]))
    shared = np.zeros(len(sample), bool)
    for start in range(0, len(pieces), 10_000):
        piece, middle = middles.query(pieces[start : start + 10_000], "contains_properly")
        shared[middle[owner[start + piece] != owner[sample[middle]]]] = True
    return float(shared.mean())


if __name__ == "__main__":
    sys.exit(serve(_work))
