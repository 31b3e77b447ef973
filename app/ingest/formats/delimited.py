"""CSV and its relatives: the first rows by the `csv` module, and the bulk by Polars.

Polars reads only text whose quotation marks follow the standard. The more forgiving `csv` module
mends the other lines, or failing that reads their whole piece, so every row reads as it would have.
"""

import csv
import io
import math
import re
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import IO, NamedTuple

import numpy as np
import polars as pl

from app.core.arrays import Indices
from app.ingest.formats.blocks import Block, Blocks, batched
from app.ingest.formats.decoding import Text
from app.ingest.formats.dialects import (
    MAX_ROW_CHARACTERS,
    Dialect,
    check_quotes_closed,
    number_field,
    split_rows,
)
from app.ingest.formats.grid import Grid, Rows

# Wide selections are read in shorter pieces, since even an absent cell takes memory.
PIECE_CHARACTERS = 2**20
_COLUMNS_PER_PIECE = 12
_MAX_FIELDS = 2**16
_MAX_QUOTED_LINES = 1000
_QUOTE, _NEWLINE = b'"\n'


class _Piece(NamedTuple):
    """Whole rows of text. `marks` are the offsets of the bytes that end fields, `ends` the
    positions among those of the ones that end rows."""

    data: bytes
    marks: Indices
    ends: Indices
    quoted: bool


def delimited_grid(text: Text, dialect: Dialect) -> Grid:
    rows, blocks = partial(_rows, text, dialect), partial(_blocks, text, dialect)
    return Grid("delimited", rows, blocks, separator=dialect.separator)


def _open(text: Text, dialect: Dialect) -> IO[str]:
    stream = text.open()
    for _ in range(dialect.skipped_lines):
        stream.readline()
    return stream


def _lines(stream: IO[str], dialect: Dialect) -> Iterator[str]:
    while line := stream.readline(MAX_ROW_CHARACTERS + 1):
        yield dialect.prepared(line)


def _rows(text: Text, dialect: Dialect) -> Rows:
    with _open(text, dialect) as stream:
        lines = _lines(stream, dialect)
        yield from split_rows(lines, dialect.delimiter, dialect.skipped_lines, math.inf)


def _blocks(text: Text, dialect: Dialect, columns: Sequence[int], width: int) -> Blocks:
    number, delimiter = dialect.skipped_lines, dialect.delimiter
    characters = math.ceil(PIECE_CHARACTERS / math.ceil(len(columns) / _COLUMNS_PER_PIECE))
    with _open(text, dialect) as stream:
        while lines := _next_lines(stream, dialect, characters):
            piece = _indexed(lines, delimiter) or _indexed(_requoted(lines, delimiter), delimiter)
            if piece:
                yield _block(piece, delimiter, number, columns, width)
                number += len(piece.ends)
            else:
                all_lines = chain(io.StringIO(lines), _lines(stream, dialect))
                rows = split_rows(all_lines, delimiter, number, lines.count("\n"))
                number = yield from _batched(rows, columns, width)


def _batched(rows: Rows, columns: Sequence[int], width: int) -> Generator[Block, None, int]:
    """Returns the number of the last row, which may be an empty one."""
    last = 0

    def counted() -> Rows:
        nonlocal last
        for row in rows:
            last = row[0]
            yield row

    yield from batched(counted(), columns, width)
    return last


def _next_lines(stream: IO[str], dialect: Dialect, characters: int) -> str:
    """About so many characters, to the end of a line and, if that is near, of a quoted cell."""
    parts = [stream.read(characters), stream.readline(MAX_ROW_CHARACTERS + 1)]
    if not parts[0]:
        return ""
    quotes = (parts[0].count('"') if '"' in parts[0] else 0) + parts[1].count('"')
    while quotes % 2 and parts[-1].endswith("\n") and len(parts) < _MAX_QUOTED_LINES:
        parts.append(stream.readline(MAX_ROW_CHARACTERS + 1))
        quotes += parts[-1].count('"')
    lines = dialect.prepared("".join(parts))
    return lines if lines.endswith("\n") else lines + "\n"


def _requoted(lines: str, delimiter: str) -> str:
    """The same rows with standard quotation marks; unchanged if a cell runs over several lines."""
    edge = f"\\x{ord(delimiter):02x}"
    field = f'(?:"(?:[^"]|"")*"|[^"{edge}]*)'
    each = pl.Series(lines.split("\n"))
    odd = (~each.str.contains(f"^{field}(?:{edge}{field})*$")).arg_true()
    mended = []
    try:
        for cells in csv.reader(
            [*each.gather(odd), ""], delimiter=delimiter, skipinitialspace=True
        ):
            mended.append(delimiter.join('"' + cell.replace('"', '""') + '"' for cell in cells))
    except csv.Error:
        return lines
    return (
        "\n".join(each.scatter(odd, mended[:-1]).to_list()) if len(mended) > len(odd) > 0 else lines
    )


def _indexed(lines: str, delimiter: str) -> _Piece | None:
    """Where the fields and rows end; None if Polars would not read them as `csv` does."""
    if delimiter == " " and ("  " in lines or "\n " in lines or lines[0] == " "):
        if '"' in lines:
            return None
        lines = re.sub(r"(?m)^ +|(?<= ) +", "", lines)
    # The empty first line keeps Polars from taking the first bytes for a sign of compression.
    data = b"\n" + lines.encode()
    codes = np.frombuffer(data, np.uint8)
    is_mark = (codes == ord(delimiter)) | (codes == _NEWLINE)
    quoted = False
    if b'"' in data:
        is_quote = codes == _QUOTE
        quotes = np.flatnonzero(is_quote)
        beside = np.concatenate([quotes[::2] - 1, quotes[1::2] + 1])
        quoted = len(quotes) % 2 == 0 and bool((is_mark[beside] | is_quote[beside]).all())
        if quoted:
            is_mark &= ~np.logical_xor.accumulate(is_quote)
        elif is_mark[quotes - 1].any() or (codes[quotes - 1] == ord(" ")).any():
            return None
    marks = np.flatnonzero(is_mark)
    ends = np.flatnonzero(codes[marks] == _NEWLINE)
    if np.diff(ends).max() > _MAX_FIELDS or np.diff(marks[ends]).max() > MAX_ROW_CHARACTERS:
        return None
    return _Piece(data, marks, ends[1:], quoted)


def _block(piece: _Piece, delimiter: str, number: int, columns: Sequence[int], width: int) -> Block:
    data, marks, ends, quoted = piece
    fields = np.diff(ends, prepend=0)
    starts, stops = marks[ends - fields] + 1, marks[ends]

    def row(position: int) -> list[str]:
        return next(csv.reader([data[starts[position] : stops[position]].decode()], dialect))

    dialect = csv.reader([], delimiter=delimiter, skipinitialspace=True).dialect
    if quoted and data.count(b"\n") > len(ends) + 1:
        for position in _swallowing_suspects(piece, delimiter):
            check_quotes_closed(number + 1 + position, row(position), delimiter)
    surplus = np.maximum(fields - width, 0)
    long = stops - marks[ends - surplus] > surplus
    frame = pl.scan_csv(
        data,
        has_header=False,
        separator=delimiter,
        quote_char='"' if quoted else None,
        schema={str(column): pl.String for column in range(max(columns) + 1)},
        empty_string_is_null=False,
        truncate_ragged_lines=True,
        extra_columns="ignore",
        missing_columns="insert",
    ).select(map(str, columns)).collect()[1:]  # fmt: skip
    filled = np.flatnonzero(stops - starts >= fields)
    if len(filled) < len(ends):
        frame = frame[filled]
    cells = {column: frame[str(column)].fill_null("") for column in columns}
    return Block(number + 1 + filled, cells, long[filled], lambda place: row(filled[place]))


def _swallowing_suspects(piece: _Piece, delimiter: str) -> list[int]:
    """The positions of the rows with a cell that holds both a line break and a number field."""
    newlines = np.flatnonzero(np.frombuffer(piece.data, np.uint8) == _NEWLINE)
    after = np.searchsorted(piece.marks, newlines)
    broken = np.unique(after[piece.marks[after] != newlines])
    spans = zip(piece.marks[broken - 1].tolist(), piece.marks[broken].tolist(), strict=True)
    cells = pl.Series([piece.data[start + 1 : stop] for start, stop in spans]).cast(pl.String)
    suspect = cells.str.contains(number_field(delimiter)).to_numpy()
    return sorted(set(np.searchsorted(piece.ends, broken[suspect]).tolist()))
