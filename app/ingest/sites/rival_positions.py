"""A table with a latitude and a longitude, and also a field that holds a whole position."""

import math
from statistics import median
from typing import NamedTuple

from app.codes import Fault, Warn
from app.ingest.notes import Note, choice, quoted
from app.ingest.sites.axes import sampled_degrees
from app.ingest.sites.coordinate_order import Order
from app.ingest.sites.misnamed import is_fine
from app.ingest.tables.angles import SAME_DEGREES, read_angle, read_pair
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words

CAMERA = Words("camera cam look lookat viewpoint viewport")

# What KML says of its camera besides the position.
_CAMERA_SETTINGS = (Words("heading"), Words("tilt"), Words("range roll"))
_KML_FIELD = Words("coordinates point")


class Rival(NamedTuple):
    """A field of positions, its likelier order, and how many degrees it lies from the columns."""

    column: int
    order: Order
    gap: float


def weigh_rivals(
    table: Table, lat: int, lon: int, fields: list[int]
) -> tuple[Rival | None, list[Note]]:
    """The field to read instead of the two columns, which is so only if they are a camera's."""
    both = " and ".join(map(quoted, table.labels_of([lat, lon])))
    named_camera = CAMERA.within(table.names[lat])
    has_settings = all(any(map(setting.within, table.names)) for setting in _CAMERA_SETTINGS)
    rivals = [rival for column in fields if (rival := _rival(table, column, lat, lon))]
    # Antennas have a heading, a tilt and a range too, so the field must look like KML's.
    from_kml = rivals and (
        _in_kml_form(table, rivals[-1].column) or _KML_FIELD.within(table.names[rivals[-1].column])
    )
    if rivals and (named_camera or (has_settings and from_kml)):
        message = (
            f"Read the positions in {quoted(table.labels[rivals[-1].column])}. {both} look like "
            "the position of a map's camera; if they are the sites', set `lat` and `lon`."
        )
        return rivals[-1], [Note(Warn.columns_assumed, message)]
    if others := [rival.column for rival in rivals if rival.gap > SAME_DEGREES]:
        other = quoted(table.labels[others[0]])
        if _in_kml_form(table, others[0]):
            message = f"{other} holds other positions than {both}, which in KML are a camera's."
            raise choice(
                Fault.ambiguous_columns, message, {"lat": table.labels_of([others[0], lat])}
            )
        if max(rival.gap for rival in rivals) > 1 and not all(
            is_fine(table, c) for c in (lat, lon)
        ):
            message = f"{other} holds other positions than {both}, which have few decimals."
            raise choice(
                Fault.ambiguous_columns, message, {"lat": table.labels_of([others[0], lat])}
            )
        message = f"Read {both}. {other} holds other positions; to read those, set `lat` to it."
    elif named_camera:
        message = f"Read {both}, which look like the position of a camera rather than a site."
    else:
        return None, []
    return None, [Note(Warn.columns_assumed, message)]


def _in_kml_form(table: Table, column: int) -> bool:
    return table.mostly(column, lambda cell: (pair := read_pair(cell)) and pair.like_kml)


def _rival(table: Table, column: int, lat: int, lon: int) -> Rival | None:
    gaps: dict[Order, list[float]] = {"lat_lon": [], "lon_lat": []}
    columns = table.sample_of(column), sampled_degrees(table, lat), sampled_degrees(table, lon)
    for cell, y, x in zip(*columns, strict=True):
        pair = read_pair(cell)
        a, b = (read_angle(pair.first), read_angle(pair.second)) if pair else (None, None)
        if a and b and abs(a.degrees) + abs(b.degrees) <= 360 and not math.isnan(x + y):
            gaps["lat_lon"].append(max(abs(a.degrees - y), abs(b.degrees - x)))
            gaps["lon_lat"].append(max(abs(a.degrees - x), abs(b.degrees - y)))
    readings = [Rival(column, order, median(found)) for order, found in gaps.items() if found]
    return min(readings, key=lambda rival: rival.gap, default=None)
