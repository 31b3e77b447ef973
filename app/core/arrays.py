"""Array types, and index ranges of unequal length laid end to end."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def ranges(starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """For every member of every range(start, start + length): the range's number, and itself."""
    owner = np.arange(lengths.size).repeat(lengths)
    return owner, np.arange(owner.size) + (starts + lengths - lengths.cumsum())[owner]


def subdivided(nodes: Floats, parts: Indices) -> Floats:
    """The new points that cut each gap between `nodes` into its number of equal parts."""
    gap, part = ranges(np.ones_like(parts), parts - 1)
    return nodes[gap] + (nodes[gap + 1] - nodes[gap]) * (part / parts[gap])


def grouped(labels: Indices) -> list[Indices]:
    """For each label from 0 to the largest, the places that hold it, in order."""
    return np.split(labels.argsort(kind="stable"), np.bincount(labels).cumsum()[:-1])
