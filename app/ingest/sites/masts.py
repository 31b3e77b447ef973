"""Antennas of one site that a list places a few metres apart, brought to one position."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from app.codes import Warn
from app.core.arrays import Floats, Indices
from app.ingest.notes import Note, RowNumbers, counted, quoted, row_list
from app.ingest.sites.layout import Places, distinct_positions
from app.ingest.sites.projection import wrap_longitude

_ROOF_M = 50.0
_POLES_APART_M = 15.0
_EARTH_RADIUS_M = 6_371_000.0
_NEIGHBOURS = 12
_POINTS_AT_ONCE = 2**17
_SAMPLED_PLACES = 2_000
_NEARLY_ALL = 0.8
_MOST_ANTENNAS = 50


class Evidence(NamedTuple):
    """What a column's values must show to be taken for the sites' ids.

    Nearly every row's value stands at no more than `reuse` sites. `repeats` is the least share of
    rows that repeat their site's value, and `merges` the least share of positions that it merges,
    since a few are as likely to be chance.
    """

    reuse: int
    repeats: float
    merges: float


CHOSEN, NAMED, UNNAMED = Evidence(4, 0, 0), Evidence(4, 0, 0.005), Evidence(3, 0.25, 0.05)
STEM = Evidence(1, 0.25, 0.05)


class SiteIds(NamedTuple):
    """A column that may identify sites. `keys` gives some rows a number for their id, or null."""

    column: int
    label: str
    keys: Callable[[Indices], pl.Series]
    needs: Evidence


class Gathered(NamedTuple):
    """The sites' positions, and the column of ids that moved any rows there."""

    places: Places
    column: int | None
    notes: list[Note]


def gather_within(found: Places, rows: RowNumbers, reach_m: float, column: int | None) -> Gathered:
    """Merge whatever lies within a distance. `column` has the ids of the sites that this makes."""
    if not reach_m:
        return Gathered(found, None, [])
    places = np.arange(len(found.first))
    site_of = _sites(_metres(found.lonlat), places, np.zeros_like(places), reach_m)
    return _moved(found, rows, site_of, f"lie within {reach_m:g} m", column)


def gather_by_id(
    found: Places, rows: RowNumbers, candidates: list[SiteIds], sectored: bool
) -> Gathered:
    """Merge near rows that agree in the first column whose values behave like the sites' ids.

    Small cells along a street share its name or postcode, so a guessed id does not merge rows that
    stand in line. Any two do, so pairs are merged in a `sectored` file, which gives bearings.
    """
    if not candidates:
        return Gathered(found, None, [])
    lonlat, first, place_of = found
    metres, notes = _metres(lonlat), list[Note]()
    tree = KDTree(metres, balanced_tree=False)
    crowded = np.isfinite(np.ravel(tree.query(metres, [2], distance_upper_bound=_ROOF_M)[0]))
    sample = np.flatnonzero(crowded)[:: crowded.sum() // _SAMPLED_PLACES + 1]
    around = tree.query(metres[sample], _NEIGHBOURS, distance_upper_bound=_ROOF_M)[1]
    sampled_rows = np.flatnonzero(np.isin(place_of, around, kind="table"))

    def share_merged(ids: SiteIds) -> float:
        """The share of the positions that an id would join to another, judged on the sample."""
        if not sample.size:
            return 0.0
        keyed = pl.DataFrame({"place": place_of[sampled_rows], "key": ids.keys(sampled_rows)})
        places, keys = keyed.drop_nulls().unique().sort("place", "key")
        site_of = _sites(metres, places.to_numpy(), keys.to_numpy(), _ROOF_M)
        return float(_with_others(site_of)[sample].mean() * crowded.mean())

    for ids in candidates:
        guessed = ids.needs in (UNNAMED, STEM)
        if guessed and share_merged(ids) <= ids.needs.merges / 2:
            continue
        every_key = ids.keys(np.arange(len(rows)))
        rowwise = pl.DataFrame({"place": place_of, "key": every_key}).drop_nulls()
        keyed = rowwise.group_by("key", "place").len()
        if keyed["key"].n_unique() <= max(len(first) / _MOST_ANTENNAS, 2):
            continue
        near = keyed.filter(crowded[keyed["place"]]).filter(pl.len().over("key") > 1)
        site_of = _sites(metres, near["place"].to_numpy(), near["key"].to_numpy(), _ROOF_M)
        uses = keyed.with_columns(place=site_of[keyed["place"]]).group_by("key", "place").sum()
        confined = uses.filter(pl.len().over("key") <= ids.needs.reuse)["len"].sum()
        merged, repeats = len(first) - site_of.max() - 1, len(rowwise) - len(uses)
        if confined < _NEARLY_ALL * len(rowwise) or repeats < ids.needs.repeats * len(rows):
            continue
        many = merged > ids.needs.merges * len(first)
        part = "the start of " if ids.needs is STEM else ""
        cause = f"share {part}their {quoted(ids.label)} and lie within {_ROOF_M:g} m"
        if many and not (guessed and _along_streets(metres, site_of, 3 if sectored else 2)):
            return _moved(found, rows, site_of, cause, ids.column)
        if (many or (merged and ids.needs is NAMED)) and not notes:
            advice = f"`merge_within={_ROOF_M:g}`" if part else f"`label` to {quoted(ids.label)}"
            message = (
                f"Some rows {cause}, but count as separate sites: "
                f"{row_list(rows[_with_others(site_of)[place_of]])}. To merge them, set {advice}."
            )
            notes.append(Note(Warn.near_duplicates, message))
        if ids.needs is NAMED and len(uses) > 1.5 * uses["key"].n_unique() and not notes:
            message = (
                f"Many values of {quoted(ids.label)} stand at several positions over "
                f"{_ROOF_M:g} m apart, which count as separate sites. If they are one site's "
                "antennas, set `merge_within`."
            )
            notes.append(Note(Warn.repeated_labels, message))
    return Gathered(found, None, notes)


def _metres(lonlat: Floats) -> Floats:
    """Points in space, between which short distances are right anywhere on the Earth."""
    lon, lat = np.radians(lonlat).T
    flat = np.cos(lat)
    return _EARTH_RADIUS_M * np.column_stack([flat * np.cos(lon), flat * np.sin(lon), np.sin(lat)])


def _sites(metres: Floats, places: Indices, keys: Indices, reach_m: float) -> Indices:
    """The site of each position, when near `places` with one key are joined."""
    count, apart = len(metres), np.unique(keys, return_inverse=True)[1] * 2 * reach_m
    points = np.column_stack([metres[places], apart])
    tree, sites = KDTree(points, balanced_tree=False), np.arange(count)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        part = points[start : start + _POINTS_AT_ONCE]
        nearest = np.asarray(tree.query(part, _NEIGHBOURS, distance_upper_bound=reach_m)[1])
        near, rank = np.nonzero(nearest < len(points))
        links = sites[places[start + near]], sites[places[nearest[near, rank]]]
        graph = coo_array((np.ones(len(near), bool), links), (count, count))
        sites = connected_components(graph, directed=False)[1].astype(np.intp)[sites]
    # A row of lamp posts has short gaps too, but stretches far from its middle.
    far = np.linalg.norm(np.subtract(metres, _means(metres, sites)[sites]), axis=1) > reach_m
    sites = np.where(np.isin(sites, sites[far]), count + np.arange(count), sites)
    return np.unique(sites, return_inverse=True)[1]


def _along_streets(metres: Floats, site_of: Indices, fewest: int) -> bool:
    """Whether most groups of positions are lines of `fewest` or more, too long for a mast."""
    offsets = metres - _means(metres, site_of)[site_of]
    moments = [_means(offsets * axis[:, None], site_of) for axis in offsets.T]
    sizes = np.bincount(site_of)
    _, across, along = np.linalg.eigvalsh(np.stack(moments, 1)[sizes > 1]).T
    # The variance of n points in a line is (n² - 1) / 12 times the square of their gap.
    sizes = sizes[sizes > 1]
    long = 12 * along > (sizes.clip(max=3) ** 2 - 1) * _POLES_APART_M**2
    return bool(np.mean(long & (sizes >= fewest) & (across < along / 5)) > 0.5)


def _means(points: Floats, groups: Indices) -> Floats:
    return np.column_stack([np.bincount(groups, axis) / np.bincount(groups) for axis in points.T])


def _with_others(site_of: Indices) -> NDArray[np.bool_]:
    return np.bincount(site_of)[site_of] > 1


def _moved(
    found: Places, rows: RowNumbers, site_of: Indices, cause: str, column: int | None
) -> Gathered:
    moved, (places, _, place_of) = _with_others(site_of), found
    if not moved.any():
        return Gathered(found, None, [])
    origins = places[np.unique(site_of, return_index=True)[1]]
    middles = origins + _means(wrap_longitude(places - origins[site_of]), site_of)
    middles[:, 0] = wrap_longitude(middles[:, 0])
    message = (
        f"Merged {moved.sum():,} positions that {cause} into "
        f"{counted(len(np.unique(site_of[moved])), 'site')}, each at the middle of its antennas: "
        f"{row_list(rows[moved[place_of]])}. To keep them apart, set `merge_within=0`."
    )
    gathered = distinct_positions(np.where(moved[:, None], middles[site_of], places)[place_of])
    return Gathered(gathered, column, [Note(Warn.merged_antennas, message)])
