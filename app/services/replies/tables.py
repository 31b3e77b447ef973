"""Results as tables, and tables as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import orjson

GEOJSON = "application/geo+json"

# Where a spreadsheet may start a formula: in a cell of ours, or in a part of one if it splits the
# lines at semicolons or tabs and so does not see our quotes.
_PLACES = r"^{0}(?= *[=+\-@\t\r\n])|(?<=[;\t\r\n]){0}(?=[ \"]*[=+\-@])"
_FORMULA, _GUARD = re.compile(_PLACES.format("")), re.compile(_PLACES.format("'"))


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def table_of(columns: Iterable[str], records: Iterable[Mapping[str, object]]) -> Table:
    """The named members of each record."""
    header = list(columns)
    return Table(header, ([record[name] for name in header] for record in records))


def points_of(sites: Iterable[Mapping[str, object]]) -> bytes:
    """GeoJSON (RFC 7946): a point at each `lon` and `lat`, with the other members."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [site["lon"], site["lat"]]},
            "properties": {name: its for name, its in site.items() if name not in ("lon", "lat")},
        }
        for site in sites
    ]
    return orjson.dumps({"type": "FeatureCollection", "features": features})


def to_csv(table: Table) -> str:
    """RFC 4180 text with numbers at full precision, and null as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.header)
    writer.writerows([_cell(value) for value in row] for row in table.rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return _FORMULA.sub("'", value) if isinstance(value, str) else value


def unguarded(cell: str) -> str:
    """A cell of our own CSV without the apostrophes that kept formulas out of it."""
    return _GUARD.sub("", cell)


def decimals_of(prices: Iterable[float | None]) -> int:
    """The places that show every digit of these posted prices."""
    places = (Decimal(repr(price)).normalize().as_tuple().exponent for price in prices if price)
    return -min([0, *map(int, places)])
