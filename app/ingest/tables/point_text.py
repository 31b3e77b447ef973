"""A point in one cell as GIS software writes it: WKT, hexadecimal WKB or JSON."""

import math
import re
import struct
from typing import NamedTuple

_FLOAT = r"([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
_WKT_OR_GEOJSON = re.compile(
    rf"(?:MULTI)?POINT ?Z?M? ?\(+ ?{_FLOAT} +{_FLOAT}[^,]*$|"
    rf"[\"']coordinates[\"']: ?\[ ?{_FLOAT}, ?{_FLOAT}",
    re.IGNORECASE,
)
_SRID = re.compile(r"\b(?:SRID ?= ?|EPSG(?:::?|/0/))(\d{1,6})\b", re.IGNORECASE)
_KEYED = re.compile(rf"[\"'](lat|lon|lng)(?:itude|gitude)?[\"']: ?[\"']?{_FLOAT}", re.IGNORECASE)
_HEX = re.compile(r"(?:\\{1,2}x|0x)?(0[01](?:[0-9a-f]{2}){20,})", re.IGNORECASE)
_POINT, _MULTIPOINT = 1, 4
_HAS_SRID = 0x20000000


class Pair(NamedTuple):
    """The two coordinates of a cell. `x_first` is None unless the cell itself shows the order.

    `srid` is the EPSG code that the cell gives, or 0. `like_kml` is true of "9.12,45.47,0".
    """

    first: str
    second: str
    x_first: bool | None
    srid: int = 0
    like_kml: bool = False


def read_point(cell: str) -> Pair | None:
    if packed := _HEX.fullmatch(cell):
        return _from_wkb(bytes.fromhex(packed[1]))
    if geometry := _WKT_OR_GEOJSON.search(cell):
        x, y = (part for part in geometry.groups() if part)
        srid = _SRID.search(cell)
        return Pair(x, y, True, int(srid[1]) if srid else 0)
    if cell.startswith("{"):
        named = {key.lower() == "lat": value for key, value in _KEYED.findall(cell)}
        return Pair(named[False], named[True], True) if len(named) == 2 else None
    return None


def _from_wkb(data: bytes, srid: int = 0) -> Pair | None:
    """A point, or a MultiPoint of one, in ISO's form or PostGIS's, with or without a height."""
    try:
        order = "<" if data[0] else ">"
        kind, word = struct.unpack_from(order + "II", data, 1)
        srid, body = (word, data[9:]) if kind & _HAS_SRID else (srid, data[5:])
        shape = (kind & 0xFFFF) % 1000
        if shape == _MULTIPOINT and struct.unpack_from(order + "I", body) == (1,):
            return _from_wkb(body[4:], srid)
        x, y = struct.unpack_from(order + "dd", body)
    except (IndexError, struct.error):
        return None
    is_point = shape == _POINT and len(body) in (16, 24, 32) and math.isfinite(x + y)
    return Pair(repr(x), repr(y), True, srid) if is_point else None
