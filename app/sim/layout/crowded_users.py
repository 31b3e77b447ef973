"""Users crowded around the sites, for settings in which only small patches are covered."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from app.core.arrays import Floats
from app.core.radio.setting import Radio
from app.sim.layout.demand import UserField
from app.sim.layout.users import lattice, spread_over
from app.sim.numerics.arrays import Integers

PARTS = 32

_EVEN_SHARE = 0.25


class WeightedUsers(NamedTuple):
    """Weights that average over the area. Parts 2i and 2i + 1 interleave over the same stretch."""

    positions: Floats
    weights: Floats
    part: Integers


def even_users(area: Floats, count: int, field: UserField | None = None) -> WeightedUsers:
    """Users of equal weight, who follow the field if there is one."""
    positions = field.place(*lattice(count)) if field else spread_over(area, *lattice(count))
    return WeightedUsers(positions, np.full(count, 1 / count), _parts(count))


def focused_users(sites: Floats, area: Floats, radio: Radio, count: int) -> WeightedUsers:
    """Some users spread evenly, and the rest around the sites with a density ∝ 1/(r² + ρ²), which
    gives every scale above ρ the same attention. A site keeps only the users nearest to it, so the
    density at any point is known, and each user is weighted by its inverse."""
    polygon = shapely.Polygon(area)
    area_m2 = polygon.area
    outer_m2 = area_m2 / max(int(shapely.contains_xy(polygon, *sites.T).sum()), 1)
    is_centre = np.asarray(shapely.contains_xy(polygon.buffer(math.sqrt(outer_m2)), *sites.T))
    centres = np.flatnonzero(is_centre)
    if len(centres) == 0:
        return even_users(area, count)
    index = KDTree(sites, balanced_tree=False)
    spacing = np.median(index.query(sites[centres[:: len(centres) // 512 + 1]], k=[2])[0])
    inner_m2 = max(min(_covered_m2(float(spacing), radio), outer_m2 / 16), 1e-12)
    scales = math.log1p(outer_m2 / inner_m2)

    even = even_users(area, int(count * _EVEN_SHARE))
    crowd = count - len(even.part)
    crowd -= crowd % len(centres) if crowd > len(centres) else 0
    serial = np.arange(crowd)
    owner = centres[serial * len(centres) // crowd]
    radius = np.sqrt(inner_m2 * np.expm1(scales * lattice(crowd)[1]))
    # Each site's pattern is turned by its own angle, or it could fall in step with a regular grid.
    angle = 2 * math.pi * ((serial * math.sqrt(2) + owner**2 * math.sqrt(3)) % 1)
    around = sites[owner] + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])

    positions = np.vstack([even.positions, around])
    distance, nearest = map(np.asarray, index.query(positions))
    kept = np.ones(len(positions), bool)
    kept[-crowd:] = (nearest[-crowd:] == owner) & shapely.contains_xy(polygon, *around.T)
    crowding = crowd / len(centres) / (math.pi * scales * (distance**2 + inner_m2))
    crowding *= is_centre[nearest] & (distance**2 <= outer_m2)
    weights = 1 / (len(even.part) + area_m2 * crowding)
    return WeightedUsers(positions[kept], weights[kept], np.append(even.part, _parts(crowd))[kept])


def _parts(count: int) -> Integers:
    pair, side = np.divmod(np.arange(count), 2)
    parts: Integers = 2 * (pair * PARTS // (count + 1)) + side
    return parts


def _covered_m2(spacing: float, radio: Radio) -> float:
    """A low guess of the squared radius that a site covers, against its neighbours and noise."""
    power = 2 / radio.path_loss_exponent
    by_neighbours = spacing**2 * math.pow(radio.sinr_threshold, -power) * (1.1 - power)
    by_noise = math.pow(max(radio.noise_ratio * radio.sinr_threshold, 1e-300), -power) / 2
    return min(by_neighbours, by_noise)
