"""Short ways to read a demand map and to cut it, and true areas by another method."""

import numpy as np
import shapely
from pyproj import Geod

from app.ingest.demand.clipping import ServiceArea, clip
from app.ingest.demand.reader import read_demand_map
from app.ingest.demand.result import MapOptions
from app.ingest.sites.positions import CoordinateOptions
from app.ingest.sites.projection import LocalPlane
from app.ingest.tables.reader import FileOptions


def demand(data, **options):
    file, given = (
        {name: options.pop(name) for name in names if name in options}
        for names in (FileOptions.__slots__, CoordinateOptions._fields)
    )
    data = data.encode() if isinstance(data, str) else data
    return read_demand_map(
        data, FileOptions(**file), MapOptions(CoordinateOptions(**given), **options)
    )


def cut(found, lon, lat, half_side_m, sites=((1e6, 1e6),)):
    """The map within a square about a position."""
    square = shapely.box(-half_side_m, -half_side_m, half_side_m, half_side_m)
    return clip(found.stored, ServiceArea(LocalPlane(lon, lat), square, np.array(sites)))


def km2(shape):
    """On the ellipsoid, for a shape whose edges are straight in degrees."""
    dense = shapely.orient_polygons(shapely.segmentize(shape, 0.01))
    return Geod(ellps="WGS84").geometry_area_perimeter(dense)[0] / 1e6
