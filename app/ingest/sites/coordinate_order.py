"""Which coordinate comes first in a field that holds both."""

import re
from typing import Literal

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.notes import Note, choice, quoted
from app.ingest.tables.angles import SAME_DEGREES, read_angle, read_pair
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import words

Order = Literal["lat_lon", "lon_lat"]

# The stems of the two words, for names that run them together: "latlng", "经纬度", "경위도".
_LATITUDE = re.compile("lat|纬|緯|위")
_LONGITUDE = re.compile("lon|lng|经|経|經|경")


def settle_order(
    table: FileTable, columns: list[int], order: Order | None, projected: bool
) -> tuple[Order, tuple[Note, ...]]:
    """The order in the last of some such columns. Those that repeat it may show the order."""
    column = columns[-1]
    shown = _shown_order(table, column, projected)
    for other in columns[:-1]:
        same, reversed_ = (_pairs_agree(table, column, other, step) for step in (1, -1))
        if not (same or reversed_):
            message = "Several columns hold a position each."
            raise choice(Fault.ambiguous_columns, message, {"lat": table.labels_of(columns)})
        if shown is None and (known := _shown_order(table, other, projected)):
            shown = "lat_lon" if (known == "lat_lon") == same else "lon_lat"
    if settled := order or shown:
        return settled, ()
    example, pair = next((cell, p) for cell in table.sample_of(column) if (p := read_pair(cell)))
    if projected:
        message = f"Read {quoted(example)} as easting, then northing. If not, set `order=lat_lon`."
        return "lon_lat", (Note(Warn.order_assumed, message),)
    from_receiver = "gps" in words(table.names[column])
    if pair.like_kml and not (example.startswith("[") or from_receiver):
        message = (
            f"Read {quoted(example)} as longitude, latitude and height, as KML has them. If the "
            "latitude comes first, set `order=lat_lon`."
        )
        return "lon_lat", (Note(Warn.order_assumed, message),)
    if example.startswith("["):
        message = f"{quoted(example)} could give either coordinate first."
        raise choice(Fault.ambiguous_order, message, {"order": ["lat_lon", "lon_lat"]})
    message = f"Read {quoted(example)} as latitude, then longitude. If not, set `order=lon_lat`."
    return "lat_lon", (Note(Warn.order_assumed, message),)


def must_be_longitude(cells: list[str]) -> bool:
    angles = [angle for angle in map(read_angle, cells) if angle]
    return sum(abs(a.degrees) > 90 or a.letter in ("E", "W", "O") for a in angles) > len(angles) / 2


def _shown_order(table: FileTable, column: int, projected: bool) -> Order | None:
    pairs = [pair for pair in map(read_pair, table.sample_of(column)) if pair]
    if all(pair.x_first is not None for pair in pairs):
        return "lon_lat" if pairs[0].x_first else "lat_lon"
    if not projected and must_be_longitude([pair.first for pair in pairs]):
        return "lon_lat"
    if not projected and must_be_longitude([pair.second for pair in pairs]):
        return "lat_lon"
    return _named_order(table.names[column], projected)


def _named_order(name: str, projected: bool) -> Order | None:
    """An "XY" says nothing of degrees: open data portals put the latitude first under that name."""
    parts = words(name)
    kinds = [(vocabulary.LATITUDE, vocabulary.LONGITUDE)]
    if projected:
        kinds.append((vocabulary.NORTHING, vocabulary.EASTING))
    for kind in kinds:
        lat, lon = ([i for i, word in enumerate(parts) if names.within(word)] for names in kind)
        if lat and lon and lat[0] != lon[0]:
            return "lat_lon" if lat[0] < lon[0] else "lon_lat"
    lat_stem, lon_stem = (stem.search(name.casefold()) for stem in (_LATITUDE, _LONGITUDE))
    if lat_stem and lon_stem:
        return "lat_lon" if lat_stem.start() < lon_stem.start() else "lon_lat"
    return None


def _pairs_agree(table: FileTable, first: int, second: int, step: int) -> bool:
    for cells in zip(table.sample_of(first), table.sample_of(second), strict=True):
        one, other = map(read_pair, cells)
        if one and other:
            angles = zip(map(read_angle, one[:2]), map(read_angle, other[:2][::step]), strict=True)
            if not all(a and b and abs(a.degrees - b.degrees) < SAME_DEGREES for a, b in angles):
                return False
    return True
