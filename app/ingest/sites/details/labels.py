"""Each site's label: the operator's own id for it, made unique so that a contract can name it."""

import re

import numpy as np
import polars as pl

from app import limits
from app.ingest import vocabulary
from app.ingest.notes import Note, RowNumbers, counted, quoted
from app.ingest.sites.column_names import CELL, CODE, SITE, own_name
from app.ingest.sites.details.column import SiteColumn
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words, words

_RUN_TOGETHER = re.compile(
    r"(site|station|tower|mast|cell|sector|[eg]?nodeb|[eg]nb|bts|bs|op)(id|code|name|ref|no)"
)
_NAME = Words("名 名称")
_NOT_A_LABEL = Words(
    "type typ class status owner operator area zone region postal post zip country state city "
    "address vendor nature height"
)
# A label tells sites apart: in the sample it has at least this many values for each position.
_DISTINCT_SHARE = 0.5


def label_columns(table: Table) -> list[int]:
    """The columns that are named like labels: a site's id, then its name, then a cell's."""
    ranks = {column: _rank(table.names[column]) for column in table.filled_columns}
    return sorted((column for column in ranks if ranks[column]), key=lambda c: -ranks[c])


def telling(table: Table, columns: list[int], coordinates: set[int]) -> list[int]:
    """Those of some columns that differ from site to site."""
    places = set(zip(*map(table.sample_of, coordinates), strict=True))
    return [
        column
        for column in columns
        if column not in coordinates
        and len(set(table.sample_of(column)) - {""}) >= max(_DISTINCT_SHARE * len(places), 2)
    ]


def _rank(name: str) -> int:
    name = " ".join(_RUN_TOGETHER.sub(r"\1 \2", word) for word in words(own_name(name)))
    code, title = CODE.within(name), vocabulary.TITLE.within(name) or _NAME.within(name)
    if _NOT_A_LABEL.within(name):
        return 0
    if name in ("label", "op ref") or (SITE.within(name) and code):
        return 6
    if SITE.make_up(name):
        return 5
    if CODE.make_up(name):
        return 4
    if SITE.within(name) and title:
        return 3
    if vocabulary.TITLE.make_up(name):
        return 2
    return int(name == "osm id" or (CELL.within(name) and (code or title)))


def row_labels(rows: RowNumbers) -> pl.Series:
    return "row " + pl.Series(rows).cast(pl.String)


def read_labels(column: SiteColumn, first_rows: RowNumbers, named: bool) -> pl.Series:
    """The first label in each site's rows. Only a column that the user `named` is warned about."""
    filled = np.flatnonzero((column.cells != "").to_numpy())
    first = np.full(column.sites + 1, len(column.cells))
    np.minimum.at(first, column.site_of[filled] + 1, filled)
    blank = first[1:] == len(column.cells)
    labels = _cleaned(column.cells.gather(np.where(blank, 0, first[1:])))
    blank |= (labels == "").to_numpy()
    rows = row_labels(first_rows)
    labels = rows.zip_with(pl.Series(blank), labels)
    shared = labels.is_duplicated().to_numpy()
    example = labels[int(shared.argmax())]
    # A label can itself end in "(row 7)", so one round may not be enough.
    repeated = labels.is_duplicated()
    while repeated.any():
        labels = (labels + " (" + rows + ")").zip_with(repeated, labels)
        repeated = labels.is_duplicated()
    if named:
        column.note_blanks(blank, "label", 'a label such as "row 7"')
    if named and shared.any():
        message = (
            f"{counted(shared.sum(), 'site')} share their {quoted(column.label)} with a site at "
            f"another position, such as {quoted(example)}. Each one's row was added to its label: "
            f"{column.rows_of(shared)}."
        )
        column.notes.append(Note("repeated_labels", message))
    return labels


def _cleaned(cells: pl.Series) -> pl.Series:
    """One line of visible text. The joiners stay, since Persian words and emoji need them."""
    visible = cells.str.replace_all(r"[\p{Cf}--\u200c\u200d]|\x1b\[[0-9;]*m", "")
    visible = visible.str.replace_all(r"[\s\p{Cc}]+", " ")
    return visible.str.head(limits.MAX_NAME_LENGTH).str.strip_chars()
