"""Positions to a layout: distinct sites on a local plane, and their service area."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from app import limits
from app.codes import Fault, Warn
from app.core.arrays import Floats, Indices
from app.ingest.notes import Note, RowNumbers, counted, refusal, row_list
from app.ingest.sites.projection import distances_m, median_position, wrap_longitude
from app.ingest.sites.service_area import (
    NARROW_IT,
    Box,
    ServiceArea,
    area_notes,
    box_area,
    hull_area,
)

_MIN_SITES = 3
_STRAY_FACTOR = 10
_STEPS_PER_DEGREE = 10**7  # About a centimetre.
# Distances, and the share of sites with a neighbour so near that no real network exceeds.
_CROWDED = ((5.0, 0.1), (10.0, 0.2), (30.0, 0.5))
_COARSE_STEPS_PER_DEGREE = 100


class Places(NamedTuple):
    """The distinct ones among some positions; where each comes `first`, and which each is."""

    lonlat: Floats
    first: Indices
    of_rows: Indices


@dataclass(frozen=True, slots=True)
class Layout:
    """Sites in an order that does not depend on the file's: metres, degrees, and which are in.

    `first_rows` gives each site's first row, and `site_of` each position's site, or -1 where
    that was left out.
    """

    sites: Floats
    lonlat: Floats
    in_area: NDArray[np.bool_]
    first_rows: RowNumbers
    site_of: Indices
    area: ServiceArea
    notes: list[Note]


def build_layout(places: Places, rows: RowNumbers, box: Box | None) -> Layout:
    lonlat, first, site_of = places
    notes = _merged_notes(np.delete(rows, first))
    if len(lonlat) < _MIN_SITES:
        message = (
            f"The file has {counted(len(lonlat), 'distinct position')}; a layout needs at least "
            f"{_MIN_SITES}."
        )
        raise refusal(Fault.too_few_sites, message)
    if box is None:
        _check_size(len(lonlat), "The file")
        in_area = _not_strays(lonlat, rows[first], notes)
        area = hull_area(lonlat[in_area])
    else:
        area = box_area(box)
        in_area = _in_box(lonlat, box)
    sites = area.plane.to_metres(lonlat)
    if len(sites) > limits.MAX_SITES:
        kept = np.sort(np.lexsort((np.hypot(*sites.T), ~in_area))[: limits.MAX_SITES])
        message = (
            f"Left out the {len(sites) - len(kept):,} sites farthest outside `bbox`: a layout "
            f"holds {limits.MAX_SITES:,}. Their interference is not counted."
        )
        notes.append(Note(Warn.distant_sites_dropped, message))
        renumbered = np.full(len(sites), -1)
        renumbered[kept] = np.arange(len(kept))
        first, site_of = first[kept], renumbered[site_of]
        sites, lonlat, in_area = sites[kept], lonlat[kept], in_area[kept]
    notes += _precision_notes(lonlat, sites)
    notes += area_notes(area, sites, int(in_area.sum()))
    return Layout(sites, lonlat, in_area, rows[first], site_of, area, notes)


def _check_size(count: int, subject: str) -> None:
    if count > limits.MAX_SITES:
        message = f"{subject} has {count:,} sites; the limit is {limits.MAX_SITES:,}. {NARROW_IT}"
        raise refusal(Fault.too_many_sites, message)


def distinct_positions(positions: Floats) -> Places:
    lon, lat = np.rint(positions * _STEPS_PER_DEGREE).astype(np.int64).T
    turn = 360 * _STEPS_PER_DEGREE
    lon = np.where(np.abs(lat) == turn // 4, 0, lon % turn)
    # Asking `unique` for the first positions would make it use a slower, stable sort.
    keys, site_of = np.unique(lat * turn + lon, return_inverse=True)
    first = np.full(len(keys), len(positions))
    np.minimum.at(first, site_of, np.arange(len(positions)))
    return Places(positions[first], first, site_of)


def _merged_notes(merged: RowNumbers) -> list[Note]:
    if not len(merged):
        return []
    message = (
        f"Merged {counted(len(merged), 'row')} with an earlier row at the same position, as "
        f"sectors or bands on one mast: {row_list(merged)}."
    )
    return [Note(Warn.merged_positions, message)]


def _not_strays(lonlat: Floats, rows: RowNumbers, notes: list[Note]) -> NDArray[np.bool_]:
    middle = median_position(lonlat)
    distances = distances_m(lonlat, middle)
    reach_m = _STRAY_FACTOR * np.median(distances)
    stray = distances > reach_m
    if stray.any():
        message = (
            f"{counted(stray.sum(), 'stray site')}, up to {distances.max() / 1000:,.1f} km from "
            "the middle of the others, will serve and interfere but not widen the service area: "
            f"{row_list(np.sort(rows[stray]))}."
        )
        exchanged = stray & (np.abs(lonlat[:, 0]) <= 90)
        exchanged[exchanged] = distances_m(lonlat[exchanged, ::-1], middle) <= reach_m
        if exchanged.any():
            message += (
                f" Latitude and longitude look swapped in {row_list(np.sort(rows[exchanged]))}."
            )
        message += " To choose the market yourself, set `where` or `bbox`."
        notes.append(Note(Warn.strays, message))
    return ~stray


def _in_box(lonlat: Floats, box: Box) -> NDArray[np.bool_]:
    inside = box.contains(lonlat)
    count = int(inside.sum())
    _check_size(count, "`bbox`")
    if count < _MIN_SITES:
        lon, lat = median_position(lonlat)
        message = (
            f"`bbox` holds {counted(count, 'site')}; a layout needs at least {_MIN_SITES}. The "
            f"sites lie around longitude {lon:.4f}, latitude {lat:.4f}."
        )
        if box.contains(lonlat[:, ::-1]).sum() > count:
            message += " The order is west,south,east,north: longitudes come first."
        raise refusal(Fault.too_few_sites, message, "bbox")
    return inside


def _precision_notes(lonlat: Floats, sites: Floats) -> list[Note]:
    steps = lonlat * _COARSE_STEPS_PER_DEGREE
    if np.allclose(steps, np.rint(steps), rtol=0, atol=1e-6):
        message = (
            "The coordinates have at most two decimals, about a kilometre, so nearby sites were "
            "merged or moved. Export them with more digits."
        )
        return [Note(Warn.coarse_coordinates, message)]
    tree = KDTree(sites, balanced_tree=False)
    gaps = tree.query(sites, k=[2], distance_upper_bound=_CROWDED[-1][0])[0]
    for reach_m, share in _CROWDED:
        if (close := np.count_nonzero(gaps < reach_m)) > share * len(sites):
            message = (
                f"{close:,} sites lie within {reach_m:g} m of another. They count as separate "
                "sites that interfere, each with its own cache. If they are antennas on one roof, "
                "set `merge_within=30`."
            )
            return [Note(Warn.near_duplicates, message)]
    return []


def bounds(lonlat: Floats) -> list[float]:
    """West, south, east and north of some positions; west exceeds east across the antimeridian."""
    middle = median_position(lonlat)[0]
    offsets = wrap_longitude(lonlat[:, 0] - middle)
    west, east = lonlat[[offsets.argmin(), offsets.argmax()], 0]
    return [float(edge) for edge in (west, lonlat[:, 1].min(), east, lonlat[:, 1].max())]
