"""A table that a library has read into typed columns, as a grid."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from app.ingest.formats.blocks import Block, Blocks
from app.ingest.formats.grid import Format, Grid, Rows

_ROWS_AT_ONCE = 500
_BLOCK_ROWS = 2**17


def frame_grid(format: Format, frame: pl.DataFrame, crs: str | None) -> Grid:
    """Rows are numbered from 1. Binary values, such as WKB, become hexadecimal text."""
    rows, blocks = partial(_rows, frame), partial(_blocks, frame)
    return Grid(format, rows, blocks, names=frame.columns, crs=crs)


def _rows(frame: pl.DataFrame) -> Rows:
    for start in range(0, frame.height, _ROWS_AT_ONCE):
        columns = [column_text(column).to_list() for column in frame.slice(start, _ROWS_AT_ONCE)]
        yield from enumerate(map(list, zip(*columns, strict=True)), start + 1)


def _blocks(frame: pl.DataFrame, columns: Sequence[int], width: int) -> Blocks:
    for start in range(0, frame.height, _BLOCK_ROWS):
        part = frame.slice(start, _BLOCK_ROWS)
        yield Block(
            np.arange(part.height) + start + 1,
            {column: column_text(part.to_series(column)) for column in columns},
            np.zeros(part.height, dtype=bool),
            partial(_rough_row, part),
        )


def _rough_row(frame: pl.DataFrame, position: int) -> list[str]:
    return ["" if value is None else str(value) for value in frame.row(position)]


def column_text(values: pl.Series) -> pl.Series:
    """What `number_text` and `clock_text` write, for a whole column."""
    kind = values.dtype
    if kind.is_float() or kind.is_decimal():
        text = values.cast(pl.String).str.strip_suffix(".0")
        text = text.zip_with(text.str.slice(-4, 1).ne_missing("."), text + "0")
    elif kind == pl.Duration:
        text = column_text(values.dt.total_milliseconds() / 1000) + " s"
    elif kind == pl.Binary:
        text = values.bin.encode("hex")
    elif kind.is_nested():
        text = pl.Series([None if v is None else str(v) for v in values.to_list()], dtype=pl.String)
    else:
        text = values.cast(pl.String)
    return text.fill_null("")
