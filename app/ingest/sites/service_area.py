"""Where the users are: a convex polygon on a local plane, and whether it is a likely market."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.core.radio.setting import M2_PER_KM2
from app.ingest.notes import Note, refusal
from app.ingest.sites.projection import LocalPlane

NARROW_IT = "Keep one market with `where` or `bbox`."

_MAX_RADIUS_M = 3_000_000
_MIN_AREA_M2 = 100.0
_LARGE_AREA_KM2 = 20_000
_FEW_SITES = 30
# Area over the square of the longest extent.
_LINE, _NARROW = 0.005, 0.05
# Poisson sites leave exp(-π 1.5²), or 0.1%, of an area this many mean spacings from a site.
_EMPTY_SPACINGS = 1.5
_EMPTY_SHARE = 0.4
_PROBES = 64
_EDGE_POINTS = 65


@dataclass(frozen=True, slots=True)
class Box:
    """Degrees. A box whose west edge exceeds its east edge crosses the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west + (360 if self.east < self.west else 0)

    def contains(self, lonlat: Floats) -> NDArray[np.bool_]:
        lon, lat = lonlat.T
        in_longitude = (lon - self.west) % 360 <= self.width
        return np.asarray(in_longitude & (lat >= self.south) & (lat <= self.north))

    def lattice(self) -> Floats:
        """Points all over the box, so that its edges keep their curves when projected."""
        lon = self.west + np.linspace(0, self.width, _EDGE_POINTS)
        lat = np.linspace(self.south, self.north, _EDGE_POINTS)
        return np.stack(np.meshgrid(lon, lat), axis=-1).reshape(-1, 2)


@dataclass(frozen=True, slots=True)
class ServiceArea:
    plane: LocalPlane
    polygon: shapely.Polygon

    @property
    def km2(self) -> float:
        return self.polygon.area / M2_PER_KM2

    @property
    def corners(self) -> Floats:
        """Metres, counter-clockwise, not closed."""
        return shapely.get_coordinates(shapely.orient_polygons(self.polygon))[:-1]


def box_area(box: Box) -> ServiceArea:
    plane, hull = _hull(box.lattice(), "bbox")
    if hull.area < _MIN_AREA_M2:
        raise refusal(Fault.area_too_small, f"`bbox` covers less than {_MIN_AREA_M2:g} m².", "bbox")
    # A small box becomes its four corners; a large one keeps enough points to follow its edges.
    simple = hull.simplify(0.002 * hull.area / hull.length).convex_hull
    assert isinstance(simple, shapely.Polygon)
    return ServiceArea(plane, simple)


def hull_area(lonlat: Floats) -> ServiceArea:
    plane, hull = _hull(lonlat, "file")
    if not isinstance(hull, shapely.Polygon) or _fullness(hull) < _LINE:
        message = (
            "The sites lie on one line, or in clusters far apart, so they enclose no area to "
            f"spread users over. Give the service area as `bbox`. {NARROW_IT}"
        )
        raise refusal(Fault.sites_on_a_line, message)
    if hull.area < _MIN_AREA_M2:
        message = f"The sites enclose less than {_MIN_AREA_M2:g} m². Check the columns and `crs`."
        raise refusal(Fault.area_too_small, message)
    return ServiceArea(plane, hull)


def _hull(lonlat: Floats, option: str) -> tuple[LocalPlane, BaseGeometry]:
    plane = LocalPlane.around(lonlat)
    points = plane.to_metres(lonlat)
    if np.hypot(*points.T).max() > _MAX_RADIUS_M:
        message = (
            f"The service area reaches more than {_MAX_RADIUS_M // 1000:,} km from its centre, "
            f"which is too large to be one market or to map onto a plane. {NARROW_IT}"
        )
        raise refusal(Fault.area_too_large, message, option)
    return plane, shapely.LineString(points).convex_hull


def _fullness(polygon: shapely.Polygon) -> float:
    return polygon.area / (2 * float(shapely.minimum_bounding_radius(polygon))) ** 2


def area_notes(area: ServiceArea, sites: Floats, sites_in_area: int) -> list[Note]:
    """Warnings for an area in which evenly spread users are a poor model."""
    notes = []
    if sites_in_area < _FEW_SITES:
        message = (
            f"The service area has only {sites_in_area} sites. Most users are then near its edge, "
            "and a rented fraction of the sites is a coarse idea: treat prices as rough."
        )
        notes.append(Note(Warn.few_sites, message))
    if area.km2 > _LARGE_AREA_KM2:
        message = (
            f"The service area covers {area.km2:,.0f} km², more than one market of evenly spread "
            f"users. {NARROW_IT}"
        )
        notes.append(Note(Warn.large_area, message))
    if _fullness(area.polygon) < _NARROW:
        message = "The service area is a narrow strip. If users lie beside it, set a wider `bbox`."
        notes.append(Note(Warn.narrow_area, message))
    reach_m = _EMPTY_SPACINGS * np.sqrt(area.polygon.area / sites_in_area)
    empty = np.mean(KDTree(sites, balanced_tree=False).query(_probes(area.polygon))[0] > reach_m)
    if empty > _EMPTY_SHARE:
        message = (
            f"{empty:.0%} of the service area is more than {reach_m / 1000:.3g} km from any site, "
            f"yet users are spread evenly over all of it. {NARROW_IT}"
        )
        notes.append(Note(Warn.mostly_empty, message))
    return notes


def _probes(polygon: shapely.Polygon) -> Floats:
    """A lattice over the polygon, laid along its own axes so that a thin one is not missed."""
    origin, along, _, across = shapely.get_coordinates(shapely.oriented_envelope(polygon))[:4]
    steps = (np.arange(_PROBES) + 0.5) / _PROBES
    shares = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    points: Floats = origin + shares @ np.array([along - origin, across - origin])
    return points[shapely.contains_xy(polygon, points[:, 0], points[:, 1])]
