"""Whole columns of angles or positions to numbers.

Polars reads the usual notations. `tables.angles` reads the rest, once for each distinct cell.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.ingest.tables.angles import read_angle, read_pair, read_repeated_angle

Letters = NDArray[np.bytes_]
_SEXAGESIMAL = (
    r"^(?<before>[NSEW]?)(?<degrees>[0-9]{1,3})(?:[°度: ]+|(?<between>[NSEW]))"
    r"(?<minutes>[0-5]?[0-9])['′分: ]+(?<seconds>[0-5]?[0-9](?:[.,][0-9]+)?)[\"″'秒 ]*"
    r"(?<after>[NSEW]?)$"
)
_DECIMAL = r"-?[0-9]{1,9}\.[0-9]{1,20}"
_TWO_DECIMALS = rf"^(?<first>{_DECIMAL})(?:[,;] ?| )(?<second>{_DECIMAL})$"
_WKT = rf"^(?:SRID=(?<srid>[0-9]{{1,6}});)?POINT ?\((?<x>{_DECIMAL}) (?<y>{_DECIMAL})\)$"
_EVERY = 97
_LETTER_CODES = {"": 0} | {letter: ord(letter) for letter in "NSEWO"}


class Pairs(NamedTuple):
    """Rows of x and y, NaN where unreadable, and the EPSG code that each cell gives, or 0."""

    xy: Floats
    srids: NDArray[np.int64]


def read_angles(cells: pl.Series) -> tuple[Floats, Letters]:
    """Signed degrees, NaN where unreadable, and each cell's hemisphere letter as one byte."""
    has_commas = cells.gather_every(_EVERY).str.contains(r"^-?[0-9]+,[0-9]+$").any()
    with_points = cells.str.replace(",", ".", literal=True) if has_commas else cells
    degrees = with_points.cast(pl.Float64, strict=False).to_numpy(writable=True)
    letters = np.zeros(len(cells), np.uint8)
    # "19E48" is no power of ten.
    large = np.flatnonzero(np.abs(degrees) > 360)
    degrees[large[cells.gather(large).str.contains("E", literal=True).to_numpy()]] = np.nan
    odd = np.flatnonzero(~np.isfinite(degrees))
    if odd.size:
        degrees[odd], letters[odd] = _each_once(cells.gather(odd), _usual_angles, _any_angle).T
    return degrees, letters.view("S1")


def read_letters(cells: pl.Series) -> Letters:
    """The hemisphere letter with which each cell begins; "?" if it begins otherwise."""
    initials = cells.str.head(1).str.to_uppercase()
    codes = initials.replace_strict(_LETTER_CODES, default=ord("?"), return_dtype=pl.UInt8)
    return codes.to_numpy().view("S1")


def read_pairs(cells: pl.Series, x_first: bool) -> Pairs:
    """`x_first` is the order of the cells that do not show their own."""

    def usual(distinct: pl.Series) -> pl.DataFrame:
        bare, wkt = (_groups(distinct, p, pl.Float64) for p in (_TWO_DECIMALS, _WKT))
        x, y = ("first", "second") if x_first else ("second", "first")
        return bare.hstack(wkt).select(
            pl.coalesce("x", x), pl.coalesce("y", y), pl.col("srid").fill_null(0)
        )

    def any_pair(cell: str) -> Sequence[float]:
        pair = read_pair(cell)
        a, b = (read_angle(pair.first), read_angle(pair.second)) if pair else (None, None)
        if not (pair and a and b):
            return np.nan, np.nan, 0
        x, y = (a, b) if (x_first if pair.x_first is None else pair.x_first) else (b, a)
        return x.degrees, y.degrees, pair.srid

    found = _each_once(cells, usual, any_pair)
    return Pairs(found[:, :2], found[:, 2].astype(np.int64))


def _each_once(
    cells: pl.Series,
    usual: Callable[[pl.Series], pl.DataFrame],
    other: Callable[[str], Sequence[float]],
) -> Floats:
    """A row of numbers for each cell: from `usual` or, where its first is null, from `other`."""
    places = cells.to_frame("cell").with_row_index()
    first = places.select(pl.col("index").first().over("cell")).to_series().to_numpy()
    is_first = first == np.arange(len(first))
    distinct = cells.filter(is_first)
    found = usual(distinct).cast(pl.Float64).to_numpy(writable=True)
    rest = np.flatnonzero(np.isnan(found[:, 0]))
    if rest.size:
        found[rest] = [other(cell) for cell in distinct.gather(rest)]
    return np.asarray(np.take(found, (is_first.cumsum() - 1)[first], axis=0))


def _groups(cells: pl.Series, pattern: str, kind: type[pl.DataType]) -> pl.DataFrame:
    return cells.str.extract_groups(pattern).struct.unnest().cast(kind)


def _usual_angles(cells: pl.Series) -> pl.DataFrame:
    letter = pl.concat_str("before", "between", "after", ignore_nulls=True)
    degrees, minutes, seconds = (
        pl.col(part).str.replace(",", ".", literal=True).cast(pl.Float64)
        for part in ("degrees", "minutes", "seconds")
    )
    sign = letter.replace_strict({"": 1, "N": 1, "E": 1, "S": -1, "W": -1}, default=None)
    return _groups(cells, _SEXAGESIMAL, pl.String).select(
        degrees=sign * (degrees + minutes / 60 + seconds / 3600),
        letter=letter.replace_strict(_LETTER_CODES, default=0),
    )


def _any_angle(cell: str) -> Sequence[float]:
    angle = read_repeated_angle(cell)
    return (angle.degrees, _LETTER_CODES[angle.letter]) if angle else (np.nan, 0)
