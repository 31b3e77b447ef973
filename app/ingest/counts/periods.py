"""Retailer lists that hold several periods, or that have a column for each retailer."""

from collections.abc import Sequence
from dataclasses import replace

from app.ingest import vocabulary
from app.ingest.counts.subjects import RETAILERS
from app.ingest.formats.grid import Rows
from app.ingest.notes import Note, choice, quoted, refusal
from app.ingest.tables.header import Header
from app.ingest.tables.numbers import read_number
from app.ingest.tables.table import Columns, Table


def period_columns(table: Table) -> list[int]:
    return [c for c in table.filled_columns if vocabulary.PERIOD.make_up(table.names[c])]


def check_one_period(table: Table, selection: Columns, names: list[str]) -> None:
    """Shares of different years do not add up to a market. `names` tells each row's retailer."""
    for column in set(period_columns(table)) & set(selection.cells):
        periods = selection.cells[column].to_list()
        if len(set(zip(names, periods, strict=True))) > len(set(names)):
            label = table.labels[column]
            offers = [f"{label}={period}" for period in sorted(set(periods), reverse=True)]
            message = f"The table has a retailer's share for more than one {quoted(label)}."
            raise choice("several_periods", message, {"where": offers})


def retailer_columns(table: Table) -> list[int]:
    """The columns of a table such as "Date, Alder, Birch", or none if retailers are its rows."""
    periods = period_columns(table)
    columns = [column for column in table.filled_columns if column not in periods]
    names = [table.names[column] for column in columns]
    if len(columns) < 2 or not (periods or len(table.sample) == 1) or not all(names):
        return []
    usual = (RETAILERS.counts.make_up, RETAILERS.things.make_up, vocabulary.NEVER_A_COUNT.within)
    if any(test(name) for name in names for test in usual):
        return []
    return columns if all(table.mostly(column, read_number) for column in columns) else []


def turned(table: Table, columns: list[int], where: Sequence[str]) -> Table:
    """The one chosen row as a table of names and counts, each under the number of that row."""
    selection = table.read([*columns, *period_columns(table)], where)
    check_one_period(table, selection, [""] * len(selection.rows))
    if len(selection.rows) > 1:
        message = "Each retailer has a column and several rows. Keep one row with `where`."
        raise refusal("several_periods", message, "where")
    row = int(selection.rows[0])
    entries = [(row, [table.names[c], selection.cells[c][0]]) for c in columns]

    def rows() -> Rows:
        yield from entries

    names = ["header", f"row {row}"]
    grid = replace(table.grid, rows=rows, blocks=None, names=names, hidden=())
    result = Table(grid, entries, Header(table.header.row, names, 2))
    message = f"Read each column as a retailer, with its share in row {row}."
    result.encoding = table.encoding
    result.notes = [*table.notes, *selection.notes, Note("retailers_in_columns", message)]
    return result
