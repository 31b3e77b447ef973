"""What a propagation model is given, and the two functions that it provides.

`describe(links)` gives its `Description`. `fill_levels(parameters, draws, paths, count)` fills
`paths.level` for the first `count` links, with any further `draws`, and returns the users' heights.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.numerics.lanes import Rows, empty_rows


class Paths(NamedTuple):
    """A tile's links: a row for each, with a lane for each user."""

    squared: Rows
    """The square of the ground distance, in m²."""
    height: Rows
    """The site's height in metres: one number for each link."""
    luck: Rows
    """Uniform on (0, 1) over all links. The model turns it into line of sight and shadowing, with
    the loudest outcomes nearest to 0, and may then overwrite it."""
    level: Rows
    """For the model to fill: log₂ of the mean path gain."""

    @classmethod
    def empty(cls, links: int) -> "Paths":
        height = np.empty(links, np.float32)
        return cls(empty_rows(links), height, empty_rows(links), empty_rows(links))


class Description(NamedTuple):
    """A model, set up for one radio."""

    parameters: Floats
    """Whatever the model's compiled step wants to read."""
    far_exponent: float
    """Far away, the mean gain falls as distance to this power."""
    scatter_db: float
    """Roughly the standard deviation of the gain at one distance."""
