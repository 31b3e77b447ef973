"""An order of points in which any run is compact."""

import numpy as np

from app.core.arrays import Floats
from app.sim.numerics.arrays import Integers


def hilbert_keys(points: Floats, bits: int = 16) -> Integers:
    """Each point's place, below 4^bits, along a Hilbert curve through their bounding square."""
    east, north = (axis - axis.min() for axis in points.T)
    scale = (2**bits - 1) / max(east.max(), north.max(), 1e-9)
    x, y = (east * scale).astype(np.int32), (north * scale).astype(np.int32)
    keys = np.zeros(len(points), np.int64)
    for bit in reversed(range(bits)):
        is_east, is_north = (x >> bit) & 1, (y >> bit) & 1
        keys <<= 2
        keys |= (3 * is_east) ^ is_north
        # The southern quarters are transposed, and the south-eastern one is mirrored too.
        change = (x ^ y ^ -is_east) & (is_north - 1)
        x ^= change
        y ^= change
    return keys
