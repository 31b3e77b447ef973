"""Coordinate systems: a file's own to longitude and latitude, and those to a local plane."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Geod, Proj, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from pyproj.exceptions import ProjError
from scipy.optimize import least_squares

from app.codes import Fault
from app.core.arrays import Floats
from app.ingest.formats.grid import Grid
from app.ingest.notes import quoted, refusal

_ANTIPODE_M = 12_742_000.0
_MARGIN_DEGREES = 5.0
# Codes only: a PROJ string or WKT can name files on the server.
_CODE = re.compile(r"(?:.*\b(epsg|esri|ignf|ogc)\b(?:[:/][\d.]*)?[:/ ] ?)?(\w{1,30})", re.I)
_LOCAL_UNITS = {"local": "m", "local_km": "km"}
# The readers of these formats pass on WKT only after checking that it names no file.
_FORMATS_WITH_WKT = ("shapefile", "geopackage")
# The EPSG codes of a transverse Mercator projection's parameters.
_MERIDIAN, _SCALE, _FALSE_EASTING, _FALSE_NORTHING = "8802", "8805", "8806", "8807"
_ZONE_PARAMETERS = _MERIDIAN, _SCALE, _FALSE_EASTING, _FALSE_NORTHING


@dataclass(frozen=True)
class LocalPlane:
    """Lambert's azimuthal equal-area projection of WGS 84 about a centre, in metres.

    Areas are exact. Lengths are off by about (d / 6371 km)² / 8 at a distance d from the centre:
    0.003% at 100 km, 0.3% at 1,000 km. The poles and the antimeridian are ordinary places.
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, lonlat: Floats) -> "LocalPlane":
        """The plane centred on the mean direction of some positions."""
        lon, lat = np.radians(lonlat.T)
        x, y, z = np.mean([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)
        centre = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(6)
        return cls(*centre.tolist())

    @classmethod
    def through(cls, lonlat: Floats, metres: Floats) -> "LocalPlane":
        """The plane on which some positions have these coordinates."""
        start = cls.around(lonlat)

        def misses(shift: Floats) -> Floats:
            plane = cls(start.lon + shift[0], start.lat + shift[1])
            return (plane.to_metres(lonlat) - metres).ravel()

        limits = ([-np.inf, -90 - start.lat], [np.inf, 90 - start.lat])
        east, north = least_squares(misses, [0, 0], bounds=limits, method="dogbox", x_scale="jac").x
        return cls(round(float(start.lon + east), 6), round(float(start.lat + north), 6))

    @cached_property
    def _proj(self) -> Proj:
        return Proj(proj="laea", lon_0=self.lon, lat_0=self.lat, ellps="WGS84")

    def to_metres(self, lonlat: Floats) -> Floats:
        points = np.column_stack(self._proj(lonlat[:, 0], lonlat[:, 1]))
        points[~np.isfinite(points).all(axis=1)] = (_ANTIPODE_M, 0.0)
        return points

    def to_lonlat(self, metres: Floats) -> Floats:
        return np.column_stack(self._proj(metres[:, 0], metres[:, 1], inverse=True))


def wrap_longitude(degrees: Floats) -> Floats:
    """The same meridians within [-180, 180), leaving those already there untouched."""
    within = (degrees >= -180) & (degrees < 180)
    if np.all(within):
        return np.array(degrees)
    return np.where(within, degrees, (degrees + 180) % 360 - 180)


def median_position(lonlat: Floats) -> Floats:
    """The median longitude and latitude, with longitudes counted from their circular mean."""
    middle = np.degrees(np.angle(np.exp(1j * np.radians(lonlat[:, 0])).mean()))
    lon = wrap_longitude(middle + np.median(wrap_longitude(lonlat[:, 0] - middle)))
    return np.array([lon, np.median(lonlat[:, 1])])


def distances_m(lonlat: Floats, origin: Floats) -> Floats:
    start = np.broadcast_to(origin, lonlat.shape)
    return np.asarray(Geod(ellps="WGS84").inv(*start.T, *lonlat.T)[2])


class Zone(NamedTuple):
    """A zone of the UTM grid."""

    number: int
    south: bool


@dataclass(frozen=True, slots=True)
class FileSystem:
    """The coordinate system of a file. A local one has no place on Earth and is put at 0°, 0°."""

    name: str
    crs: CRS
    is_local: bool = False

    @classmethod
    def named(cls, name: str) -> "FileSystem":
        name = name.strip()
        if unit := _LOCAL_UNITS.get(name.lower()):
            return cls(name.lower(), CRS(proj="laea", datum="WGS84", units=unit), is_local=True)
        match = _CODE.fullmatch(name[:200])
        try:
            if match is None:
                raise ProjError(name)
            wgs84 = match[2].upper() in ("WGS84", "CRS84")
            code = "EPSG:4326" if wgs84 else f"{match[1] or 'EPSG'}:{match[2]}".upper()
            crs = CRS.from_authority(*code.split(":"))
            if crs.is_geographic or crs.is_projected:
                Transformer.from_crs(crs, 4326)
                return cls(code, crs)
        except ProjError:
            pass
        message = (
            f"{quoted(name)} is not a known map coordinate system. Set `crs` to a code such as "
            "EPSG:2154, or set `crs=local` for metres on a plane."
        )
        raise refusal(Fault.unknown_crs, message, "crs")

    @classmethod
    def declared_by(cls, grid: Grid) -> "FileSystem | None":
        """The system that a file states for its geometry."""
        if not grid.crs:
            return None
        if grid.format in _FORMATS_WITH_WKT and "[" in grid.crs:
            with suppress(ProjError):
                crs = CRS.from_wkt(grid.crs)
                Transformer.from_crs(crs, 4326)
                return cls(crs.name, crs)
        return cls.named(grid.crs)

    @property
    def zone(self) -> Zone | None:
        """The UTM zone, told from the projection, since grids such as Australia's rename it."""
        projection = self.crs.coordinate_operation
        params = projection.params if projection else []
        values = {p.code: float(p.value) for p in params if p.code in _ZONE_PARAMETERS}
        if (values.get(_SCALE), values.get(_FALSE_EASTING)) != (0.9996, 500_000):
            return None
        number, rest = divmod(values.get(_MERIDIAN, 0) + 183, 6)
        return None if rest else Zone(int(number), values.get(_FALSE_NORTHING, 0) > 0)

    def in_zone(self, zone: Zone) -> "FileSystem":
        """Another UTM zone on the same datum."""
        if zone == self.zone:
            return self
        projection = UTMConversion(str(zone.number), "S" if zone.south else "N")
        return FileSystem(self.name, ProjectedCRS(projection, geodetic_crs=self.crs.geodetic_crs))

    @property
    def lists_northing_first(self) -> bool:
        """In such systems surveyors call the northing x, and mapping software calls it y."""
        return self.crs.is_projected and self.crs.axis_info[0].direction in ("north", "south")

    def to_lonlat(self, xy: Floats) -> Floats:
        """Rows of easting and northing to WGS 84; not finite where that is impossible."""
        transformer = Transformer.from_crs(self.crs, 4326, always_xy=True)
        return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))

    def covers(self, xy: Floats) -> bool:
        """Whether a point lies in or near the region that the system is meant for."""
        lon, lat = self.to_lonlat(xy[np.newaxis])[0]
        region = self.crs.area_of_use
        if not np.isfinite([lon, lat]).all() or region is None:
            return bool(np.isfinite([lon, lat]).all())
        width = region.east - region.west + (360 if region.east < region.west else 0)
        # A country often keeps to one UTM zone for all its land.
        margin = 3 * _MARGIN_DEGREES if self.crs.utm_zone else _MARGIN_DEGREES
        in_longitude = (lon - region.west + margin) % 360 <= width + 2 * margin
        return bool(in_longitude and region.south - 2 <= lat <= region.north + 2)
