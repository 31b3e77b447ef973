"""Index ranges of unequal length, laid end to end."""

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]


def ranges(starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """For every member of every range(start, start + length): the range's number, and itself."""
    owner = np.arange(lengths.size).repeat(lengths)
    return owner, np.arange(owner.size) + (starts + lengths - lengths.cumsum())[owner]
