"""User positions, evenly spread over a convex area."""

import math

import numpy as np

from app.core.arrays import Floats

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def lattice(count: int) -> tuple[Floats, Floats]:
    """The golden-ratio lattice in the unit square, which stays even however it is stretched."""
    index = np.arange(count) + 0.5
    turns = index * _GOLDEN_RATIO
    return index / count, turns - np.floor(turns)


def spread_over(area: Floats, along: Floats, across: Floats) -> Floats:
    """Map the unit square onto the convex polygon, keeping equal areas equal. `along` runs down its
    length, so that a long, thin area stretches the square without shearing it."""
    first, last = _far_ends(area)
    corners = np.roll(area[:, 0] + 1j * area[:, 1], -first)
    origin, last = corners[0], (last - first) % len(area)
    heading = (corners[last] - origin) / abs(corners[last] - origin)
    corners = (corners - origin) / heading
    lower, upper = corners[: last + 1], np.append(corners[last:], 0)[::-1]

    cuts = np.unique(corners.real)
    floor = np.interp(cuts, lower.real, lower.imag)
    width = np.interp(cuts, upper.real, upper.imag) - floor
    length = np.diff(cuts)
    swept = np.append(0, np.cumsum(length * np.abs(width[:-1] + width[1:]) / 2))
    slab = np.clip(np.searchsorted(swept, along * swept[-1]) - 1, 0, len(length) - 1)
    share = (along * swept[-1] - swept[slab]) / np.maximum(np.diff(swept)[slab], 1e-300)
    # The width changes linearly over a slab, and so its square does with the area swept.
    start, end = np.abs(width[slab]), np.abs(width[slab + 1])
    here = np.sqrt(np.abs(start**2 + share * (end**2 - start**2)))
    part = share * (start + end) / np.maximum(start + here, 1e-300)
    x = cuts[slab] + part * length[slab]
    y = floor[slab] + part * np.diff(floor)[slab]
    y += across * (width[slab] + part * np.diff(width)[slab])
    positions = origin + heading * (x + 1j * y)
    return np.column_stack([positions.real, positions.imag])


def _far_ends(area: Floats) -> tuple[int, int]:
    """Two corners, each the farthest from the other, so the polygon lies between them."""
    first, last, longest = 0, 0, 0.0
    while True:
        distances = np.hypot(*(area - area[last]).T)
        if distances.max() <= longest:
            return first, last
        first, last, longest = last, int(distances.argmax()), distances.max()
