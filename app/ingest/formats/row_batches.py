"""Rows on their way from a child process, as lines of JSON that each hold a batch.

A batch is bounded in bytes as well as in cells, and the parent expands one at a time.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import orjson

from app import limits
from app.ingest.formats.grid import Format, Grid, Row, Rows
from app.ingest.notes import oversized

if TYPE_CHECKING:
    from app.ingest.formats.blocks import Blocks

_BATCH_BYTES = 2**22
# What holding a cell costs beyond its text.
_CELL_BYTES = 32


def line(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_APPEND_NEWLINE)


def batch_lines(rows: Iterable[Row]) -> Iterator[bytes]:
    batch: list[Row] = []
    size = 0
    for row in rows:
        length = sum(map(len, row[1]))
        if length > limits.MAX_ROW_BYTES:
            message = f"Row {row[0]:,} holds more than {limits.MAX_ROW_BYTES / 2**20:g} MiB."
            raise oversized(message)
        batch.append(row)
        size += length + _CELL_BYTES * (len(row[1]) + 1)
        if size > _BATCH_BYTES:
            yield line(batch)
            batch, size = [], 0
    yield line(batch)


def lines_of(output: bytes) -> Iterator[memoryview]:
    """The lines, without copying them."""
    start = 0
    while end := output.find(b"\n", start) + 1:
        yield memoryview(output)[start:end]
        start = end


def batch_grid(format: Format, batches: Sequence[memoryview], **about: Any) -> Grid:
    """`about` holds further fields of the grid."""
    return Grid(format, partial(_rows, batches), partial(_blocks, batches), **about)


def _rows(batches: Sequence[memoryview]) -> Rows:
    for batch in batches:
        yield from orjson.loads(batch)


def _blocks(batches: Sequence[memoryview], columns: Sequence[int], width: int) -> "Blocks":
    from app.ingest.formats.blocks import batched  # The child has no use for Polars.

    for batch in batches:
        yield from batched(orjson.loads(batch), columns, width)
