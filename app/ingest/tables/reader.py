"""The one table reader: any supported file, told from its bytes, to a `Table`."""

import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from app import limits
from app.errors import InvalidInputError
from app.ingest.formats.archives import is_workbook, unpack
from app.ingest.formats.decoding import Text, decode
from app.ingest.formats.delimited import SINGLE_COLUMN, delimited_grids
from app.ingest.formats.grid import Grid
from app.ingest.formats.json_records import is_json, json_grid
from app.ingest.formats.workbook import workbook_grids
from app.ingest.notes import Note, choice, left_out, listing, quoted, refusal
from app.ingest.tables.header import Header, find_header, is_value, named_roles
from app.ingest.tables.numbers import Decimal
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Roles, fold

_MAX_COMPARED_SHEETS = 50


@dataclass(frozen=True, slots=True)
class FileOptions:
    """What settles an ambiguous file, whatever it is a table of."""

    where: Sequence[str] = ()
    sheet: str | None = None
    member: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None


def role(reference: str | None, default: Callable[[str], bool]) -> Callable[[str], bool]:
    """The test for a sought column's header: the name in its option, or else the usual names."""
    if reference is None or reference.strip().isdecimal():
        return default
    wanted = fold(reference)
    return lambda name: fold(name) == wanted


def read_table(data: bytes, options: FileOptions, roles: Roles) -> Table:
    """`roles` recognise the sought columns, which tells the header, separator and sheet."""
    data = unpack(data, options.member)
    if is_workbook(data):
        table = _best_sheet(workbook_grids(data, options.sheet), roles)
    else:
        text = decode(data, options.encoding)
        table = _table(json_grid(text), roles) if is_json(text) else _best_split(text, roles)
        if table is not None:
            table.encoding = text.encoding
            table.notes += text.notes
    if table is None:
        raise refusal("empty_file", "The file is empty. Send it as the request body or as `file`.")
    table = _split_again(table, roles) or table
    if not table.sample:
        raise refusal("no_rows", f"The table has no rows below {listing(table.names)}.")
    with_values = [number for number, cells in table.above if any(map(is_value, cells))]
    table.notes += left_out("rows_above_header", with_values, "above the header")
    if table.header.row and any(map(is_value, table.names)):
        message = f"Took row {table.header.row} as the header, though it holds numbers."
        table.notes.append(Note("header_assumed", message))
    if table.header.realigned:
        message = "The header and the rows differ by one field, and were lined up at the right."
        table.notes.append(Note("header_assumed", message))
    return table


def _table(grid: Grid, roles: Roles) -> Table | None:
    sample = grid.sample()
    if not sample:
        return None
    if max(len(cells) for _, cells in sample) > limits.MAX_UPLOAD_COLUMNS:
        message = f"The table has more than {limits.MAX_UPLOAD_COLUMNS:,} columns."
        raise refusal("too_many_columns", message)
    if grid.names is not None:
        return Table(grid, sample, Header(None, grid.names, named_roles(grid.names, roles)))
    return Table(grid, sample, find_header(sample, roles))


def _has_values(table: Table) -> bool:
    return any(table.mostly(column, is_value) for column in table.filled_columns)


def _best_sheet(grids: list[Grid], roles: Roles) -> Table | None:
    if len(grids) > _MAX_COMPARED_SHEETS:
        raise _which_sheet(grids)
    tables = [table for grid in grids if (table := _table(grid, roles))]
    if len(tables) <= 1:
        return next(iter(tables), None)
    ranks = [(_has_values(table), min(table.header.roles, 2)) for table in tables]
    best = [table for table, rank in zip(tables, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise _which_sheet([table.grid for table in best])
    others = listing(str(table.grid.sheet) for table in tables if table is not best[0])
    message = f"Read the sheet {quoted(str(best[0].grid.sheet))}. Set `sheet` to read {others}."
    best[0].notes.append(Note("sheet_chosen", message))
    return best[0]


def _split_again(table: Table, roles: Roles) -> Table | None:
    """The table in a file with a whole line in each cell, as saved under another locale."""
    lines = ["".join(cells) for cells in table.sample]
    separated = sum(bool(re.search(r"[,;\t|]", line)) for line in lines)
    if len(table.filled_columns) != 1 or separated <= len(lines) / 2 or _has_values(table):
        return None
    text, written = io.BytesIO(), 0
    for number, cells in table.grid.rows():
        if number > limits.MAX_UPLOAD_ROWS:
            return None
        line = (table.grid.separator or ";").join(filter(None, cells))
        text.write(b"\n" * (number - written - 1) + " ".join(line.splitlines()).encode() + b"\n")
        written = number
    inner = _best_split(Text(text.getvalue(), "utf-8"), roles)
    if inner is None or not _has_values(inner):
        return None
    message = f"Each row was held in one cell, and was split at {inner.grid.separator!r}."
    inner.grid = replace(inner.grid, format=table.grid.format, sheet=table.grid.sheet)
    inner.encoding, inner.notes = table.encoding, [*table.notes, Note("cells_split", message)]
    return inner


def _which_sheet(grids: list[Grid]) -> InvalidInputError:
    names = [str(grid.sheet) for grid in grids]
    return choice("ambiguous_sheet", "Several sheets could hold the table.", {"sheet": names})


def _best_split(text: Text, roles: Roles) -> Table | None:
    """The separator under which the header names most sought columns and the rows agree best.

    A fault under one separator is overlooked only if another gives a table with a header.
    """
    ranked: list[tuple[tuple[bool, int, float, bool], Table]] = []
    failures: list[InvalidInputError] = []
    for grid in delimited_grids(text):
        if grid.separator == " " and (failures or any(rank[0] for rank, _ in ranked)):
            continue
        try:
            table = _table(grid, roles)
        except InvalidInputError as error:
            failures.append(error)
            continue
        if table is not None:
            ranked.append((_rank(table), table))
    rank, best = max(ranked, key=lambda entry: entry[0], default=((False, 0, 0.0, False), None))
    if failures and not (rank[0] and best and best.header.row and best.width > 1):
        raise failures[0]
    return best


def _rank(table: Table) -> tuple[bool, int, float, bool]:
    """Whether the split makes a table, the roles it names, its regularity, and any numbers."""
    rows = [table.header.names, *table.sample] if table.header.row else table.sample
    if table.grid.separator == SINGLE_COLUMN:
        return _has_values(table), table.header.roles, 0.99, False
    split = [len(cells) for cells in rows if len(cells) > 1]
    regular = max(Counter(split).values(), default=0)
    return len(split) > len(rows) / 2, table.header.roles, regular / len(rows), _has_values(table)
