"""Users who are spread unevenly: weighted pieces of a layout's plane, and positions in them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.sim.layout.users import lattice
from app.sim.numerics.hilbert import hilbert_keys

_USERS_PER_CELL = 64
_COUNTED_USERS = (2**18, 2**21)
_BATCH = 2**15


class Pieces(NamedTuple):
    """Triangles and parallelograms, each with a weight that is spread evenly over it.

    `frames` (n, 3, 2) holds a corner and the two edges that leave it, in metres. A point is a
    piece whose edges are zero.
    """

    frames: NDArray[np.float32]
    is_triangle: NDArray[np.bool_]
    weights: Floats

    @classmethod
    def points(cls, positions: Floats, weights: Floats) -> "Pieces":
        frames = np.zeros((len(positions), 3, 2), np.float32)
        frames[:, 0] = positions
        return cls(frames, np.zeros(len(frames), bool), weights)

    @classmethod
    def joined(cls, *parts: "Pieces") -> "Pieces":
        nothing = cls.points(np.empty((0, 2)), np.empty(0))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))


class UserField(NamedTuple):
    """Pieces in the order of a Hilbert curve. Piece i holds the share `swept[i + 1] − swept[i]`
    of the users, so any stretch of the unit interval stands for one compact patch of ground."""

    frames: NDArray[np.float32]
    is_triangle: NDArray[np.bool_]
    swept: Floats

    @classmethod
    def of(cls, pieces: Pieces) -> "UserField":
        """Some piece must have a positive weight."""
        kept = pieces.weights > 0
        frames, is_triangle = pieces.frames[kept], pieces.is_triangle[kept]
        weights = pieces.weights[kept]
        reach = np.where(is_triangle, 1 / 3, 1 / 2)[:, None]
        centres = frames[:, 0] + reach * (frames[:, 1] + frames[:, 2])
        order = np.argsort(hilbert_keys(np.asarray(centres, float)), kind="stable")
        swept = np.append(0, np.cumsum(weights[order]))
        return cls(frames[order], is_triangle[order], swept / swept[-1])

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {f"users_{name}": array for name, array in self._asdict().items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "UserField":
        return cls(*(arrays[f"users_{name}"] for name in cls._fields))

    def place(self, along: Floats, across: Floats) -> Floats:
        """Map the unit square onto the field, so that equal areas hold equal shares of the users.

        `along` picks the piece and then runs through it, so it should be the finer coordinate.
        """
        along = np.minimum(along, np.nextafter(1, 0))
        piece = np.searchsorted(self.swept, along, side="right") - 1
        start = self.swept[piece]
        depth = (along - start) / (self.swept[piece + 1] - start)
        is_triangle, root = self.is_triangle[piece], np.sqrt(depth)
        first = np.where(is_triangle, root * (1 - across), depth)
        second = np.where(is_triangle, root * across, across)
        corner, one, other = self.frames[piece].transpose(1, 0, 2)
        positions: Floats = corner + first[:, None] * one + second[:, None] * other
        return positions

    def cell_shares(self, x: Floats, y: Floats, cell_m: float) -> Floats:
        """(len(y), len(x)): the share of all users in each square of a grid with these centres."""
        count = int(np.clip(_USERS_PER_CELL * len(x) * len(y), *_COUNTED_USERS))
        users = np.array_split(np.array(lattice(count)), count // _BATCH, axis=1)
        counts = np.zeros((len(y) + 2, len(x) + 2))  # With a rim, for users beyond the grid.
        for along, across in users:
            cells = np.rint((self.place(along, across) - (x[0], y[0])) / cell_m)
            column, row = np.clip(cells, -1, (len(x), len(y))).astype(np.intp).T + 1
            np.add.at(counts.reshape(-1), row * counts.shape[1] + column, 1.0)
        return counts[1:-1, 1:-1] / count
