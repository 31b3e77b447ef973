"""The child process of `parquet`. It writes a line of JSON about the geometry, then Arrow data."""

import io
import json
import sys
from collections.abc import Iterator
from typing import Any

import polars as pl

from app.ingest.formats.child import check_expansion, serve
from app.ingest.formats.frames import column_text
from app.ingest.formats.grid import check_length, check_width

_MAX_DEPTH = 3
_ROWS_AT_ONCE = 2**12
_PER_DAY = {"ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
# From 1970 to the years 1 and 9999, less a day for time zones.
_CALENDAR_DAYS = -719_161, 2_932_896
_WIDE = r"[\x{10000}-\x{10FFFF}]"


def _geometry(metadata: dict[str, str]) -> dict[str, Any]:
    """The name and the coordinate system of a GeoParquet file's main geometry."""
    if "geo" not in metadata:
        return {}
    described = json.loads(metadata["geo"])
    name = described["primary_column"]
    return {"name": name, "crs": described["columns"][name].get("crs")}


def _convert(_: None, data: bytes) -> Iterator[bytes]:
    geometry = _geometry(pl.read_parquet_metadata(io.BytesIO(data)))
    yield json.dumps(geometry).encode() + b"\n"
    table = pl.scan_parquet(io.BytesIO(data))
    check_length(table.select(pl.len()).collect().item())
    frame = table.collect()
    frame = frame.with_columns(
        column.ext.storage() for column in frame if isinstance(column.dtype, pl.BaseExtension)
    )
    for _depth in range(_MAX_DEPTH):
        frame = frame.unnest(pl.selectors.struct(), separator=".")
    check_width(frame.width)
    _check_size(frame, geometry.get("name"))
    frame = frame.with_columns(map(_in_calendar, frame.select(pl.selectors.temporal())))
    # On their way to text, nested values take many times its size. Here that has a limit.
    frame = frame.with_columns(_written_out(column) for column in frame if column.dtype.is_nested())
    frame = frame.with_columns(pl.selectors.categorical().cast(str), pl.selectors.enum().cast(str))
    _check_size(frame, geometry.get("name"))
    yield frame.write_ipc_stream(None).getvalue()


def _check_size(frame: pl.DataFrame, shapes: str | None) -> None:
    """Binary values become hexadecimal, but as in any geographic file, shapes count as they are."""
    size = 0
    for column in frame:
        size += _size(column) * (2 if column.dtype == pl.Binary and column.name != shapes else 1)
        check_expansion(size)
        if column.dtype == pl.String:
            # Python takes four bytes for each character of a text that has one such as an emoji.
            size += 3 * _total(column.filter(column.str.contains(_WIDE)).str.len_chars())
    check_expansion(size)


def _size(values: pl.Series) -> int:
    """The least that the values take as text. In Arrow's form many can share one long text."""
    kind = values.dtype
    if isinstance(kind, pl.BaseExtension):
        return _size(values.ext.storage())
    if kind == pl.Map:
        return _size(values.map.entries())
    size = len(values)
    if kind in (pl.List, pl.Array):
        items = values.explode(empty_as_null=False, keep_nulls=False)
        size += len(", ") * len(items) + _size(items)
    elif kind == pl.Struct:
        present = values.drop_nulls().struct.unnest()
        size += sum(len(field.name) * len(field) + _size(field) for field in present)
    elif kind in (pl.Categorical, pl.Enum):
        size += _total(values.cat.len_bytes())
    elif kind in (pl.String, pl.Binary):
        size += _total(values.cast(pl.Binary).bin.size())
    return size


def _total(lengths: pl.Series) -> int:
    return int(lengths.cast(pl.Int64).sum())


def _in_calendar(column: pl.Series) -> pl.Series:
    """Blank the dates and times that cannot be written, such as a database's "infinity"."""
    unit = getattr(column.dtype, "time_unit", "ns")
    days = column.to_physical() / (1 if column.dtype == pl.Date else _PER_DAY[unit])
    first, last = (0, 1) if column.dtype == pl.Time else _CALENDAR_DAYS
    return pl.select(pl.when(days.is_between(first, last, "left")).then(column)).to_series()


def _written_out(column: pl.Series) -> pl.Series:
    starts = range(0, len(column) or 1, _ROWS_AT_ONCE)
    parts = [column_text(column.slice(start, _ROWS_AT_ONCE)) for start in starts]
    return pl.concat(parts).alias(column.name)


if __name__ == "__main__":
    sys.exit(serve(_convert))
