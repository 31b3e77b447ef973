"""Weighted polygons, grid cells and sites' traffic, cut to a convex area as pieces of a field."""

import numpy as np
import shapely
from numpy.typing import NDArray

from app.core.arrays import Floats, Indices, ranges
from app.sim.layout.demand import Pieces

Shapes = NDArray[np.object_]

_BATCH = 20_000


def polygon_parts(shapes: Shapes) -> tuple[Shapes, Indices]:
    """The single polygons within any shapes, and the number of the shape that each came from."""
    parts, owner = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owner = owner[within]
    kept = shapely.area(parts) > 0
    return parts[kept], owner[kept]


def repaired(shapes: Shapes) -> Shapes:
    """The same shapes, with any outline that crosses itself made valid."""
    shapes, faulty = shapes.copy(), ~shapely.is_valid(shapes)
    shapes[faulty] = shapely.make_valid(shapes[faulty], method="structure", keep_collapsed=False)
    return shapes


def clipped(shapes: Shapes, area: shapely.Polygon) -> Shapes:
    shapely.prepare(area)
    shapes, crossing = shapes.copy(), ~shapely.contains_properly(area, shapes)
    shapes[crossing] = shapely.intersection(shapes[crossing], area)
    return shapes


def polygon_pieces(shapes: Shapes, densities: Floats) -> Pieces:
    """Triangles that fill valid shapes, which hold these weights per m²."""
    parts, owner = polygon_parts(shapes)
    densities = densities[owner]
    return Pieces.joined(
        *(
            _triangles(parts[start : start + _BATCH], densities[start : start + _BATCH])
            for start in range(0, len(parts), _BATCH)
        )
    )


def _triangles(polygons: Shapes, densities: Floats) -> Pieces:
    """A convex polygon is a fan about its first corner; any other is first cut into triangles."""
    convex = shapely.area(shapely.convex_hull(polygons)) <= shapely.area(polygons) * (1 + 1e-9)
    convex &= shapely.get_num_interior_rings(polygons) == 0
    cut, owner = polygon_parts(shapely.constrained_delaunay_triangles(polygons[~convex]))
    fans = np.concatenate([polygons[convex], cut])
    densities = np.concatenate([densities[convex], densities[~convex][owner]])

    corners, sizes = shapely.get_coordinates(fans), shapely.get_num_coordinates(fans)
    starts = np.cumsum(sizes) - sizes
    fan, second = ranges(starts + 1, (sizes - 3).astype(np.intp))
    triangles = corners[np.column_stack([starts[fan], second, second + 1])]
    # Swept from the corner that faces its shortest side, a triangle shears a lattice least.
    facing = np.linalg.norm(triangles[:, [1, 2, 0]] - triangles[:, [2, 0, 1]], axis=2)
    turned = (facing.argmin(axis=1)[:, None] + np.arange(3)) % 3
    frames = np.take_along_axis(triangles, turned[..., None], axis=1)
    frames[:, 1:] -= frames[:, :1]
    weights = densities[fan] * _spanned(frames[:, 1], frames[:, 2]) / 2
    return Pieces(frames.astype(np.float32), np.ones(len(frames), bool), weights)


def _spanned(one: Floats, other: Floats) -> Floats:
    spanned: Floats = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])
    return spanned


def cell_pieces(nodes: Floats, counts: Floats, area: shapely.Polygon) -> tuple[Pieces, float]:
    """The part in `area` of a grid with the corners `nodes` (h + 1, w + 1, 2) and the weights
    `counts` (h, w), NaN where it has no data. Also the m² of the area for which it has data."""
    shapely.prepare(area)
    is_in = shapely.contains_xy(area, nodes[..., 0], nodes[..., 1])
    row, column = np.nonzero(~np.isnan(counts))
    around = row[:, None] + (0, 0, 1, 1), column[:, None] + (0, 1, 1, 0)
    cells, whole, counts = nodes[around], is_in[around].all(axis=1), counts[row, column]

    a, b, c, d = cells[whole].transpose(1, 0, 2)
    one, other = (b - a + c - d) / 2, (d - a + c - b) / 2
    frames = np.stack([(a + b + c + d) / 4 - (one + other) / 2, one, other], 1, dtype=np.float32)
    inner = Pieces(frames, np.zeros(len(frames), bool), counts[whole])

    cells, counts = cells[~whole], counts[~whole]
    reach_m = float(np.ptp(cells, axis=1).sum(axis=1).max(initial=0))
    near = shapely.contains_xy(area.buffer(reach_m), *cells[:, 0].T)
    outlines = repaired(np.asarray(shapely.polygons(cells[near])))
    rim = clipped(outlines, area)
    outer = polygon_pieces(rim, counts[near] / np.maximum(shapely.area(outlines), 1e-300))
    return Pieces.joined(inner, outer), float(_spanned(one, other).sum() + shapely.area(rim).sum())


def traffic_pieces(sites: Floats, traffic: Floats, area: shapely.Polygon) -> Pieces:
    """Each site's traffic, spread evenly over the part of the area that is nearest to it."""
    west, south, east, north = area.bounds
    # A site farther away than this is nearest to no point of an area that has a site in it.
    reach_m = np.hypot(east - west, north - south)
    near = (np.abs(sites - ((west + east) / 2, (south + north) / 2)) < 2 * reach_m).all(axis=1)
    # Whole millimetres keep the rounding of a regular grid from making cells that overlap.
    places, place = np.unique(np.rint(sites[near] * 1000), axis=0, return_inverse=True)
    traffic = np.asarray(np.bincount(place, traffic[near]), float)
    frame = shapely.transform(area, lambda metres: metres * 1000)
    diagram = shapely.voronoi_polygons(shapely.multipoints(places), extend_to=frame, ordered=True)
    cells = shapely.convex_hull(shapely.get_parts(diagram)[traffic > 0])
    cells = clipped(shapely.transform(cells, lambda millimetres: millimetres / 1000), area)
    return polygon_pieces(cells, traffic[traffic > 0] / np.maximum(shapely.area(cells), 1e-300))
