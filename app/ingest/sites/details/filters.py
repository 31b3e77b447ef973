"""The columns worth a `where`, such as the operator, with their values."""

from typing import NamedTuple

import polars as pl

from app.codes import Warn
from app.ingest import vocabulary
from app.ingest.notes import Note, listing, quoted
from app.ingest.sites.column_names import names_other_quantity, own_name
from app.ingest.tables.header import is_value
from app.ingest.tables.numbers import has_digit
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words

_KIND = Words(
    "status state statut estado stato technology tech technologie tecnología radio rat generation "
    "system systeme transtype band freqband bande banda pasmo earfcn type typ tipo style class "
    "vendor owner mcc 状态 制式 频段 类型 运营商"
)
_PLACE = Words(
    "city town ville commune ciudad municipio município comune stadt ort gemeinde miejscowość "
    "gmina region région province provincia county district borough arrondissement departement "
    "country market canton uf город 城市 地市 区县"
)
_MOST_COLUMNS = 6
_MOST_VALUES = 30
_LONGEST_VALUE = 100


class Filter(NamedTuple):
    """A column's commonest values with their numbers of rows, and how many values it has."""

    column: str
    values: list[tuple[str, int]]
    distinct: int


def filter_columns(table: FileTable) -> list[int]:
    """Operators, then columns named for a kind or a place, then other text with few values.

    A sorted file shows one value in its sample, so one value is no reason to pass a column over.
    """
    ranks = {}
    for column in table.filled_columns:
        name, values = own_name(table.names[column]), set(table.sample_of(column))
        few = len(values) <= min(_MOST_VALUES, max(len(table.sample) / 2, 2))
        if vocabulary.names_operator(name):
            ranks[column] = int(table.is_numeric(column))
        elif (_KIND.within(name) and few) or _PLACE.within(name):
            ranks[column] = 2
        elif few and not names_other_quantity(name) and all(map(_is_word, values)):
            ranks[column] = 5 if any(map(has_digit, values)) else 3 if len(values) > 1 else 4
    return sorted(ranks, key=ranks.__getitem__)[:_MOST_COLUMNS]


def _is_word(cell: str) -> bool:
    return not cell.startswith(("<", "{", "[")) and not is_value(cell)


def read_filters(table: FileTable, cells: dict[int, pl.Series], notes: list[Note]) -> list[Filter]:
    """The columns that do divide the rows. Several operators in the first such are warned of."""
    filters, warned = [], False
    for column, series in cells.items():
        label, name = table.labels[column], own_name(table.names[column])
        counts = _counts(series)
        is_operator = vocabulary.names_operator(name)
        open_ended = is_operator or _PLACE.within(name)
        most = max(len(series) / 2, 2)
        if 1 < len(counts) <= (most if open_ended else min(most, _MOST_VALUES)):
            values = counts.head(_MOST_VALUES).rows()
            # `where` splits at its first "=".
            filters.append(Filter(str(column + 1) if "=" in label else label, values, len(counts)))
            if is_operator and not warned:
                notes.append(_operator_note(label, [value.casefold() for value, _ in values]))
        warned |= is_operator
    return filters


def _counts(cells: pl.Series) -> pl.DataFrame:
    """Values and their rows, commonest first. As in `where`, case and spacing do not count."""
    value, rows = pl.col("value"), pl.col("rows")
    return (
        cells.alias("value")
        .value_counts(name="rows")
        .filter(value.str.len_chars().is_between(1, _LONGEST_VALUE))
        .sort(rows, value, descending=[True, False])
        .group_by(key=value.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " "))
        .agg(value.first(), rows.sum())
        .sort(rows, value, descending=[True, False])
        .select(value, rows)
    )


def _operator_note(label: str, names: list[str]) -> Note:
    message = (
        f"The column {quoted(label)} names several operators: {listing(names)}. All their sites "
        f"are priced as one network. To keep one, set `where` to {quoted(f'{label}={names[0]}')}."
    )
    return Note(Warn.several_operators, message)
