"""A run of rows held by columns, the form in which the bulk of a file is read."""

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.ingest.notes import RowNumbers

_BATCH_CELLS = 200_000


class Block(NamedTuple):
    """`cells` has the columns asked for, untrimmed and without nulls. Empty rows may be missing.

    `long` marks the rows that may hold something beyond the table's width, and `row` gives every
    cell of the row at a position, for the few that need a closer look.
    """

    numbers: RowNumbers
    cells: dict[int, pl.Series]
    long: NDArray[np.bool_]
    row: Callable[[int], list[str]]


Blocks = Generator[Block, None, None]


def batched(rows: Iterable[tuple[int, list[str]]], columns: Sequence[int], width: int) -> Blocks:
    """Blocks from a format that can only be read row by row."""
    batch: list[tuple[int, list[str]]] = []
    size = 0
    for row in rows:
        if any(row[1]):
            batch.append(row)
            size += len(row[1]) + len(columns)
        if size > _BATCH_CELLS:
            yield _block(batch, columns, width)
            batch, size = [], 0
    if batch:
        yield _block(batch, columns, width)


def _block(batch: list[tuple[int, list[str]]], columns: Sequence[int], width: int) -> Block:
    numbers, rows = zip(*batch, strict=True)
    cells = {
        column: pl.Series(
            [row[column] if column < len(row) else "" for row in rows], dtype=pl.String
        )
        for column in columns
    }
    long = np.array([len(row) > width and any(row[width:]) for row in rows])
    return Block(np.array(numbers, dtype=np.int64), cells, long, rows.__getitem__)
