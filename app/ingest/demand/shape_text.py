"""Polygons as a cell spells them: WKT, hexadecimal WKB, GeoJSON or ArcGIS's rings."""

import re
from contextlib import suppress

import numpy as np
import orjson
import shapely

from app.sim.layout.demand_pieces import Shapes

_POLYGON = re.compile(
    r"(SRID=\d+;\s*)?((MULTI)?POLYGON|GEOMETRYCOLLECTION)\s*[ZM]*\s*\("
    r"|(\\x|0x)?(01(0[367]00|E[BEF]03)00[02468ACE]0|00[02468ACE]000000[367])[0-9A-F]{24}"
    r'|\{.*("(Multi)?Polygon"|"rings"|"coordinates"\s*:\s*\[\s*\[\s*\[)',
    re.I | re.S,
)
_SRID = re.compile(r"SRID=(\d{1,9});", re.I)


def spells_polygon(cell: str) -> bool:
    """The start of the cell is enough."""
    return bool(_POLYGON.match(cell))


def read_shapes(cells: list[str]) -> Shapes:
    """A geometry for each cell, with the SRID that the cell states; None if it is unreadable."""
    return np.array([_shape(cell) for cell in cells], object)


def _shape(cell: str) -> shapely.Geometry | None:
    with suppress(shapely.errors.ShapelyError, ValueError, TypeError, KeyError):
        if cell.startswith("{"):
            return _from_json(cell)
        if cell.startswith(("0", "\\x")):
            return shapely.from_wkb(cell.removeprefix("\\x").removeprefix("0x"), on_invalid="fix")
        stated = _SRID.match(cell)
        shape = shapely.from_wkt(cell[stated.end() if stated else 0 :], on_invalid="fix")
        return shapely.set_srid(shape, int(stated[1]) if stated else 0)
    return None


def _from_json(cell: str) -> shapely.Geometry:
    members = orjson.loads(cell)
    members = members.get("geometry") or members
    if "rings" in members:
        return shapely.build_area(shapely.node(shapely.MultiLineString(members["rings"])))
    return shapely.geometry.shape(members)
