"""Parquet and GeoParquet, opened in a process of their own: a few bytes can stand for gigabytes."""

import io
import json
from typing import Any

import numpy as np
import polars as pl
import shapely

from app.ingest.formats.child import run_child
from app.ingest.formats.frames import frame_grid
from app.ingest.formats.geo.crs import checked_crs
from app.ingest.formats.grid import GEOMETRY_SHAPE, GEOMETRY_X, GEOMETRY_Y, Grid

_CHILD = "app.ingest.formats.parquet_process"
_ADVICE = "Remove the rows or columns that you do not need."
_LONGEST_POINT_BYTES = 64
_SHAPES_AT_ONCE = 2**16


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
    if not (shapes.bin.size() <= _LONGEST_POINT_BYTES).all():
        return frame.rename({name: GEOMETRY_SHAPE})
    corners = []
    for start in range(0, len(shapes) or 1, _SHAPES_AT_ONCE):
        part = shapely.from_wkb(
            shapes.slice(start, _SHAPES_AT_ONCE).to_numpy(), on_invalid="ignore"
        )
        if (shapely.get_num_coordinates(part) > 1).any():
            return frame.rename({name: GEOMETRY_SHAPE})
        corners.append(shapely.bounds(part)[:, :2])
    points = pl.DataFrame(np.concatenate(corners), [GEOMETRY_X, GEOMETRY_Y], orient="row")
    return frame.drop(name).with_columns(points.fill_nan(None))
