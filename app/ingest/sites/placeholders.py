"""Numbers that stand for "no position": 0/0, -1/-1, a lone 0, -999 and their kind."""

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.spatial import KDTree

from app.codes import Warn
from app.core.arrays import Floats
from app.ingest.notes import Note, RowNumbers, left_out
from app.ingest.sites.coordinate_checks import OUT_OF_RANGE, on_earth

_NINES = [99.99, 999.9, 999.99, *(10**digits - 1 for digits in range(3, 10))]
_ALONE = [0, -1, *_NINES, *(-nines for nines in _NINES)]
# Towns lie at 1°, 90° and 99°, so these count only when both coordinates are such.
_IN_PAIRS = [1, 90, 99, 180]
_NEARLY_ZERO = 1e-3
_METRES_PER_DEGREE = 1e5
# A site may really lie on the equator or at Greenwich. It then lies among the others, with one
# of them within a degree, or at their edge, with one of them within a few usual gaps or, up to a
# degree, within the network's own width.
_AMONG_DEGREES, _EDGE_GAPS = 1.0, 3
_EXCESS_ZEROS = 3
_FEWEST_SITES = 3
_MOST_ROWS, _MEASURED_GAPS = 200_000, 1000


def find_placeholders(
    xy: Floats, rows: RowNumbers, projected: bool, notes: list[Note]
) -> NDArray[np.bool_]:
    x, y = np.abs(xy[:, 0]), np.abs(xy[:, 1])
    zero = (x == 0) & (y == 0)
    notes += left_out(Warn.zero_coordinates, rows[zero], "at 0/0, a stand-in for no position")
    suspect = np.isin(xy[:, 0], _ALONE) | np.isin(xy[:, 1], _ALONE)
    suspect |= (x == y) | (np.maximum(x, y) <= _NEARLY_ZERO)
    suspect |= np.isin(x, _IN_PAIRS) & np.isin(y, _IN_PAIRS)
    false = suspect & ~zero
    if false.any():
        scaled = xy.clip(-1e12, 1e12) / (_METRES_PER_DEGREE if projected else 1)
        false[false] = _out_of_place(scaled[false], scaled[~suspect])
    possible = false if projected else false & on_earth(xy)
    notes += left_out(Warn.impossible_coordinates, rows[false & ~possible], OUT_OF_RANGE)
    if possible.any():
        example = "{1:.10g}/{0:.10g}".format(*xy[possible.argmax()])
        reason = f"with a stand-in for no position, such as {example}"
        notes += left_out(Warn.placeholder_coordinates, rows[possible], reason)
    return np.asarray(zero | false)


def _out_of_place(points: Floats, others: Floats) -> NDArray[np.bool_]:
    """Which points do not belong with the others; none, if those are too few or coarse to tell."""
    sites = _distinct(others[:: len(others) // _MOST_ROWS + 1])
    if len(sites) < _FEWEST_SITES or (sites == np.rint(sites)).all():
        return np.zeros(len(points), bool)
    tree = KDTree(sites)
    usual_gap = np.median(tree.query(sites[:: len(sites) // _MEASURED_GAPS + 1], k=[2])[0])
    gaps = tree.query(points, distance_upper_bound=max(_AMONG_DEGREES, _EDGE_GAPS * usual_gap))[0]
    inside = (points >= sites.min(axis=0)) & (points <= sites.max(axis=0))
    # Only a round coordinate is in doubt: the other may be the most northerly of all.
    among = (inside | (points != np.rint(points))).all(axis=1) & (gaps <= _AMONG_DEGREES)
    width = min(float(np.hypot(*np.ptp(sites, axis=0))), _AMONG_DEGREES)
    # A lone -1 is a rarer stand-in than a lone 0, and two round numbers are a likelier one.
    reach = np.where((points == 0).any(axis=1), width, _AMONG_DEGREES)
    reach[(points == np.rint(points)).all(axis=1)] = 0
    false: NDArray[np.bool_] = ~among & (gaps > np.maximum(_EDGE_GAPS * usual_gap, reach))
    for axis in (0, 1):
        # On a lattice many sites share 0, but as many share other values.
        zero = points[:, axis] == 0
        usual = np.unique(sites[:, axis], return_counts=True)[1].max()
        false |= zero & (len(_distinct(points[zero])) > _EXCESS_ZEROS * usual)
    return false


def _distinct(points: Floats) -> Floats:
    return pl.DataFrame(dict(zip("xy", points.T, strict=True))).unique().sort("x", "y").to_numpy()
