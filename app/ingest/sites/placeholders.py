"""Numbers that stand for "no position": 0/0, -1/-1, a lone 0, -999 and their kind."""

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.spatial import KDTree

from app.core.arrays import Floats
from app.ingest.notes import Note, RowNumbers, left_out

_STAND_INS = [0, 1, 90, 180, 99.99, 999.9, 999.99, *(10**digits - 1 for digits in range(2, 10))]
_METRES_PER_DEGREE = 1e5
# A site may really lie on the equator or at Greenwich. It then has neighbours within this many
# median distances from the middle of the sites, kept within these bounds in degrees.
_REACH, _LEAST_REACH, _MOST_REACH = 3, 0.02, 1.0
_LEAST_NEIGHBOURS = 3
_MOST_NEIGHBOURS = 200_000


def find_placeholders(
    xy: Floats, rows: RowNumbers, projected: bool, notes: list[Note]
) -> NDArray[np.bool_]:
    x, y = xy.T
    zero = (x == 0) & (y == 0)
    notes += left_out("zero_coordinates", rows[zero], "at 0/0, a stand-in for no position")
    suspect = np.isin(np.abs(x), _STAND_INS) | np.isin(np.abs(y), _STAND_INS)
    suspect |= (x == y) & (x == np.rint(x))
    false = suspect & ~zero
    if false.any():
        scaled = xy / _METRES_PER_DEGREE if projected else xy
        false[false] = _far_from(scaled[~suspect], scaled[false])
    if false.any():
        example = "{1:.10g}/{0:.10g}".format(*xy[false.argmax()])
        reason = f"with a stand-in for no position, such as {example}"
        notes += left_out("placeholder_coordinates", rows[false], reason)
    return np.asarray(zero | false)


def _far_from(sites: Floats, points: Floats) -> NDArray[np.bool_]:
    """Which points have no site nearby; none, if the sites are too few or coarse to tell."""
    sites = sites[:: len(sites) // _MOST_NEIGHBOURS + 1]
    sites = pl.DataFrame(sites.clip(-1e12, 1e12), orient="row").unique().to_numpy()
    if len(sites) < _LEAST_NEIGHBOURS or (sites == np.rint(sites)).all():
        return np.zeros(len(points), bool)
    spread = np.median(np.hypot(*(sites - np.median(sites, axis=0)).T))
    reach = np.clip(_REACH * spread, _LEAST_REACH, _MOST_REACH)
    return np.asarray(np.isinf(KDTree(sites).query(points, distance_upper_bound=reach)[0]))
