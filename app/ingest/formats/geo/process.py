"""The child process of `reader`: a file on standard input, JSON lines on standard output.

The first line describes the layer. Each further line is a batch of [number, cells].
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from app.ingest.formats.child import check_expansion, serve
from app.ingest.formats.geo.geopackage import read_geopackage
from app.ingest.formats.geo.kml import read_kml
from app.ingest.formats.geo.layers import Features
from app.ingest.formats.geo.osm import read_osm
from app.ingest.formats.geo.shapefile import read_shapefile
from app.ingest.formats.grid import (
    GEOMETRY_SHAPE,
    GEOMETRY_X,
    GEOMETRY_Y,
    check_length,
    number_text,
)
from app.ingest.formats.row_batches import batch_lines, line

_READERS = {"kml": read_kml, "geopackage": read_geopackage, "osm": read_osm}


def _lines(request: dict[str, Any], data: bytes) -> Iterator[bytes]:
    if request["format"] == "shapefile":
        features = read_shapefile(data, request["encoding"])
    else:
        features = _READERS[request["format"]](data, request["layer"])
    owners, geometry = _geometry_columns(features)
    own = {name: cells for name, cells in features.columns.items() if name not in geometry}
    # A feature's cells are repeated for each of its points.
    repeats = np.bincount(owners, minlength=len(features.shapes))
    lengths = (np.fromiter(map(len, cells), np.int64, len(repeats)) for cells in own.values())
    check_expansion(sum(int(repeats @ (length + 1)) for length in lengths))
    about = {"names": [*own, *geometry], "crs": features.crs, "sheet": features.layer}
    yield line(about | {"notes": [list(note) for note in features.notes]})
    columns = [*(map(cells.__getitem__, owners) for cells in own.values()), *geometry.values()]
    rows = zip(owners, *columns, strict=True)
    yield from batch_lines((owner + 1, cells) for owner, *cells in rows)


def _geometry_columns(features: Features) -> tuple[list[int], dict[str, list[str]]]:
    """Each row's feature, and its cells. A feature has a row for each of its points, or else one;
    if it has more than points, its first row holds it whole."""
    count = len(features.shapes)
    parts, owner = features.shapes, np.arange(count)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owner = owner[within]
    kinds = np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))
    is_point = kinds == shapely.GeometryType.POINT
    points = np.bincount(owner[is_point], minlength=count)
    rows = np.maximum(points, 1)
    owners = np.arange(count).repeat(rows)
    check_length(len(owners))
    columns = {}
    if is_point.any():
        xy = shapely.get_coordinates(parts[is_point]).T
        for name, values in zip((GEOMETRY_X, GEOMETRY_Y), xy, strict=True):
            columns[name] = np.full(len(owners), "", object)
            columns[name][points[owners] > 0] = list(map(number_text, values.tolist()))
    if len(drawn := np.unique(owner[kinds > shapely.GeometryType.POINT])):
        columns[GEOMETRY_SHAPE] = np.full(len(owners), "", object)
        whole = shapely.to_wkb(features.shapes[drawn], hex=True, output_dimension=2)
        columns[GEOMETRY_SHAPE][(np.cumsum(rows) - rows)[drawn]] = whole
    return owners.tolist(), {name: cells.tolist() for name, cells in columns.items()}


if __name__ == "__main__":
    sys.exit(serve(_lines))
