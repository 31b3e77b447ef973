"""Where the cells of a raster lie on the Earth, and how large they are."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from app.core.arrays import Floats

Pair = NDArray[np.int64]

_EQUATOR_KM = 6378.137
_ECCENTRICITY_SQUARED = 0.00669437999014
# Cells below this size change so slowly from one to the next that every 16th is enough.
_SMALL_CELL_KM2, _SAMPLE_STEP = 4.0, 16


@dataclass(frozen=True)
class RasterGrid:
    """`size` is the columns and rows, and `affine` (2, 3) takes (column, row, 1) to x and y."""

    size: Pair
    affine: Floats
    crs: CRS

    @cached_property
    def _to_lonlat(self) -> Transformer:
        return Transformer.from_crs(self.crs, 4326, always_xy=True)

    def part(self, low: Pair, high: Pair) -> "RasterGrid":
        origin = self.affine @ np.append(low, 1)
        return RasterGrid(high - low, np.column_stack([self.affine[:, :2], origin]), self.crs)

    def lonlat(self, columns: NDArray[Any], rows: NDArray[Any]) -> Floats:
        """(len(rows), len(columns), 2) in WGS 84 degrees; not finite where there is no ground."""
        x, y = (a * columns + b * rows[:, None] + c for a, b, c in self.affine)
        lon, lat = self._to_lonlat.transform(x, y)
        # The rounding of a cell's size can carry the last row of a world map past the pole.
        return np.stack([lon, np.where(np.abs(lat) < 91, np.clip(lat, -90, 90), np.nan)], axis=-1)

    def windows(self, outline: Floats) -> Iterator[tuple[Pair, Pair]]:
        """The first and the last-plus-one column and row around some positions in degrees.

        A map in degrees may count longitudes from another turn, or have its seam among them.
        """
        x, y = self._to_lonlat.transform(outline[:, 0], outline[:, 1], direction="INVERSE")
        known = np.isfinite(x) & np.isfinite(y)
        if not known.any():
            return
        x, y, shifts = x[known], y[known], [0.0]
        if self.crs.is_geographic:
            turn = 2 * math.pi / self.crs.axis_info[0].unit_conversion_factor
            x, shifts = np.unwrap(x, period=turn), [-turn, 0.0, turn]
        for shift in shifts:
            cells = np.linalg.solve(self.affine[:, :2], [x + shift, y] - self.affine[:, 2:])
            low = np.clip(np.floor(cells.min(axis=1) + 1e-6), 0, self.size).astype(np.int64)
            high = np.clip(np.ceil(cells.max(axis=1) - 1e-6), 0, self.size).astype(np.int64)
            if (low < high).all():
                yield low, high

    def areas_km2(self, low: Pair, high: Pair) -> Floats:
        """(rows, columns): the true size of each cell in a window; NaN off the Earth."""
        every = [np.arange(first, last) for first, last in zip(low, high, strict=True)]
        some = [np.union1d(axis[::_SAMPLE_STEP], axis[-1:]) for axis in every]
        sampled = self.cell_km2(*some)
        if not (sampled < _SMALL_CELL_KM2).all():
            return self.cell_km2(*every)
        across, down = (
            np.array([np.interp(axis, nodes, unit) for unit in np.eye(len(nodes))])
            for axis, nodes in zip(every, some, strict=True)
        )
        areas: Floats = down.T @ sampled @ across
        return areas

    def cell_km2(self, columns: NDArray[Any], rows: NDArray[Any]) -> Floats:
        """Half the cross product of each cell's diagonals, through the WGS 84 ellipsoid."""
        a, b, c, d = (
            _in_space(self.lonlat(columns + right, rows + down))
            for right, down in ((0, 0), (1, 0), (1, 1), (0, 1))
        )
        areas: Floats = np.linalg.norm(np.cross(c - a, d - b), axis=-1) / 2
        return areas


def _in_space(lonlat: Floats) -> Floats:
    lon, lat = np.moveaxis(np.radians(np.where(np.isfinite(lonlat), lonlat, np.nan)), -1, 0)
    radius = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    across, up = radius * np.cos(lat), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), up], axis=-1)
