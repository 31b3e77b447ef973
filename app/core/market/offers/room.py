"""What sites that are already let, or kept unleased, leave of the choice of caps."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats

# Sums of fractions that fill the room exactly may exceed it by this.
ROUNDING = 1e-12


class Room(NamedTuple):
    """The caps sum to at most `free`, and each is at least its `least`."""

    free: float
    least: Floats

    def holds(self, caps: Floats) -> bool:
        return bool(caps.sum() <= self.free + 1e-9 and (caps >= self.least).all())

    def fitted(self, caps: Floats) -> Floats:
        """The caps raised to their least, and what they have beyond it cut in one proportion."""
        beyond = np.maximum(caps - self.least, 0.0)
        left = max(self.free - float(self.least.sum()), 0.0)
        return self.least + (beyond * (left / beyond.sum()) if beyond.sum() > left else beyond)
