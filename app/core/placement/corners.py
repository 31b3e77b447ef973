"""What the market needs to know of a rental curve whose slope has corners and jumps."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

from app.core.arrays import Floats, Indices

# A fraction this close above a corner, relatively, is the corner: sums of fractions are rounded.
AT_CORNER = 1e-12
PAST_CORNER = 1e-10


class Corners(NamedTuple):
    """For each of some points on the curve, how many corners come before it."""

    before: Indices
    up_to: Indices
    """Counting a corner at the point itself."""


class CorneredCurve(ABC):
    """A *corner* is a τ at which a video is held as widely as it can be. Between corners g′ is
    convex. At a corner it steepens or jumps down, and at a jump it has the higher value."""

    convex_below = 0.0
    site_density: float | None
    saturation: float
    """The fraction beyond which g is flat; it may exceed 1."""

    @cached_property
    @abstractmethod
    def stiffening(self) -> Floats:
        """Running sums, from 0, of how much each corner lessens |dτ / d(g′ / g′(0))|."""

    @abstractmethod
    def evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g(τ) and g′(τ)."""

    @abstractmethod
    def invert(self, slopes: Floats) -> Floats:
        """The least fractions beyond which g′(τ) / g′(0) is below these values, cut off at 1."""

    @abstractmethod
    def corners_at(self, fractions: Floats, slopes: Floats) -> Corners:
        """Where points (τ, g′(τ) / g′(0)) of the curve stand among its corners."""

    @abstractmethod
    def rows_near(self, fractions: Floats, corners: Indices) -> Floats:
        """Rows of τ, g and g′: near `fractions`, at `corners`, and just beyond those that jump."""

    def first_rows(self, grid: Floats) -> Floats:
        """The fractions of a first table, if it knows better ones than the `grid`."""
        return grid
