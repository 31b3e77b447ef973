"""Each site's sectors: the distinct compass bearings in its rows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.notes import Note, counted, quoted
from app.ingest.sites.details.column import SiteColumn

MAX_SECTORS = 24

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {point: f"{22.5 * place:g}°" for place, point in enumerate(_POINTS.split())}
_WINDS = ["north", "south", "east", "west", "-", " "], ["n", "s", "e", "w", "", ""]
_DEGREES = ("°", "º", "deg", "degrees", "度")
# A comma parts bearings only in a column that shows it: "0,120,240", "60, 180" or "60,180".
_COMMA_LIST, _COMMA_PAIR = r",.*,|, |\..*,", r",[1-3][0-9][05]$"
_STEPS_PER_DEGREE = 10


class Sectors(NamedTuple):
    """Site i has `azimuths[offsets[i]:offsets[i + 1]]`. `of_rows` is each row's first, or NaN."""

    azimuths: Floats
    offsets: NDArray[np.int64]
    of_rows: Floats


def read_sectors(column: SiteColumn) -> Sectors:
    listed, row_of = _one_bearing_a_cell(column)
    degrees, _ = listed.numbers(_DEGREES)
    if vocabulary.RADIANS.within(column.name):
        degrees = np.degrees(degrees.clip(-1e6, 1e6))
    # Where no other bearing is negative, -1 stands for an antenna without one.
    blank = (degrees == -1) & ~(degrees < -1).any()
    degrees = listed.usable(degrees, (degrees >= -180) & (degrees <= 360), blank, "0 to 360°")

    known, turn = np.isfinite(degrees) & (listed.site_of >= 0), 360 * _STEPS_PER_DEGREE
    steps = np.rint(degrees[known] * _STEPS_PER_DEGREE).astype(np.int64) % turn
    distinct = pl.Series(listed.site_of[known] * turn + steps).unique().sort()
    sites, steps = np.divmod(distinct.to_numpy(), turn)
    counts = np.bincount(sites, minlength=column.sites)
    column.note_blanks(counts == 0, "azimuth", "sectors at 0°, 120° and 240°")
    crowded = counts > MAX_SECTORS
    if crowded.any():
        message = (
            f"{counted(crowded.sum(), 'site')} with more than {MAX_SECTORS} azimuths will have "
            f"sectors at 0°, 120° and 240°: {column.rows_of(crowded)}. To keep one band or "
            "operator, set `where`."
        )
        column.notes.append(Note("too_many_sectors", message))
        counts[crowded] = 0
    _note_lone_zeros(column, (counts == 1) & (np.bincount(sites, steps, column.sites) == 0))
    of_rows = degrees[np.searchsorted(row_of, np.arange(len(column.rows)))] % 360
    return Sectors(steps[~crowded[sites]] / _STEPS_PER_DEGREE, np.r_[0, counts.cumsum()], of_rows)


def _one_bearing_a_cell(column: SiteColumn) -> tuple[SiteColumn, NDArray[np.int64]]:
    """The column with cells such as "0/120/240" spread out, and the place that each came from."""
    cells = column.cells
    if (cells.cast(pl.Float64, strict=False).is_not_null() | (cells == "")).all():
        return column, np.arange(len(cells))
    with_comma = cells.filter(cells.str.contains(",", literal=True))
    lists = with_comma.str.contains(_COMMA_LIST).any() or with_comma.str.contains(_COMMA_PAIR).all()
    commas = "," if lists else ""
    if cells.str.contains(r"[^0-9.]" if lists else r"[^0-9.,]").any():
        points = cells.str.to_lowercase().str.replace_many(*_WINDS)
        cells = points.replace_strict(_COMPASS, default=cells)
        between = rf"([0-9°])(?:\s*[/;|+&{commas}]\s*|\s+|-)([0-9])"
        # Twice, since a bearing of one digit ends one match and begins the next.
        cells = cells.str.replace_all(between, "$1\x1f$2").str.replace_all(between, "$1\x1f$2")
        cells = cells.str.strip_chars("[]")
    frame = pl.DataFrame({"cell": cells.str.split("\x1f")}).with_row_index("row").explode("cell")
    row_of = frame["row"].cast(pl.Int64).to_numpy()
    listed = replace(
        column, cells=frame["cell"], rows=column.rows[row_of], site_of=column.site_of[row_of]
    )
    return listed, row_of


def _note_lone_zeros(column: SiteColumn, lone: NDArray[np.bool_]) -> None:
    if lone.sum() > max(column.sites / 20, 1):
        message = (
            f"{counted(lone.sum(), 'site')} will have a single sector that faces north: "
            f"{column.rows_of(lone)}. If 0 in {quoted(column.label)} stands for an indoor or "
            "omnidirectional antenna, leave those rows out with `where`, or blank the cells."
        )
        column.notes.append(Note("unusual_values", message))
