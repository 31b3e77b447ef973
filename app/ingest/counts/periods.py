"""Retailer lists that hold several periods, or that have a column for each retailer."""

from dataclasses import replace

import numpy as np

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.counts.evidence import holds_periods
from app.ingest.counts.subjects import RETAILERS
from app.ingest.notes import Note, choice, quoted, refusal
from app.ingest.tables.header import YEAR, Header
from app.ingest.tables.numbers import read_number
from app.ingest.tables.table import Columns, FileTable, with_rows

_ROUNDING = 0.02


def period_columns(table: FileTable) -> list[int]:
    return [column for column in table.filled_columns if holds_periods(table, column)]


def check_one_period(table: FileTable, selection: Columns, names: list[str]) -> None:
    """Shares of different years do not add up to a market. `names` tells each row's retailer."""
    for column in set(period_columns(table)) & set(selection.cells):
        periods = selection.cells[column].to_list()
        if len(set(zip(names, periods, strict=True))) > len(set(names)):
            label = table.labels[column]
            offers = [f"{label}={period}" for period in sorted(set(periods), reverse=True)]
            message = f"The table has a retailer's share for more than one {quoted(label)}."
            raise choice(Fault.several_periods, message, {"where": offers})


def retailer_columns(table: FileTable) -> list[int]:
    """The columns of a table such as "Date, Alder, Birch", or none if retailers are its rows."""
    periods = period_columns(table)
    columns = [column for column in table.numeric_columns if column not in periods]
    text = [column for column in table.filled_columns if column not in periods + columns]
    years = len(columns) > 2 and all(map(YEAR.fullmatch, table.sample_of(columns[0])))
    if years and _add_up(table, columns[1:]):
        periods.append(columns.pop(0))
    names = [table.names[column] for column in columns]
    if len(columns) < 2 or not all(names):
        return []
    markets = any(vocabulary.GROUP.make_up(table.names[column]) for column in text)
    if not (periods or len(table.sample) == 1 or (markets and _add_up(table, columns))):
        return []
    usual = (RETAILERS.counts.make_up, RETAILERS.things.make_up, vocabulary.NEVER_A_COUNT.within)
    if any(test(name) for name in names for test in usual):
        return []
    return columns if not text or _are_remarks(table, text, periods, columns) else []


def _are_remarks(table: FileTable, text: list[int], periods: list[int], shares: list[int]) -> bool:
    """Whether columns of text tell of each row's market or source, and name no retailer."""
    groups = [column for column in text if vocabulary.GROUP.within(table.names[column])]
    rest = [column for column in text if column not in groups]
    rows = len(table.sample)
    varied = [c for c in rest if len(set(table.sample_of(c))) > 1 or rows == 1]
    if any(RETAILERS.names_title(table.names[column]) for column in varied):
        return False
    if _add_up(table, shares):
        return True
    markets = set(zip(*map(table.sample_of, periods + groups), strict=True))
    return len(markets) == rows and all(len(set(table.filled(c))) < rows for c in varied)


def _add_up(table: FileTable, shares: list[int]) -> bool:
    """Whether these columns make a whole market in every row."""
    parts = [c for c in shares if not vocabulary.TOTAL.make_up(table.names[c])]
    rows = zip(*map(table.sample_of, parts), strict=True)
    readings = (filter(None, map(read_number, row)) for row in rows)
    sums = [sum(np.fmin(reading.point, reading.comma) for reading in row) for row in readings]
    return all(min(abs(total - 1), abs(total / 100 - 1)) < _ROUNDING for total in sums)


def turned(table: FileTable, columns: list[int]) -> FileTable:
    """The one chosen row as a table of names and counts, each under the number of that row."""
    selection = table.read(table.filled_columns)
    check_one_period(table, selection, [""] * len(selection.rows))
    if len(selection.rows) > 1:
        message = "Each retailer has a column and several rows. Keep one row with `where`."
        for column, cells in selection.cells.items():
            if column not in columns and cells.n_unique() > 1:
                offers = [f"{table.labels[column]}={c}" for c in cells.unique(maintain_order=True)]
                raise choice(Fault.several_periods, message, {"where": offers})
        raise refusal(Fault.several_periods, message, "where")
    row = int(selection.rows[0])
    entries = [(row, [table.names[c], selection.cells[c][0]]) for c in columns]

    names, options = ["header", f"row {row}"], replace(table.options, where=())
    grid = replace(with_rows(table.grid, entries), names=names, hidden=())
    result = FileTable(grid, entries, Header(table.header.row, names, 2), options)
    message = f"Read each column as a retailer, with its share in row {row}."
    result.encoding = table.encoding
    result.notes = [*table.notes, *selection.notes, Note(Warn.retailers_in_columns, message)]
    return result
