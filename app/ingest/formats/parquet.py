"""Parquet and GeoParquet, opened in a process of their own: a few bytes can stand for gigabytes."""

import io
import json
from typing import Any

import polars as pl

from app.ingest.formats.child import run_child
from app.ingest.formats.frames import frame_grid
from app.ingest.formats.geo.crs import checked_crs
from app.ingest.formats.geo.reader import GEOMETRY_SHAPE
from app.ingest.formats.grid import Grid
from app.ingest.formats.json_records import GEOMETRY_X, GEOMETRY_Y

_CHILD = "app.ingest.formats.parquet_process"
_ADVICE = "Remove the rows or columns that you do not need."
_WKB_POINT = b"\x01\x01\x00\x00\x00"
_WKB_POINT_BYTES = 21


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and not data[4:5].isalnum()


def parquet_grid(data: bytes) -> Grid:
    """A GeoParquet file's points get the two geometry columns; other shapes stay as WKB."""
    output = io.BytesIO(run_child(_CHILD, None, data, "Parquet file", _ADVICE))
    geometry: dict[str, Any] = json.loads(output.readline())
    frame = pl.read_ipc_stream(output.read())
    name, system = geometry.get("name"), geometry.get("crs")
    if f"{name}.x" in frame.columns:
        frame = frame.rename({f"{name}.x": GEOMETRY_X, f"{name}.y": GEOMETRY_Y})
    elif name in frame.columns and frame[name].dtype == pl.Binary:
        frame = _with_points(frame, name)
    text = system if isinstance(system, str) else json.dumps(system)
    return frame_grid("parquet", frame, crs=checked_crs(text) if system else None)


def _with_points(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    shapes = frame[name]
    is_point = shapes.bin.starts_with(_WKB_POINT) & (shapes.bin.size() == _WKB_POINT_BYTES)
    if not is_point.all():
        return frame.rename({name: GEOMETRY_SHAPE})
    x, y = (shapes.bin.slice(start, 8).bin.reinterpret(dtype=pl.Float64) for start in (5, 13))
    return frame.drop(name).with_columns(
        x.fill_nan(None).alias(GEOMETRY_X), y.fill_nan(None).alias(GEOMETRY_Y)
    )
