"""Which column of a demand map holds the weights, and their values."""

from typing import NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.notes import (
    Note,
    RowNumbers,
    choice,
    left_out,
    looks_like,
    quoted,
    refusal,
    row_list,
)
from app.ingest.sites.column_names import RESIDENTS, TRAFFIC
from app.ingest.sites.file_kinds import site_signs
from app.ingest.tables.table import COUNT_ROWS, FileTable
from app.ingest.vocabulary import Words

DENSITY = Words(
    "density dens densité densidad densità densidade dichte dichtheid gęstość плотность 密度"
)

_PEOPLE = RESIDENTS + (
    "users subscribers customers traffic demand sessions visitors weight count nutzer 用户数 "
)
_WEIGHT = Words(_PEOPLE)
_PLAIN_WEIGHT = Words(_PEOPLE + "total tot value")
_NOT_A_WEIGHT = Words(
    "fid gid objectid geoid area aland awater shape perimeter leng alt altitude elevation ele "
    "height accuracy srid zone epsg plz postal postleitzahl insee fips tract"
)
_TOLERATED_FAULTS = 0.05
_CONVINCING_CELLS = 8
_MARKER_VALUES = 3
_LARGEST = 1e30


class WeightColumn(NamedTuple):
    """`column` is None when each row counts once. `others` are columns that could also serve."""

    column: int | None
    others: list[int]
    notes: list[Note]


def names_weight(name: str) -> bool:
    return _WEIGHT.within(name) or DENSITY.within(name)


def weight_column(
    table: FileTable, count: str | None, taken: set[int], are_points: bool
) -> WeightColumn:
    """`taken` are the columns of coordinates or shapes."""
    if table.counts_rows(count):
        return WeightColumn(None, [], [])
    if count is not None:
        column = table.column(count, "count")
        if column in taken:
            message = f"`count` names {quoted(count)}, which says where a row is."
            raise refusal(Fault.invalid_input, message, "count")
        return WeightColumn(column, [], [])
    names, free = table.names, [c for c in range(table.width) if c not in taken]
    numeric = [c for c in table.numeric_columns if c not in taken]
    # A column that is named as the weight but is damaged must be reported, not passed over.
    plain = [c for c in free if _PLAIN_WEIGHT.make_up(names[c])]
    possible = [c for c in numeric if _may_be_a_weight(table, c)]
    possible += [c for c in plain if c not in possible]
    named = [c for c in possible if c in plain or names_weight(names[c])]
    others = [c for c in possible if c not in named]
    if are_points:
        _check_not_sites(table, taken, possible)
    if len(plain) == 1 and named == plain:
        return WeightColumn(plain[0], others, [])
    if len(possible) == 1:
        message = (
            f"Took the weights from column {table.cited(possible[0])}, the only one that "
            f"could hold them. If that is wrong, set `count`; `count=rows` counts each row once."
        )
        return WeightColumn(possible[0], [], [Note(Warn.columns_assumed, message)])
    if are_points and not possible:
        columns = table.cited(*free) or "none but the coordinates"
        message = f"No column looks like a weight ({columns}), so each row counts as one user."
        message += " If the rows are sites, use `POST /layouts` for the file."
        return WeightColumn(None, numeric, [Note(Warn.rows_counted, message)])
    message = (
        "Several columns could hold the weights." if possible else "No column looks like a weight."
    )
    offers = [*table.labels_of(named + others or numeric), COUNT_ROWS]
    raise choice(Fault.ambiguous_columns, message, {"count": offers})


def _may_be_a_weight(table: FileTable, column: int) -> bool:
    name = table.names[column]
    unlikely = vocabulary.SELDOM_A_COUNT.within(name) or _NOT_A_WEIGHT.within(name)
    if vocabulary.NEVER_A_COUNT.within(name):
        return False
    return names_weight(name) or not (unlikely or _holds_codes(table, column))


def _holds_codes(table: FileTable, column: int) -> bool:
    """Row numbers count up. Postcodes have one length, and begin with 0, differ little or recur."""
    cells = table.filled(column)
    if len(cells) < _CONVINCING_CELLS or not all(c.isdecimal() and len(c) < 16 for c in cells):
        return False
    numbers = np.array(list(map(int, cells)))
    if numbers[0] <= 1 and (np.diff(numbers) == 1).all():
        return True
    alike = any(cell[0] == "0" for cell in cells) or 0 < np.ptp(numbers) < 0.05 * numbers.min()
    # Counts recur too, where their range and their rounding leave few values.
    possible = np.ptp(numbers) / max(np.gcd.reduce(numbers), 1)
    alike = alike or len(set(cells)) < 0.6 * min(len(cells), possible / 2)
    return alike and len(set(map(len, cells))) == 1 and len(cells[0]) >= 4


def _varies_like_counts(table: FileTable, column: int) -> bool:
    """Unlike codes, counts differ in length and in size, and they exceed any bearing."""
    numbers = [int(cell) for cell in table.sample_of(column) if cell.isdecimal() and len(cell) < 8]
    low, high = np.percentile(numbers or [0], [10, 90])
    return bool(high > max(3 * low, 360)) and len(set(map(len, table.sample_of(column))) - {0}) > 1


def _check_not_sites(table: FileTable, taken: set[int], possible: list[int]) -> None:
    """A list of sites says where the users are only through a column of traffic."""
    signs = site_signs(table, taken)
    weights = [column for column in possible if column not in signs]
    names = [table.names[column] for column in weights]
    # "Sector count" is no traffic.
    users = [name for name in names if names_weight(name) and "count" not in vocabulary.words(name)]
    if not signs or users or any(TRAFFIC.within(n) or _PLAIN_WEIGHT.make_up(n) for n in names):
        return
    counts = len(weights) == 1 and _varies_like_counts(table, weights[0])
    if (counts or (weights and len(signs) == 1)) and not any(signs.values()):
        return
    message = looks_like("a site list", f"{table.cited(*signs)} and no column of people or traffic")
    message += " If it does say where the users are, name their column, or set `count=rows`."
    code = Fault.ambiguous_columns if len(possible) > 1 else Fault.wrong_kind
    raise choice(code, message, {"count": [*table.labels_of(possible), COUNT_ROWS]})


def read_weights(
    table: FileTable,
    cells: pl.Series | None,
    rows: RowNumbers,
    nodata: float | None,
    notes: list[Note],
) -> Floats:
    """A weight for each row, or NaN for a row that is left out. Without `cells` each is 1."""
    if cells is None:
        return np.ones(len(rows))
    numbers = table.numbers(cells, rows)
    weights = numbers.values.copy()
    notes += numbers.notes
    unread = ~(np.abs(weights) < _LARGEST) & (weights != nodata)
    garbled = unread & cells.str.contains(r"\d").to_numpy()
    if garbled.mean() > _TOLERATED_FAULTS or unread.all():
        faulty = garbled if garbled.any() else unread
        message = (
            f"The weights hold {quoted(cells[int(faulty.argmax())])} and the like, which is not a "
            f"number of users: {row_list(rows[faulty])}. Check `count`."
        )
        raise refusal(Fault.unreadable_counts, message, "count")
    unknown = unread | (weights == nodata)
    negative = ~unknown & (weights < 0)
    if len(np.unique(weights[negative])) > _MARKER_VALUES:
        message = f"The weights are negative in {row_list(rows[negative])}. Check `count`."
        raise refusal(Fault.negative_counts, message, "count")
    notes += left_out(Warn.missing_counts, rows[unknown], "with no number for a weight")
    notes += left_out(Warn.negative_counts, rows[negative], "with a negative weight, as no data")
    weights[unknown | negative] = np.nan
    return weights


def checked_total(weights: Floats) -> float:
    if not weights.any():
        raise refusal(Fault.no_counts, "No row that was read has a weight above 0.", "count")
    return float(weights.sum())
