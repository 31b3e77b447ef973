"""Rows that list a video again, as overlapping pages of an export do, and add no views."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Warn
from app.ingest.counts.columns import CountColumns
from app.ingest.counts.evidence import holds_periods, numbers_rows
from app.ingest.counts.identifiers import holds_ids
from app.ingest.counts.merging import Owners
from app.ingest.notes import Note, counted, row_list
from app.ingest.tables.table import FileTable

_MOST_COLUMNS = 48
_COLUMNS_AT_ONCE = 8


def without_copies(
    entries: pl.DataFrame,
    owners: Owners,
    table: FileTable,
    columns: CountColumns,
    notes: list[Note],
) -> tuple[pl.DataFrame, Owners]:
    """Leave out rows that repeat another's id and all its cells; point out those in doubt."""
    counts, rows = entries["count"].to_numpy(), entries["row"].to_numpy()
    later = owners != np.arange(len(owners))
    # Plays that are listed one by one, with a count of 1, are alike without being copies.
    if columns.title is None or columns.count is None or not (counts[later] > 1).any():
        return entries, owners
    key = columns.identifier
    has_ids = key is not None or holds_ids(table, columns.title)
    copies = np.zeros_like(later)
    if has_ids:
        copies = _copies(entries, owners, table, [columns.title, columns.count])
    if copies.any():
        message = (
            f"Left out {counted(copies.sum(), 'duplicate row')}, identical to an earlier one with "
            f"the same id: {row_list(rows[copies])}. To add them up, set `repeats=sum`."
        )
        notes.append(Note(Warn.duplicate_rows, message))
        return entries.filter(~copies), (np.cumsum(~copies) - 1)[owners[~copies]]
    same = later & (counts == counts[owners])
    if same.sum() >= later.sum() * (0.5 if has_ids else 1):
        option = "" if key is None else f"`title` to {table.cited(key)} and set "
        # The largest count would stand for all of a title's dates.
        advice = "take them out" if "date" in entries.columns else f"set {option}`repeats=max`"
        message = (
            f"Added up {counted(same.sum(), 'row')} with the title and count of an earlier one: "
            f"{row_list(rows[same])}. If they are duplicates, {advice}."
        )
        notes.append(Note(Warn.duplicate_rows, message))
    return entries, owners


def _copies(
    entries: pl.DataFrame, owners: Owners, table: FileTable, used: list[int]
) -> NDArray[np.bool_]:
    """No row is a copy in a file where rows that agree in all else have different counts."""
    others = [
        column
        for column in table.filled_columns[:_MOST_COLUMNS]
        if column not in used
        and (holds_periods(table, column) or not numbers_rows(table.filled(column)))
    ]
    rows = entries.select("row", "count", rest=pl.Series(owners))
    for start in range(0, len(others), _COLUMNS_AT_ONCE):
        if rows.n_unique(["rest", "count"]) == rows.height:
            break
        found = table.read(used, others[start : start + _COLUMNS_AT_ONCE])
        cells = pl.DataFrame({str(c): text for c, text in found.cells.items() if c not in used})
        more = pl.DataFrame({"row": found.rows, "more": cells.hash_rows()})
        rows = rows.join(more, "row", "left", maintain_order="left")
        rows = rows.select("row", "count", rest=pl.struct("rest", "more").hash())
    first = rows.select(pl.struct("rest", "count").is_first_distinct()).to_series()
    return ~first.to_numpy() & (first.sum() == rows["rest"].n_unique())
