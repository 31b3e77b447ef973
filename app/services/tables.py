"""Results as tables, and tables as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def table_of(columns: Iterable[str], records: Iterable[Mapping[str, object]]) -> Table:
    """The named members of each record."""
    header = list(columns)
    return Table(header, ([record[name] for name in header] for record in records))


def to_csv(table: Table) -> str:
    """RFC 4180 text with numbers at full precision, and null as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.header)
    writer.writerows([_cell(value) for value in row] for row in table.rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def unguarded(cell: str) -> str:
    """A cell of our own CSV without the apostrophe that kept it from being a formula."""
    guarded = cell[:1] == "'" and cell[1:].lstrip(" ").startswith(_FORMULA_STARTS)
    return cell[1:] if guarded else cell
