"""Each site's sectors: the directions in which its antennas face, on one band."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Warn
from app.core.arrays import Floats
from app.ingest import vocabulary
from app.ingest.notes import Note, counted, listing, quoted
from app.ingest.sites.bands import band_numbers, named_bands
from app.ingest.sites.details.column import SiteColumn

MAX_SECTORS = 24

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {point: f"{22.5 * place:g}°" for place, point in enumerate(_POINTS.split())}
_WINDS = ["north", "south", "east", "west", "-", " "], ["n", "s", "e", "w", "", ""]
_DEGREES = ("°", "º", "deg", "degrees", "度")
_LIST_MARKS = r"\s*[/;|+&]\s*|,?\s+|-"
# A bare comma parts bearings only in a column that shows it: "0,120,240" or "60,180".
_COMMA_LIST, _COMMA_PAIR = r",.*,|\..*,", r",[1-3][0-9][05]$"
_STEPS_PER_DEGREE = 10
_TURN = 360 * _STEPS_PER_DEGREE
# Beams are 30° to 65° wide, so antennas that face nearly the same way cannot share a band.
_SAME_SECTOR = 20 * _STEPS_PER_DEGREE
# Another band's antenna adds a sector only if it faces where no beam of the first reaches.
_COVERED = 65 * _STEPS_PER_DEGREE
# The two beams of a split sector are further apart than this.
_BUNCHED = 45 * _STEPS_PER_DEGREE


class Sectors(NamedTuple):
    """Site i has `azimuths[offsets[i]:offsets[i + 1]]`. `of_rows` is each row's first, or NaN."""

    azimuths: Floats
    offsets: NDArray[np.int64]
    of_rows: Floats


def read_sectors(column: SiteColumn, bands: dict[str, pl.Series]) -> Sectors:
    """`bands` holds the cells of the columns that give each position's band, by their labels."""
    listed = _one_bearing_a_cell(column)
    degrees, _ = listed.numbers(_DEGREES)
    if vocabulary.RADIANS.within(column.name):
        degrees = np.degrees(degrees.clip(-1e6, 1e6))
    # Where no other bearing is negative, -1 stands for an antenna without one.
    blank = (degrees == -1) & ~(degrees < -1).any()
    blank |= _unused_columns(listed, degrees)
    degrees = listed.usable(degrees, (degrees >= -180) & (degrees <= 360), blank, "0 to 360°")

    known = np.isfinite(degrees) & (listed.site_of >= 0)
    band = named_bands(column.names)[listed.fields]
    if bands and not band.any():
        band = band_numbers(list(bands.values()))[listed.places]
    antennas = pl.DataFrame(
        {
            "site": listed.site_of[known],
            "band": band[known],
            "step": np.rint(degrees[known] * _STEPS_PER_DEGREE).astype(np.int64) % _TURN,
        }
    )
    antennas = antennas.unique().with_columns(size=pl.len().over("site", "band"))
    if not (antennas["size"] > 1).any():  # Such "bands" only count the sectors.
        antennas = antennas.with_columns(band=0, size=pl.len().over("site"))
    crowded = np.zeros(column.sites, bool)
    crowded[antennas.filter(pl.col("size") > MAX_SECTORS)["site"]] = True
    sites, steps = _one_band(antennas)
    counts = np.bincount(sites, minlength=column.sites)
    column.note_blanks(counts == 0, "azimuth", "sectors at 0°, 120° and 240°")
    distinct = np.bincount(antennas.unique(["site", "step"])["site"], minlength=column.sites)
    _note_bands(column, np.where(crowded, 0, distinct - counts), list(bands))
    if crowded.any():
        message = (
            f"{counted(crowded.sum(), 'site')} with more than {MAX_SECTORS} azimuths will have "
            f"sectors at 0°, 120° and 240°: {column.rows_of(crowded)}. To keep one band or "
            "operator, set `where`."
        )
        column.notes.append(Note(Warn.too_many_sectors, message))
        counts[crowded] = 0
    _note_lone_zeros(column, (counts == 1) & (np.bincount(sites, steps, column.sites) == 0))
    places, first = np.unique(listed.places[np.isfinite(degrees)], return_index=True)
    of_rows = np.full(column.places.max() + 1, np.nan)
    of_rows[places] = degrees[np.isfinite(degrees)][first] % 360
    return Sectors(steps[~crowded[sites]] / _STEPS_PER_DEGREE, np.r_[0, counts.cumsum()], of_rows)


def _one_band(antennas: pl.DataFrame) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The sites and bearings of the sectors, in order. A site's fullest band comes first."""
    site, size, band, step = (antennas[c].to_numpy() for c in ("site", "size", "band", "step"))
    # One number sorts several times faster than four.
    order = np.argsort(((site * _TURN - size) * (band.max(initial=0) + 1) + band) * _TURN + step)
    site, band, step = site[order], band[order], step[order]
    kept, same = (
        [np.empty(0, np.int64)],
        np.where(_bunched(site, band, step), _BUNCHED, _SAME_SECTOR),
    )
    # Each round keeps every site's first antenna, and drops those that it stands for.
    while len(site):
        starts = np.r_[True, site[1:] != site[:-1]]
        first = np.flatnonzero(starts)[starts.cumsum() - 1]
        kept.append(site[starts] * _TURN + step[starts])
        gap = np.abs((step - step[first] + _TURN // 2) % _TURN - _TURN // 2)
        other_band = (band != band[first]) & (band > 0) & (band[first] > 0)
        left = gap > np.where(other_band, _COVERED, same[site])
        site, band, step = site[left], band[left], step[left]
    return np.divmod(np.sort(np.concatenate(kept)), _TURN)


def _bunched(
    site: NDArray[np.int64], band: NDArray[np.int64], step: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """The sites of unknown bands whose sorted bearings leave three gaps or more between bunches.

    Sectors of one band would be spread out to fill the gaps.
    """
    starts = np.flatnonzero(np.diff(site, prepend=-1))
    following = np.roll(step, -1)
    following[starts - 1] = np.roll(step[starts], 1) + _TURN
    gaps = np.bincount(site, following - step > _COVERED)
    return np.asarray(
        (gaps >= 3) & (np.bincount(site) >= 2 * gaps) & (np.bincount(site, band) == 0)
    )


def _one_bearing_a_cell(column: SiteColumn) -> SiteColumn:
    """The column with cells such as "0/120/240" spread out."""
    if column.is_plain:
        return column
    points = column.cells.str.to_lowercase().str.replace_many(*_WINDS)
    column = replace(column, cells=points.replace_strict(_COMPASS, default=column.cells))
    listed = column.split_at(_LIST_MARKS)
    commas = listed.cells.filter(listed.cells.str.contains(",", literal=True))
    lists = commas.str.contains(_COMMA_LIST).any() or commas.str.contains(_COMMA_PAIR).all()
    return listed.split_at(",") if lists and len(commas) else listed


def _unused_columns(column: SiteColumn, degrees: Floats) -> NDArray[np.bool_]:
    """The zeros that fill a row's last columns, in a file where some row ends in several."""
    if len(column.names) < 3 or len(degrees) != len(column.names) * (column.places.max() + 1):
        return np.zeros(len(degrees), bool)
    zeros = degrees.reshape(len(column.names), -1) == 0
    last = np.logical_and.accumulate(zeros[::-1])[::-1]
    last[0] = False
    if not last[-2].any():
        return np.zeros(len(degrees), bool)
    message = (
        "Took a 0 in the last columns of azimuths for a sector that the site lacks: "
        f"{column.rows_where(last.ravel())}. If one faces north, write 360."
    )
    column.notes.append(Note(Warn.unusual_values, message))
    return last.ravel()


def _note_bands(column: SiteColumn, dropped: NDArray[np.int64], bands: list[str]) -> None:
    if dropped.any():
        advice = f" To price another band, use `where` on {listing(bands)}." if bands else ""
        message = (
            f"Took {counted(dropped.sum(), 'azimuth')} at {counted((dropped > 0).sum(), 'site')} "
            "for further bands of the same sectors, which do not interfere: "
            f"{column.rows_of(dropped > 0)}.{advice}"
        )
        column.notes.append(Note(Warn.merged_bands, message))


def _note_lone_zeros(column: SiteColumn, lone: NDArray[np.bool_]) -> None:
    if lone.sum() > max(column.sites / 20, 1):
        message = (
            f"{counted(lone.sum(), 'site')} will have a single sector that faces north: "
            f"{column.rows_of(lone)}. If 0 in {quoted(column.label)} stands for an indoor or "
            "omnidirectional antenna, leave those rows out with `where`, or blank the cells."
        )
        column.notes.append(Note(Warn.unusual_values, message))
