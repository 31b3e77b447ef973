"""A table that a library has read into typed columns, as a grid."""

import polars as pl

from app.ingest.formats.grid import Format, Grid, Rows, number_text
from app.ingest.notes import Note


def frame_grid(
    format: Format,
    frame: pl.DataFrame,
    sheet: str | None = None,
    crs: str | None = None,
    notes: tuple[Note, ...] = (),
) -> Grid:
    """Rows are numbered from 1. Binary values, such as WKB, become hexadecimal text."""

    def rows() -> Rows:
        for number, values in enumerate(frame.iter_rows(), start=1):
            yield number, [_text(value) for value in values]

    return Grid(format, rows, sheet=sheet, names=frame.columns, crs=crs, notes=notes)


def _text(value: object) -> str:
    if isinstance(value, float):
        return number_text(value)
    return value.hex() if isinstance(value, bytes) else "" if value is None else str(value)
