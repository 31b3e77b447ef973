"""A raster as square tiles that are compressed one by one, so that any window is cheap to read."""

import zlib

import numpy as np
from numpy.typing import NDArray

TILE = 256


def pack_tile(values: NDArray[np.floating]) -> bytes:
    """Up to TILE × TILE cells, NaN where there is no data. A tile without data takes no room."""
    if np.isnan(values).all():
        return b""
    tile = np.full((TILE, TILE), np.nan, "<f4")
    tile[: values.shape[0], : values.shape[1]] = values
    return zlib.compress(tile.tobytes(), 1)


def unpack_tile(packed: bytes) -> NDArray[np.float32]:
    return np.frombuffer(zlib.decompress(packed), "<f4").reshape(TILE, TILE)
