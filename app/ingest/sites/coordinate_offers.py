"""What to say when the coordinates are not clear: the columns that could hold them, or why none."""

import re
from collections.abc import Iterable

from app.codes import Fault
from app.errors import InvalidInputError
from app.ingest.formats.grid import GEOMETRY_SHAPE
from app.ingest.notes import choice, listing, quoted, refusal
from app.ingest.sites.axes import LAT, LON, sampled_sizes
from app.ingest.sites.column_names import names_other_quantity
from app.ingest.sites.file_kinds import other_kind
from app.ingest.tables.angles import read_pair
from app.ingest.tables.header import is_value
from app.ingest.tables.table import FileTable

ONLY_POINTS = "Only points are read, not lines or areas. Use `POST /demand-maps` for areas."

_LEAST_METRES = 10_000
_CONVERT = "Convert them to latitude and longitude, or to eastings and northings and set `crs`."
# Notations of a place that are recognised only so that the refusal can name them.
_UNREAD = (
    (
        "grid references",
        r"(?:[HNOST][A-HJ-Z]|\d\d?[C-X] ?[A-Z]{2}) ?(?:(?:\d\d){3,5}|\d{3,5} \d{3,5})"
        r"|[A-HJ-Z] ?\d{3,5} \d{3,5}|\d\d? ?[C-X] \d{6}\S* \d{7}\S*",
        _CONVERT,
    ),
    ("plus codes", r"[2-9CFGHJMPQRVWX]{4,8}\+[2-9CFGHJMPQRVWX]{2,3}\b.*", _CONVERT),
    ("lines or areas in WKT", r"(?i)(?:SRID=\d+;)?(?:MULTI)?(?:POLYGON|LINESTRING).*", ONLY_POINTS),
    ("lines or areas in WKB", r"(?i)(?:\\x|0x)?010[2356]0[0-9a-f]{60,}", ONLY_POINTS),
)


def check_notation(table: FileTable, columns: Iterable[int]) -> None:
    """Refuse a column that gives places in a notation which is not read."""
    for column in columns:
        for notation, pattern, advice in _UNREAD:
            matches = re.compile(pattern).fullmatch
            if table.mostly(column, matches):
                example = next(filter(matches, table.sample_of(column)))
                message = (
                    f"The column {table.cited(column)} holds {notation}, such as "
                    f"{quoted(example)}, which cannot be used. {advice}"
                )
                raise refusal(Fault.no_coordinates, message)


def may_be_coordinate(table: FileTable, column: int, projected: bool = False) -> bool:
    """Whether a column is named like a coordinate, or has the digits of one and no other name."""
    name = table.names[column]
    if not table.mostly(column, is_value):
        return False
    if LAT.names(name) or LON.names(name):
        return True
    if names_other_quantity(name):
        return False
    sizes = sampled_sizes(table, column)
    fine = sum(size >= _LEAST_METRES or round(size, 1) != size for size in sizes)
    return projected or not sizes or fine > len(sizes) / 4


def undecided(
    table: FileTable, lats: list[int], lons: list[int], projected: bool
) -> InvalidInputError:
    possible = [c for c in table.filled_columns if may_be_coordinate(table, c, projected)]
    if len(possible) < 2 and not any(table.mostly(column, read_pair) for column in possible):
        return _none_found(table)
    candidates = {
        option: table.labels_of(found if len(found) > 1 else possible)
        for option, found in (("lat", lats), ("lon", lons))
        if len(found) != 1 or lats == lons
    }
    message = "The file does not make clear which columns hold the latitude and the longitude."
    return choice(Fault.ambiguous_columns, message + other_kind(table), candidates)


def _none_found(table: FileTable) -> InvalidInputError:
    check_notation(table, table.filled_columns)
    if GEOMETRY_SHAPE in table.names:
        return refusal(Fault.no_coordinates, f"The file holds no points. {ONLY_POINTS}")
    names = listing(table.labels_of(table.filled_columns), 20)
    message = f"No two columns look like coordinates. The table has {names}.{other_kind(table)}"
    if sum(table.mostly(column, is_value) for column in table.filled_columns) > 1:
        message += " If two of them are, or begin with their degrees, set `lat` and `lon`."
    return refusal(Fault.no_coordinates, message)
