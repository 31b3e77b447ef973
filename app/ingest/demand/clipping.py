"""The part of a stored demand map that lies in a service area, on the layout's plane."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from app.codes import Warn
from app.core.arrays import Floats
from app.ingest.demand.raster_tiles import TILE
from app.ingest.demand.stored import PointMap, PolygonMap, RasterMap
from app.ingest.notes import Note, counted
from app.ingest.sites.projection import LocalPlane, wrap_longitude
from app.sim.layout.demand import Pieces
from app.sim.layout.demand_pieces import cell_pieces, clipped, polygon_pieces, repaired
from app.sim.layout.users import lattice, spread_over

MAX_WINDOW_CELLS = 2**21

_OUTLINE_POINTS = 512
_PROBES = 4096
_AT_A_SITE_M = 2.0
_AT_SITES_SHARE = 0.1
_STRIP_CELLS = 2**17


class ServiceArea(NamedTuple):
    """A layout's plane, with its service area and all its sites in metres."""

    plane: LocalPlane
    area: shapely.Polygon
    sites: Floats

    def outline(self) -> Floats:
        """The area's edge in degrees, with longitudes that run on across the antimeridian."""
        edge = shapely.segmentize(self.area, self.area.length / _OUTLINE_POINTS)
        lonlat = self.plane.to_lonlat(shapely.get_coordinates(edge))
        lonlat[:, 0] = self.plane.lon + wrap_longitude(lonlat[:, 0] - self.plane.lon)
        return lonlat

    def meets(self, low: Floats, high: Floats) -> NDArray[np.bool_]:
        """Which of some boxes in degrees come near the area."""
        outline = self.outline()
        first, last = outline.min(axis=0), outline.max(axis=0)
        gaps = (low + high - first - last) / 2
        gaps[:, 0] = wrap_longitude(gaps[:, 0])
        return np.asarray((np.abs(gaps) <= (high - low) / 2 + 0.51 * (last - first)).all(axis=1))


class Clipped(NamedTuple):
    """The weight in the area, and the share of the area about which the map says anything."""

    pieces: Pieces
    covered: float
    notes: list[Note]


def clip(stored: PointMap | PolygonMap | RasterMap, ground: ServiceArea) -> Clipped:
    if isinstance(stored, PointMap):
        return _clip_points(stored, ground)
    if isinstance(stored, PolygonMap):
        return _clip_polygons(stored, ground)
    return _clip_raster(stored, ground)


def _clip_points(stored: PointMap, ground: ServiceArea) -> Clipped:
    near = ground.meets(stored.lonlat, stored.lonlat)
    positions = ground.plane.to_metres(stored.lonlat[near])
    # A point that lies on the edge, as a site of the hull does, is inside.
    inside = shapely.contains_xy(ground.area.buffer(0.01), *positions.T)
    positions, weights = positions[inside], stored.weights[near][inside]
    if not weights.any():
        return Clipped(Pieces.joined(), 0.0, [])
    # Each point speaks for the ground around it, as far as points are usually apart.
    hull = shapely.LineString(np.vstack([positions, positions[:1]])).convex_hull
    spoken_for = hull.buffer(math.sqrt(hull.area / len(positions)))
    covered = spoken_for.intersection(ground.area).area / ground.area.area
    notes = _point_notes(positions, weights, ground)
    return Clipped(Pieces.points(positions, weights), covered, notes)


def _point_notes(positions: Floats, weights: Floats, ground: ServiceArea) -> list[Note]:
    gaps = KDTree(ground.sites).query(positions, distance_upper_bound=_AT_A_SITE_M)[0]
    at_sites = weights[np.isfinite(gaps)].sum() / weights.sum()
    if at_sites > _AT_SITES_SHARE:
        message = (
            f"The demand map puts {at_sites:.0%} of the users right at a site, where they are "
            "always covered. If it is the traffic of each site, upload the site list with "
            "`traffic` instead, which spreads those users over the ground around the site."
        )
        return [Note(Warn.users_at_sites, message)]
    points = int(np.count_nonzero(weights))
    sites = int(shapely.intersects_xy(ground.area, *ground.sites.T).sum())
    if points >= sites:
        return []
    message = (
        f"All users stand at {counted(points, 'point')} of the demand map, among {sites:,} sites, "
        "so the result depends on exactly where those points fall. If each stands for a district, "
        "upload the districts as polygons."
    )
    return [Note(Warn.few_demand_points, message)]


def _clip_polygons(stored: PolygonMap, ground: ServiceArea) -> Clipped:
    near = np.flatnonzero(ground.meets(*stored.boxes()))
    shapes = repaired(shapely.transform(stored.polygons(near), ground.plane.to_metres))
    densities = stored.weights[near] / np.maximum(shapely.area(shapes), 1e-300)
    inside = clipped(shapes, ground.area)
    corners = shapely.get_coordinates(ground.area)[:-1]
    probes = shapely.STRtree(np.asarray(shapely.points(spread_over(corners, *lattice(_PROBES)))))
    covered = len(np.unique(probes.query(shapes, "intersects")[1])) / _PROBES
    return Clipped(polygon_pieces(inside[densities > 0], densities[densities > 0]), covered, [])


def _clip_raster(stored: RasterMap, ground: ServiceArea) -> Clipped:
    grid = stored.grid()
    parts, covered_m2, notes = [], 0.0, []
    for low, high in grid.windows(ground.outline()):
        block = 1
        while np.prod(-((low - high) // block)) > MAX_WINDOW_CELLS and block < TILE:
            block *= 2
        if block > 1:
            message = (
                f"The service area spans {np.prod(high - low):,} cells of the demand map. They "
                f"were merged {block} by {block}, to at most {MAX_WINDOW_CELLS:,}."
            )
            notes = [Note(Warn.demand_cells_merged, message)]
        low, high = low // block, -(-high // block)
        counts = stored.window(low, high, block)
        columns, rows = (
            np.minimum(block * np.arange(first, last + 1), size)
            for first, last, size in zip(low, high, stored.size, strict=True)
        )
        height = max(_STRIP_CELLS // len(columns), 1)
        for top in range(0, len(counts), height):
            lonlat = grid.lonlat(columns, rows[top : top + height + 1])
            nodes = ground.plane.to_metres(lonlat.reshape(-1, 2)).reshape(lonlat.shape)
            strip = counts[top : top + height].copy()
            lost = ~np.isfinite(lonlat.sum(axis=2))
            strip[lost[1:, 1:] | lost[1:, :-1] | lost[:-1, 1:] | lost[:-1, :-1]] = np.nan
            pieces, m2 = cell_pieces(nodes, strip, ground.area)
            parts.append(pieces)
            covered_m2 += m2
    return Clipped(Pieces.joined(*parts), min(covered_m2 / ground.area.area, 1.0), notes)
