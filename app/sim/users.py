"""User positions, evenly spread over a convex area."""

import math

import numpy as np

from app.core.radio import Floats

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def lattice(count: int) -> tuple[Floats, Floats]:
    """The golden-ratio lattice in the unit square, which stays even however it is stretched."""
    index = np.arange(count) + 0.5
    turns = index * _GOLDEN_RATIO
    return index / count, turns - np.floor(turns)


def fan_areas(area: Floats) -> Floats:
    """The areas of the triangles between each edge of the polygon and its mean vertex."""
    start = area - area.mean(axis=0)
    end = np.roll(start, -1, axis=0)
    return np.abs(start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]) / 2


def spread_over(area: Floats, around: Floats, outward: Floats) -> Floats:
    """Map the unit square onto the polygon, continuously and keeping equal areas equal."""
    swept = np.concatenate([[0.0], np.cumsum(fan_areas(area))])
    centre = area.mean(axis=0)
    rim = np.vstack([area, area[:1]]) - centre
    target, radius = around * swept[-1], np.sqrt(outward)
    columns = [centre[axis] + radius * np.interp(target, swept, rim[:, axis]) for axis in (0, 1)]
    return np.column_stack(columns)
