"""The three kinds of demand map as they are stored. Each field is one of the upload's arrays."""

from dataclasses import dataclass
from itertools import product
from typing import ClassVar, Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from app.core.arrays import Floats, Indices, ranges
from app.ingest.demand.raster_grid import RasterGrid
from app.ingest.demand.raster_tiles import TILE, unpack_tile
from app.sim.layout.demand_pieces import Shapes
from app.sim.numerics.arrays import Integers


@dataclass(frozen=True)
class PointMap:
    kind: ClassVar[Literal["points"]] = "points"
    lonlat: Floats
    weights: Floats


@dataclass(frozen=True)
class PolygonMap:
    """Single polygons in WGS 84 degrees. Polygon i has the rings from `polygon_starts[i]`, the
    outer one first, and ring j has the corners from `ring_starts[j]`."""

    kind: ClassVar[Literal["polygons"]] = "polygons"
    corners: Floats
    ring_starts: Integers
    polygon_starts: Integers
    weights: Floats

    @classmethod
    def of(cls, polygons: Shapes, weights: Floats) -> "PolygonMap":
        _, corners, (rings, starts) = shapely.to_ragged_array(polygons, include_z=False)
        return cls(corners, rings.astype(np.int64), starts.astype(np.int64), weights)

    def only(self, chosen: Indices) -> "PolygonMap":
        return PolygonMap.of(self.polygons(chosen), self.weights[chosen])

    def boxes(self) -> tuple[Floats, Floats]:
        """The south-west and the north-east corner of each polygon."""
        first = self.ring_starts[self.polygon_starts[:-1]]
        return np.minimum.reduceat(self.corners, first), np.maximum.reduceat(self.corners, first)

    def polygons(self, chosen: Indices) -> Shapes:
        polygon, rings = ranges(self.polygon_starts[chosen], np.diff(self.polygon_starts)[chosen])
        ring, corners = ranges(self.ring_starts[rings], np.diff(self.ring_starts)[rings])
        if not len(ring):
            return np.empty(0, object)
        outlines = np.asarray(shapely.linearrings(self.corners[corners], indices=ring))
        return np.asarray(shapely.polygons(outlines, indices=polygon))


@dataclass(frozen=True)
class RasterMap:
    """The weight in each cell of a grid, in the file's own coordinate system.

    The tiles run row by row; tile i is `tiles[tile_starts[i]:tile_starts[i + 1]]`.
    """

    kind: ClassVar[Literal["raster"]] = "raster"
    size: Integers
    affine: Floats
    crs_text: NDArray[np.uint8]
    tiles: NDArray[np.uint8]
    tile_starts: Integers

    def grid(self) -> RasterGrid:
        return RasterGrid(self.size, self.affine, CRS(self.crs_text.tobytes().decode()))

    def window(self, low: Integers, high: Integers, block: int) -> Floats:
        """Sums over squares of `block` cells a side, NaN where none has data. `low` and `high` are
        a column and a row, counted in such squares; `block` divides TILE."""
        side, across = TILE // block, -(-self.size[0] // TILE)
        sums = np.full((high - low)[::-1], np.nan)
        for column, row in product(*map(range, low // side, -(-high // side))):
            start, end = self.tile_starts[row * across + column :][:2]
            if start == end:
                continue
            cells = unpack_tile(self.tiles[start:end].tobytes()).reshape(side, block, side, block)
            merged = np.asarray(np.nansum(cells, axis=(1, 3), dtype=np.float64))
            merged[np.isnan(cells).all(axis=(1, 3))] = np.nan
            origin = side * np.array([column, row])
            first, last = np.maximum(low, origin), np.minimum(high, origin + side)
            sums[_between(first - low, last - low)] = merged[
                _between(first - origin, last - origin)
            ]
        return sums


def _between(first: Integers, last: Integers) -> tuple[slice, slice]:
    return slice(first[1], last[1]), slice(first[0], last[0])


FORMS: dict[str, type[PointMap | PolygonMap | RasterMap]] = {
    form.kind: form for form in (PointMap, PolygonMap, RasterMap)
}
