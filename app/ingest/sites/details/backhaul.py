"""Each site's backhaul cost, in money per GB: the mean over its rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats, Indices
from app.errors import InvalidInputError
from app.ingest.notes import Note, choice, quoted, refusal
from app.ingest.sites.details.column import Mask, SiteColumn
from app.ingest.sites.details.cost_units import CostUnit, cost_unit
from app.ingest.sites.details.quantities import Quantity, site_means
from app.ingest.tables.numbers import has_digit, plain, read_numbers
from app.ingest.tables.table import FileTable

MOST_PER_GB = 1e9

_UNUSUAL_PER_GB = 1.0
_MOST_SPELLINGS, _LONGEST_CELL = 1000, 80
# "20,-" is a round amount, and no negative one.
_PARTS = r"^(\D*?)([.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)(?:[.,][-–]+)?(.*)$"
# A spreadsheet's accounting format shows 0 as a dash beside the currency's sign.
_FREE = r"(?i)^(?:free|gratis|gratuit|kostenlos|\p{Sc}\s*[-–]|[-–]\s*\p{Sc})$"
_REMARK = re.compile(r"[~≈]|[(\[] \w[^()\[\]]*[)\]]")


class _Spelling(NamedTuple):
    """What stands around the number in a cell."""

    unit: CostUnit
    sign: float
    """NaN if the text makes it no single cost, as in "0.02 to 0.04"."""
    has_remark: bool


def read_backhaul_costs(column: SiteColumn, heading: str) -> Quantity:
    """A cell's own unit comes before the heading's. With neither, it is money per GB."""
    header = cost_unit(heading)
    if header.fault:
        raise _wrong_unit(column, f"The header {quoted(heading)}", header.fault)
    values, spellings, spelled = _read_cells(column)
    units = [spelling.unit for spelling in spellings]
    if (wrong := np.array([bool(unit.fault) for unit in units])[spelled] & ~np.isnan(values)).any():
        fault = units[spelled[wrong.argmax()]].fault
        raise _wrong_unit(column, f"The cell {column.example(wrong)}", str(fault))
    values = values * np.array([spelling.sign for spelling in spellings])[spelled] + 0.0
    if (negative := values < 0).any():
        message = (
            f"A cost cannot be negative, but the column {quoted(column.label)} of `backhaul_cost` "
            f"has {column.example(negative)}. Write 0 for a link that costs nothing, or leave the "
            "cell blank for the scenario's cost."
        )
        raise refusal(Fault.implausible_values, message, column.option)
    paid = values > 0
    _check_currencies(column, header, units, spelled, paid)
    money = _factors(column, [unit.money for unit in units], header.money, spelled, paid)
    gb = _factors(column, [unit.gigabytes for unit in units], header.gigabytes, spelled, paid)
    costs = values.clip(max=1e30) * money / gb
    no_blanks = np.zeros(len(costs), bool)
    costs = column.usable(costs, costs <= MOST_PER_GB, no_blanks, "money per GB, 0 or more")
    if (remarked := np.array([its.has_remark for its in spellings])[spelled] & (costs >= 0)).any():
        message = (
            f"Took the bare cost from cells such as {quoted(column.cells[int(remarked.argmax())])}"
            f": {column.rows_where(remarked)}."
        )
        column.notes.append(Note(Warn.qualified_numbers, message))
    column.notes.extend(_doubts(column, [header, *units], costs[costs > 0]))
    return site_means(column, costs)


def heading_of(table: FileTable, column: int) -> str:
    """A column's name, with its cell in a row of units below the header, if there is one."""
    has_units = not any(map(has_digit, table.sample[0]))
    return f"{table.names[column]} {table.sample_of(column)[0] * has_units}".strip()


def _read_cells(column: SiteColumn) -> tuple[Floats, list[_Spelling], Indices]:
    """The bare numbers, the distinct texts around them, and which of those each cell has."""
    parts = column.cells.str.replace(_FREE, "0").str.extract_groups(_PARTS).struct.unnest()
    around = (parts["1"] + "0" + parts["3"]).fill_null("0").rename("text")
    counts = around.value_counts().sort("count", "text", descending=True)
    texts = counts["text"].head(_MOST_SPELLINGS).to_list()
    spellings = [*map(_spelling, texts), _Spelling(cost_unit(""), np.nan, False)]
    spelled = around.replace_strict(texts, range(len(texts)), default=len(texts))
    digits = parts["2"].fill_null("")
    found = read_numbers(digits, column.rows, column.decimal, column.separator)
    # Only proportions matter in other columns, but a cost must not be 1,000 times too high.
    if found.notes and (large := found.values >= 1000).any():
        message = f"In {quoted(column.label)}, {column.example(large)} could have either mark."
        raise choice(Fault.ambiguous_number, message, {"decimal": ["point", "comma"]})
    column.notes.extend(found.notes)
    return found.values, spellings, spelled.cast(pl.Int64).to_numpy()


def _spelling(text: str) -> _Spelling:
    """`text` is a cell with 0 in the place of its number."""
    before, _, after = plain(text[:_LONGEST_CELL]).partition("0")
    unit = cost_unit(f"{before} {after}")
    rest, remarks = _REMARK.subn("", unit.rest)
    if any(map(str.isalnum, rest)) or set(rest) & set("<>≤≥") or len(text) > _LONGEST_CELL:
        return _Spelling(unit, np.nan, False)
    is_negative = "-" in before or (before.count("(") > before.count(")") and ")" in after)
    return _Spelling(unit, -1.0 if is_negative else 1.0, remarks > 0)


def _wrong_unit(column: SiteColumn, subject: str, fault: str) -> InvalidInputError:
    message = (
        f"{subject} gives {fault}, but `backhaul_cost` takes money per GB. Give what one "
        'more GB, or TB, costs at each site, under a header such as "Backhaul cost per GB".'
    )
    return refusal(Fault.conflicting_units, message, column.option)


def _check_currencies(
    column: SiteColumn, header: CostUnit, units: list[CostUnit], spelled: Indices, paid: Mask
) -> None:
    possible = header.currencies
    for index in np.unique(spelled[paid]):
        if (own := units[index].currencies) and not (possible := own & (possible or own)):
            message = (
                f"{quoted(column.label)} has costs in several currencies, such as "
                f"{column.example(paid & (spelled == index))}. Give them all in the "
                "scenario's currency."
            )
            raise refusal(Fault.conflicting_units, message, column.option)


def _factors(
    column: SiteColumn,
    stated: list[float | None],
    named: float | None,
    spelled: Indices,
    paid: Mask,
) -> Floats:
    """One part of each cell's unit. A bare 25 among cells such as "20/TB" could be either."""
    own = np.array(stated, float)[spelled]
    bare = np.isnan(own)
    if named is None and (own[paid & ~bare] != 1).any() and (paid & bare).any():
        message = (
            f"In {quoted(column.label)}, {column.example(paid & ~bare & (own != 1))} has a unit "
            f"that {column.example(paid & bare)} lacks. Give each cell its "
            "unit, or put that of the others in the header."
        )
        raise refusal(Fault.unit_required, message, column.option)
    return np.where(bare, named or 1.0, own)


def _doubts(column: SiteColumn, units: list[CostUnit], paid: Floats) -> Iterator[Note]:
    if any(unit.is_guess for unit in units):
        message = (
            f'Read the "p" of {quoted(column.label)} as pence. If it stands for "per", write that.'
        )
        yield Note(Warn.unit_assumed, message)
    is_stated = any(unit.gigabytes for unit in units) and any(unit.money for unit in units)
    if paid.size and (typical := np.median(paid)) >= _UNUSUAL_PER_GB and not is_stated:
        message = (
            f"Read {quoted(column.label)} as money per GB, where its median of {typical:,.6g} is "
            'high. If it is in cents or per TB, say so in the header, as in "ct/GB" or "EUR/TB". '
            "A cost per month cannot be used."
        )
        yield Note(Warn.unusual_values, message)
