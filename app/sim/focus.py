"""Users crowded around the sites, for settings in which only small patches are covered."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from app.core.radio import Floats, Radio
from app.sim.arrays import Integers
from app.sim.users import fan_areas, lattice, spread_over

_EVEN_SHARE = 0.25


class WeightedUsers(NamedTuple):
    """Weights that average over the area; `serial` numbers the users as they were laid."""

    positions: Floats
    weights: Floats
    serial: Integers


def even_users(area: Floats, count: int) -> WeightedUsers:
    positions = spread_over(area, *lattice(count))
    return WeightedUsers(positions, np.full(count, 1 / count), np.arange(count))


def focused_users(sites: Floats, area: Floats, radio: Radio, count: int) -> WeightedUsers:
    """Some users spread evenly, and the rest around the sites with a density ∝ 1/(r² + ρ²), which
    gives every scale above ρ the same attention. A site keeps only the users nearest to it, so the
    density at any point is known, and each user is weighted by its inverse."""
    polygon, area_m2 = shapely.Polygon(area), float(fan_areas(area).sum())
    outer_m2 = area_m2 / max(int(shapely.contains_xy(polygon, *sites.T).sum()), 1)
    is_centre = shapely.contains_xy(polygon.buffer(math.sqrt(outer_m2)), *sites.T)
    centres = np.flatnonzero(is_centre)
    if len(centres) == 0:
        return even_users(area, count)
    index = KDTree(sites, balanced_tree=False)
    spacing = np.median(index.query(sites[centres[:: len(centres) // 512 + 1]], k=[2])[0])
    inner_m2 = max(min(_covered_m2(float(spacing), radio), outer_m2 / 16), 1e-12)
    scales = math.log1p(outer_m2 / inner_m2)

    even = even_users(area, int(count * _EVEN_SHARE))
    crowd = count - len(even.serial)
    crowd -= crowd % len(centres) if crowd > len(centres) else 0
    serial = np.arange(crowd)
    owner = centres[serial * len(centres) // crowd]
    radius = np.sqrt(inner_m2 * np.expm1(scales * lattice(crowd)[1]))
    angle = 2 * math.pi * (serial * math.sqrt(2) % 1)
    around = sites[owner] + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])

    positions = np.vstack([even.positions, around])
    distance, nearest = index.query(positions)
    kept = np.ones(len(positions), bool)
    kept[-crowd:] = (nearest[-crowd:] == owner) & shapely.contains_xy(polygon, *around.T)
    crowding = crowd / len(centres) / (math.pi * scales * (distance**2 + inner_m2))
    crowding *= is_centre[nearest] & (distance**2 <= outer_m2)
    weights = 1 / (len(even.serial) + area_m2 * crowding)
    return WeightedUsers(positions[kept], weights[kept], np.append(even.serial, serial)[kept])


def _covered_m2(spacing: float, radio: Radio) -> float:
    """A low guess of the squared radius that a site covers, against its neighbours and noise."""
    power = 2 / radio.path_loss_exponent
    by_neighbours = spacing**2 * math.pow(radio.sinr_threshold, -power) * (1.1 - power)
    by_noise = math.pow(max(radio.noise_ratio * radio.sinr_threshold, 1e-300), -power) / 2
    return min(by_neighbours, by_noise)
