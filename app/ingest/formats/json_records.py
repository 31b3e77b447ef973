"""GeoJSON, JSON arrays of records and JSON lines, as a table with a row for each record."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from app.codes import Fault
from app.ingest.formats.blocks import Block, Blocks
from app.ingest.formats.decoding import Text
from app.ingest.formats.grid import GEOMETRY_SHAPE, GEOMETRY_X, GEOMETRY_Y, Grid, Rows
from app.ingest.formats.json_batches import Batch, Numbered, Record, cell_text, check_size
from app.ingest.formats.json_pages import page_notes
from app.ingest.formats.json_scanner import FILLER, Scanner
from app.ingest.formats.overpass import Elements, is_element
from app.ingest.notes import refusal

_BATCH_RECORDS = 2**14
_SHAPE_MEMBERS = frozenset({"coordinates", "geometries", "rings", "paths", "points"})


def is_json(text: Text) -> bool:
    return bool(re.match(FILLER.pattern + r'(?:(\[\s*)?\{\s*["}]|\[\s*\[)', text.head(4096)))


def json_grid(text: Text) -> Grid:
    """A feature's point is in two geometry columns, and any other shape in a third, as JSON.

    An array of arrays is like a sheet: any header is one of its rows.
    """
    batches: list[Batch] = []
    names: dict[str, None] = {}
    count, elements = 0, Elements()
    with text.open() as stream:
        scanner = Scanner(stream)
        rows = _table_rows(scanner, elements, text)
        while batch := Batch.of(list(islice(rows, _BATCH_RECORDS))):
            batches.append(batch)
            names.update(dict.fromkeys(batch.names))
            count += len(batch.numbers)
            check_size(count, len(names))
    return Grid(
        "json",
        partial(_rows, batches, list(names)),
        partial(_blocks, batches, list(names)),
        names=None if 0 < count == scanner.unnamed else list(names),
        crs=_crs(scanner.envelope),
        notes=(*page_notes(scanner.envelope, batches), *elements.notes),
    )


def _rows(batches: list[Batch], names: list[str]) -> Rows:
    for batch in batches:
        yield from zip(
            batch.numbers.tolist(), map(list, batch.frame(names).iter_rows()), strict=False
        )


def _blocks(batches: list[Batch], names: list[str], columns: Sequence[int], width: int) -> Blocks:
    for batch in batches:
        yield _block(batch, names, columns)


def _block(batch: Batch, names: list[str], columns: Sequence[int]) -> Block:
    whole = cache(partial(batch.frame, names))
    cells = {column: batch.column(names[column]) for column in columns}
    none = np.zeros(len(batch.numbers), bool)
    return Block(batch.numbers, cells, none, lambda position: list(whole().row(position)))


def _crs(members: Record) -> str | None:
    """GeoJSON's `crs`, or the `spatialReference` of an ArcGIS service."""
    reference, member = members.get("spatialReference"), members.get("crs")
    if isinstance(reference, dict) and (code := reference.get("latestWkid", reference.get("wkid"))):
        return f"ESRI:{code}" if len(cell_text(code)) > 5 else cell_text(code)
    properties = member.get("properties") if isinstance(member, dict) else None
    if isinstance(properties, dict):
        return cell_text(properties.get("name") or properties.get("code") or properties.get("href"))
    return None if member is None else cell_text(member)


def _table_rows(scanner: Scanner, elements: Elements, text: Text) -> Iterator[Numbered]:
    number = 0
    try:
        for number, record in enumerate(scanner.records(), start=1):
            if "type" not in record and "geometry" not in record:
                yield number, record
            elif "elements" in scanner.envelope and is_element(record):
                yield from elements.add(number, record)
            else:
                yield from ((number, row) for row in _feature_rows(record))
        yield from elements.remaining()
    except (ValueError, RecursionError) as error:
        cause = error.msg if isinstance(error, json.JSONDecodeError) else "a value is too large"
        message = f"The JSON is malformed or cut short after record {number}: {cause}."
        if text.notes:
            message += f" It was decoded as {text.encoding}; if that is wrong, set `encoding`."
        raise refusal(Fault.damaged_file, message) from error


def _feature_rows(record: Record) -> list[Record]:
    """A row for each point of a feature. Any other record is a row as it stands."""
    geometry = record.get("geometry")
    has_shape = isinstance(geometry, dict) and not _SHAPE_MEMBERS.isdisjoint(geometry)
    if record.get("type") != "Feature" and not has_shape:
        return [record]
    cells = record.get("properties")
    if not isinstance(cells, dict):
        cells = {k: v for k, v in record.items() if k not in ("type", "geometry", "properties")}
    if points := _points(geometry):
        return [cells | {GEOMETRY_X: x, GEOMETRY_Y: y} for x, y in points]
    shape = {GEOMETRY_SHAPE: json.dumps(geometry)} if has_shape else {}
    return [cells | {GEOMETRY_X: None, GEOMETRY_Y: None} | shape]


def _points(geometry: Any) -> list[list[Any]]:
    """The positions of a Point, a MultiPoint or those in a collection; none for other shapes."""
    if not isinstance(geometry, dict):
        return []
    if isinstance(members := geometry.get("geometries"), list):
        return [point for member in members for point in _points(member)]
    coordinates = geometry.get("coordinates", geometry.get("points"))
    if not isinstance(coordinates, list):
        return []
    several = "points" in geometry or str(geometry.get("type")).lower() == "multipoint"
    points = coordinates if several else [coordinates]
    pairs = [point[:2] for point in points if isinstance(point, list) and len(point) >= 2]
    return [pair for pair in pairs if not isinstance(pair[0], list)]
