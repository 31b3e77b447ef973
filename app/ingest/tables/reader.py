"""The one table reader: any supported file, told from its bytes, to a `FileTable`."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from app import limits
from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.ingest.formats.archives import is_workbook, unpack
from app.ingest.formats.decoding import Text, decode
from app.ingest.formats.dialects import spoken
from app.ingest.formats.geo.reader import geo_grid, is_geographic
from app.ingest.formats.grid import Grid, check_width
from app.ingest.formats.json_records import is_json, json_grid
from app.ingest.formats.logs import log_grid
from app.ingest.formats.parquet import is_parquet, parquet_grid
from app.ingest.formats.workbook import workbook_grids
from app.ingest.notes import Note, choice, left_out, listing, quoted, refusal
from app.ingest.tables.header import Header, find_header, is_value, named_roles
from app.ingest.tables.separators import TableMaker, best_split
from app.ingest.tables.table import FileOptions as FileOptions
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Roles, fold

_MAX_COMPARED_SHEETS = 50


def role(reference: str | None, default: Callable[[str], bool]) -> Callable[[str], bool]:
    """The test for a sought column's header: the name in its option, or else the usual names."""
    if reference is None or reference.strip().isdecimal():
        return default
    wanted = fold(reference)
    return lambda name: fold(name) == wanted


def read_table(data: bytes, options: FileOptions, roles: Roles, numeric: bool = True) -> FileTable:
    """`roles` recognise the sought columns, which tells the header, separator and sheet.

    Unless the table must be `numeric`, a line such as "Rocky 2" may be a single cell.
    """
    make = partial(_table, roles=roles, options=options)
    table = _any_format(unpack(data, options.member), options, make, numeric)
    if table is None:
        raise refusal(Fault.empty_file, "The file is empty.")
    if options.separator is None or table.grid.format == "workbook":
        table = _split_again(table, make, numeric) or table
    if not table.sample:
        raise refusal(Fault.no_rows, f"The table has no rows below {listing(table.names)}.")
    with_values = [number for number, cells in table.above if any(map(is_value, cells))]
    table.notes += left_out(Warn.rows_above_header, with_values, "above the header")
    if table.header.row and not options.header_row and any(map(is_value, table.names)):
        message = f"Took row {table.header.row} as the header, though it holds numbers."
        table.notes.append(Note(Warn.header_assumed, message))
    if table.above and not (options.header_row or table.has_values):
        # Without numbers below it, nothing but its words tells a header from a row of data.
        number, cells = table.above[-1]
        if sum(map(bool, cells)) == sum(map(bool, table.names)) and number not in with_values:
            message = (
                f"Took row {table.header.row} as the header, for its words. If row {number} is "
                f"the header, set `header_row={number}`."
            )
            table.notes.append(Note(Warn.header_assumed, message))
    if table.header.realigned:
        message = "The header and the rows differ by one field, and were lined up at the right."
        table.notes.append(Note(Warn.header_assumed, message))
    return table


def _any_format(
    data: bytes, options: FileOptions, make: TableMaker, numeric: bool
) -> FileTable | None:
    if is_geographic(data):
        return make(geo_grid(data, options.layer, options.encoding))
    if is_parquet(data):
        return make(parquet_grid(data))
    if is_workbook(data):
        return _best_sheet(workbook_grids(data, options.sheet), make)
    text = decode(data, options.encoding)
    guided = options.separator is not None or options.header_row is not None
    grid = json_grid(text) if is_json(text) else log_grid(text, any_form=not guided)
    table = make(grid) if grid else best_split(text, make, options, numeric)
    if table is not None:
        table.encoding = text.encoding
        table.notes += text.notes
    return table


def _table(grid: Grid, roles: Roles, options: FileOptions) -> FileTable | None:
    header_row = options.header_row
    if header_row is not None and grid.names is not None:
        message = "This kind of file names its own columns, so leave out `header_row`."
        raise refusal(Fault.invalid_input, message, "header_row")
    sample = grid.sample(header_row or 0)
    if not sample:
        if header_row and grid.format == "delimited":
            raise refusal(Fault.no_rows, f"The file ends before row {header_row}.", "header_row")
        return None
    check_width(max(len(cells) for _, cells in sample))
    if grid.names is None and header_row is None:
        return FileTable(grid, sample, find_header(sample, roles), options)
    number, names = sample[0] if header_row else (None, grid.names or [])
    return FileTable(grid, sample, Header(number, names, named_roles(names, roles)), options)


def _best_sheet(grids: list[Grid], make: TableMaker) -> FileTable | None:
    if len(grids) > _MAX_COMPARED_SHEETS:
        raise _which_sheet(grids)
    tables = [table for grid in grids if (table := make(grid))]
    if len(tables) <= 1:
        return next(iter(tables), None)
    ranks = [(table.has_values, min(table.header.roles, 2)) for table in tables]
    best = [table for table, rank in zip(tables, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise _which_sheet([table.grid for table in best])
    others = listing(str(table.grid.sheet) for table in tables if table is not best[0])
    message = f"Read the sheet {quoted(str(best[0].grid.sheet))}. Set `sheet` to read {others}."
    best[0].notes.append(Note(Warn.sheet_chosen, message))
    return best[0]


def _split_again(table: FileTable, make: TableMaker, numeric: bool) -> FileTable | None:
    """The table in a file with a whole line in each cell, as saved under another locale."""
    lines = ["".join(cells) for cells in table.sample]
    separated = sum(bool(re.search(r"[,;\t|]|\S +\d\S* ?%?$", line)) for line in lines)
    if len(table.filled_columns) != 1 or separated <= len(lines) / 2 or table.has_values:
        return None
    text, written = io.BytesIO(), 0
    for number, cells in table.grid.rows():
        if number > limits.MAX_UPLOAD_ROWS:
            return None
        line = (table.grid.separator or ";").join(filter(None, cells))
        text.write(b"\n" * (number - written - 1) + " ".join(line.splitlines()).encode() + b"\n")
        written = number
    inner = best_split(Text(text.getvalue(), "utf-8"), make, table.options, numeric)
    if inner is None or inner.width == 1 or not inner.has_values:
        return None
    message = f"Each row was held in one cell, and was split at {spoken(inner.grid.separator)}."
    outer = table.grid
    inner.grid = replace(inner.grid, format=outer.format, sheet=outer.sheet, hidden=outer.hidden)
    inner.encoding, inner.notes = table.encoding, [*table.notes, Note(Warn.cells_split, message)]
    return inner


def _which_sheet(grids: list[Grid]) -> InvalidInputError:
    names = [str(grid.sheet) for grid in grids]
    return choice(Fault.ambiguous_sheet, "Several sheets could hold the table.", {"sheet": names})
