"""GeoJSON, JSON arrays of records and JSON lines, decoded one record at a time."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO, Any

from app import limits
from app.ingest.formats.decoding import Text
from app.ingest.formats.grid import Grid, Rows, number_text
from app.ingest.notes import refusal

GEOMETRY_X, GEOMETRY_Y = "geometry.x", "geometry.y"

_MAX_RECORD_CHARACTERS = 4 * 2**20
_MAX_CELLS = 100_000_000
_MAX_DEPTH = 3
# What stands between values, with the comments and code fences that pasted text brings along.
_FILLER = re.compile(r"(?:[\s,:\x1e]++|(?://|#|```).*+)*+")
_DECODER = json.JSONDecoder(strict=False)
_RECORD_LISTS = {"features", "elements", "records", "results", "items", "rows", "data"}

Record = dict[str, Any]


def is_json(text: Text) -> bool:
    return bool(re.match(_FILLER.pattern + r'(\[\s*)?\{\s*["}]|\[\s*\[', text.head(4096)))


def json_grid(text: Text) -> Grid:
    """A table with a row per record; a feature's point is in the two geometry columns."""
    members: Record = {}
    names: dict[str, None] = {}
    for count, (_, cells) in enumerate(_flat_records(text, members), start=1):
        names.update(dict.fromkeys(cells))
        too_wide = len(names) > limits.MAX_UPLOAD_COLUMNS
        if too_wide or count > limits.MAX_UPLOAD_ROWS or count * len(names) > _MAX_CELLS:
            raise refusal("too_many_rows", "The JSON file has too many records or properties.")
    columns = list(names)
    return Grid("json", partial(_rows, text, columns), names=columns, crs=_crs(members))


def _rows(text: Text, names: list[str]) -> Rows:
    for number, cells in _flat_records(text, {}):
        yield number, [cells.get(name, "") for name in names]


def _crs(members: Record) -> str | None:
    """GeoJSON's `crs`, or the `spatialReference` of an ArcGIS service."""
    reference, member = members.get("spatialReference"), members.get("crs")
    if isinstance(reference, dict) and (code := reference.get("latestWkid", reference.get("wkid"))):
        return f"ESRI:{code}" if len(_cell(code)) > 5 else _cell(code)
    properties = member.get("properties") if isinstance(member, dict) else None
    if isinstance(properties, dict):
        return _cell(properties.get("name") or properties.get("code") or properties.get("href"))
    return None if member is None else _cell(member)


def _flat_records(text: Text, members: Record) -> Iterator[tuple[int, dict[str, str]]]:
    number = 0
    with text.open() as stream:
        try:
            for number, record in enumerate(_Scanner(stream).records(members), start=1):
                for cells in _flatten_record(record):
                    yield number, cells
        except (ValueError, RecursionError) as error:
            cause = error.msg if isinstance(error, json.JSONDecodeError) else "a value is too large"
            message = f"The JSON is malformed or cut short after record {number}: {cause}."
            raise refusal("damaged_file", message) from error


def _flatten_record(record: Record) -> Iterator[dict[str, str]]:
    geometry = record.get("geometry")
    has_shape = isinstance(geometry, dict) and "coordinates" in geometry
    if record.get("type") != "Feature" and not has_shape:
        yield dict(_flatten(record, "", 1))
        return
    properties = record.get("properties")
    cells = dict(_flatten(properties, "", 1)) if isinstance(properties, dict) else {}
    for x, y in _points(geometry) or [[None, None]]:
        yield cells | {GEOMETRY_X: _cell(x), GEOMETRY_Y: _cell(y)}


def _points(geometry: Any) -> list[list[Any]]:
    """The positions of a Point or a MultiPoint; none for a line or an area."""
    coordinates = geometry.get("coordinates") if isinstance(geometry, dict) else None
    if not isinstance(coordinates, list):
        return []
    points = coordinates if str(geometry.get("type")).lower() == "multipoint" else [coordinates]
    pairs = [point[:2] for point in points if isinstance(point, list) and len(point) >= 2]
    return [pair for pair in pairs if not isinstance(pair[0], list)]


def _flatten(record: Record, prefix: str, depth: int) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _MAX_DEPTH and value.get("type") != "Point":
            yield from _flatten(value, f"{prefix}{key[:100]}.", depth + 1)
        else:
            yield _cell(prefix + key), _cell(value)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # An escape can spell half a surrogate pair, which no reply could carry.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else json.dumps(value)


class _Scanner:
    """Walks the outer arrays and objects itself, so that only one record is ever decoded."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self._window = ""
        self._at = 0
        self._exhausted = False

    def records(self, members: Record) -> Iterator[Record]:
        """Yield the records; put the other members of the outer object in `members`."""
        first = True
        while opening := self._peek():
            if opening == "[":
                yield from self._array(None)
            elif opening == "{":
                members.clear()
                yield from self._object(members, first)
            else:
                raise json.JSONDecodeError("Expecting an object or an array", "", 0)
            first = False

    def _object(self, members: Record, first: bool) -> Iterator[Record]:
        self._at += 1
        wraps_records = False
        while self._peek() != "}":
            key = str(self._value())
            holds_records = key.lower() in _RECORD_LISTS and self._peek() == "["
            if holds_records:
                wraps_records = True
                yield from self._array(members.get("columns"))
            elif len(members) < limits.MAX_UPLOAD_COLUMNS:
                members[key] = self._value()
            else:
                raise ValueError
        self._at += 1
        if not wraps_records:
            yield from _records_within(members) if first and not self._peek() else [dict(members)]

    def _array(self, names: Any) -> Iterator[Record]:
        """Rows that are arrays take their names from `names`, or else are numbered."""
        self._at += 1
        while self._peek() != "]":
            value = self._value()
            if isinstance(value, list):
                keys = names if isinstance(names, list) else range(1, len(value) + 1)
                value = dict(zip(map(_cell, keys), value, strict=False))
            if not _is_record(value):
                raise json.JSONDecodeError("Expecting an object", "", 0)
            yield value
        self._at += 1

    def _peek(self) -> str:
        while True:
            if not self._exhausted and len(self._window) - self._at < _MAX_RECORD_CHARACTERS:
                more = self._stream.read(_MAX_RECORD_CHARACTERS)
                self._window, self._at = self._window[self._at :] + more, 0
                self._exhausted = not more
            filler = _FILLER.match(self._window, self._at)
            if filler is None or filler.end() == self._at:
                return self._window[self._at : self._at + 1]
            self._at = filler.end()

    def _value(self) -> Any:
        self._peek()
        try:
            value, self._at = _DECODER.raw_decode(self._window, self._at)
        except json.JSONDecodeError as error:
            if error.pos - self._at < _MAX_RECORD_CHARACTERS / 2 or self._exhausted:
                raise
            message = "A value in the JSON is too large. Upload the list of records alone, or CSV."
            raise refusal("row_too_long", message) from error
        return value


def _records_within(members: Record) -> Iterable[Record]:
    """The records of a file's only object: in its one list, in a wrapper, by key, or by column."""
    values = list(members.values())
    inner = [value for value in values if _is_record(value)]
    wrapped = [v for value in inner for key, v in value.items() if key.lower() in _RECORD_LISTS]
    for found in (values, wrapped):
        lists = [v for v in found if v and isinstance(v, list) and _is_record(v[0])]
        if len(lists) == 1:
            return filter(_is_record, lists[0])
    if len(inner) < max(len(values), 2):
        return [dict(members)]
    if all(map(str.isdecimal, inner[0])):
        return ({name: column.get(row) for name, column in members.items()} for row in inner[0])
    return ({"key": key} | record for key, record in members.items())


def _is_record(value: Any) -> bool:
    return isinstance(value, dict)
