"""Each site's label: the operator's own id for it, made unique so that a contract can name it."""

import re

import numpy as np
import polars as pl

from app import limits
from app.codes import Warn
from app.core.arrays import Indices
from app.ingest.notes import Note, RowNumbers, counted, quoted
from app.ingest.sites.column_names import label_rank, names_site
from app.ingest.sites.details.column import SiteColumn
from app.ingest.tables.table import FileTable

# A label tells sites apart: in the sample it has at least this many values for each position.
_DISTINCT_SHARE = 0.5
_MEASURED = re.compile(r"-?\d+[.,]\d+|[\[{<].*")
_NO_ID = r"^\W*(?:n\W?[ad]|nan|null|none|unknown|tb[acd])?\W*$"
_MOST_ID_COLUMNS = 6
# The site's part of a sector's id, the shortest first: an eNodeB's id from 256 times as much,
# then "S01" from "S01-2-L18", "Hill" from "Hill Alpha", and "4107" from "41072".
STEMS = (
    (pl.first().cast(pl.Int64, strict=False) // 256).cast(pl.String),
    pl.first().str.extract(r"^(\D*\d+)\D"),
    pl.first().str.extract(r"^(.+)[\W_][^\W_]+$"),
    pl.first().str.head(-1),
)


def label_columns(table: FileTable) -> list[int]:
    """The columns that are named like labels: a site's id, then its name, then a cell's."""
    ranks = {column: label_rank(table.names[column]) for column in table.filled_columns}
    return sorted((column for column in ranks if ranks[column]), key=lambda c: -ranks[c])


def telling(table: FileTable, columns: list[int], coordinates: set[int]) -> list[int]:
    """Those of some columns that differ from site to site."""
    places = set(zip(*map(table.sample_of, coordinates), strict=True))
    return [
        column
        for column in columns
        if column not in coordinates
        and len(set(table.filled(column))) >= max(_DISTINCT_SHARE * len(places), 2)
    ]


def id_columns(table: FileTable, taken: set[int]) -> list[int]:
    """The columns that could say which rows are one site, the likeliest first.

    Beside a site's id, a shared address proves nothing. Without one, any column of codes may serve.
    """
    free = [column for column in table.filled_columns if column not in taken]
    ranks = {column: label_rank(table.names[column]) for column in free}
    varied = [c for c in free if len(set(table.sample_of(c))) > max(len(table.sample) / 50, 2)]
    codes = [c for c in varied if ranks[c] or not table.mostly(c, _MEASURED.fullmatch)]
    codes.sort(key=lambda column: -ranks[column])
    if any(ranks[column] == 6 for column in codes):
        codes = [column for column in codes if names_site(table.names[column])]
    return codes[:_MOST_ID_COLUMNS]


def repeats(cells: pl.Series) -> bool:
    """Whether any value comes twice; sorting hashes is quicker than counting the texts."""
    hashes = np.sort(cells.hash().to_numpy())
    return bool((hashes[1:] == hashes[:-1]).any())


def filled_down(cells: pl.Series) -> pl.Series:
    """Many blanks are those of merged cells, which have their text in their first row only."""
    if (cells == "").sum() <= 0.4 * len(cells):
        return cells
    return cells.replace("", None).forward_fill().fill_null("")


def id_keys(
    cells: pl.Series, operators: pl.Series | None, places: Indices, stem: pl.Expr | None = None
) -> pl.Series:
    """A number for the id at each place, which operators do not share; null for "" or "n/a"."""
    text = cells.gather(places).str.to_lowercase()
    if stem is not None:
        text = text.to_frame().select(stem.fill_null("")).to_series()
    keys = text.hash()
    if operators is not None:
        keys ^= operators.gather(places).str.to_lowercase().hash(1)
    return keys.set(text.str.contains(_NO_ID), None)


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
        column.notes.append(Note(Warn.repeated_labels, message))
    return labels


def _cleaned(cells: pl.Series) -> pl.Series:
    """One line of visible text. The joiners stay, since Persian words and emoji need them."""
    visible = cells.str.replace_all(r"[\p{Cf}--\u200c\u200d]|\x1b\[[0-9;]*m", "")
    visible = visible.str.replace_all(r"[\s\p{Cc}]+", " ")
    return visible.str.head(limits.MAX_NAME_LENGTH).str.strip_chars()
