"""What placement needs to know about a radio model, and a table that provides it."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
import scipy
from numpy.typing import ArrayLike

from app.core.arrays import Floats, subdivided

_STEP = 0.007


class HitCurve(Protocol):
    """h(p): the chance of a hit when each site holds the video with probability p.

    h is increasing and concave, and h′ is convex. The slope is given as its decay
    D(p) = ln(h′(0) / h′(p)), which keeps its precision where h is almost a straight line.
    """

    @property
    def initial_slope(self) -> float:
        """h′(0)."""

    @property
    def regular_below(self) -> float:
        """The p up to which the elasticity p·D′(p) rises."""

    @property
    def site_density(self) -> float | None:
        """The sites per km² that the curve was made for, if it says; a market must agree."""

    def hit(self, presence: ArrayLike) -> Floats:
        """h(p)."""

    def decay(self, presence: ArrayLike) -> Floats:
        """D(p)."""

    def at_decay(self, decay: Floats) -> tuple[Floats, Floats, Floats]:
        """The p at which D(p) = decay, dp/dD there, and h(p)."""


class Derivatives(NamedTuple):
    """h, h′, h′(0) − h′ (summed without cancellation) and −h″ at some values of p."""

    hit: Floats
    slope: Floats
    slope_lost: Floats
    bend: Floats


class TabulatedCurve:
    """A hit curve interpolated from its exact derivatives, to about 1e-8 of its value."""

    def __init__(
        self, derivatives: Callable[[Floats], Derivatives], site_density: float | None = None
    ) -> None:
        self.site_density = site_density
        presence, (hit, slope, slope_lost, bend) = _tabulate(derivatives)
        self.initial_slope = float(slope[0])
        decay = np.maximum.accumulate(np.log1p(slope_lost / slope))
        rate = bend / slope

        falls = np.flatnonzero(np.diff(presence * rate) < 0)
        self.regular_below = float(presence[falls[0] - 1]) if falls.size else 1.0
        self._hit = scipy.interpolate.CubicHermiteSpline(presence, hit, slope)
        self._decay = scipy.interpolate.CubicHermiteSpline(presence, decay, rate)

        # The inverse runs over D / D(1), and skips nodes where D has stopped rising in floats.
        self._full_decay = float(decay[-1])
        scaled = decay / self._full_decay
        rising = np.diff(scaled, prepend=-1.0) > 1e-13
        values = np.column_stack([presence, hit])[rising]
        slopes = np.column_stack([np.ones_like(slope), slope])[rising] / rate[rising, None]
        inverse = scipy.interpolate.CubicHermiteSpline(
            scaled[rising], values, slopes * self._full_decay
        )
        growth = np.zeros_like(inverse.c[..., :1])
        growth[1:] = inverse.derivative().c[..., :1] / self._full_decay
        self._inverse = scipy.interpolate.PPoly(
            np.concatenate([inverse.c, growth], axis=2), inverse.x
        )

    def hit(self, presence: ArrayLike) -> Floats:
        return np.asarray(self._hit(np.asarray(presence, dtype=float)), dtype=float)

    def decay(self, presence: ArrayLike) -> Floats:
        return np.asarray(self._decay(np.asarray(presence, dtype=float)), dtype=float)

    def at_decay(self, decay: Floats) -> tuple[Floats, Floats, Floats]:
        columns = np.asarray(self._inverse(decay / self._full_decay), dtype=float)
        return columns[..., 0], columns[..., 2], columns[..., 1]


def _tabulate(derivatives: Callable[[Floats], Derivatives]) -> tuple[Floats, Derivatives]:
    """Nodes on [0, 1] so close that h′ and D′ change by under a percent between them."""
    presence = np.linspace(0.0, 1.0, 33)
    table = np.array(derivatives(presence))
    for _ in range(12):
        _, slope, _, bend = table
        change = np.abs(np.diff(np.log([slope, bend / slope]))).max(axis=0)
        parts = np.ceil(change / _STEP).clip(1, 8).astype(np.intp)
        new = subdivided(presence, parts)
        if not new.size:
            break
        presence, order = np.unique(np.append(presence, new), return_index=True)
        table = np.append(table, np.array(derivatives(new)), axis=1)[:, order]
    return presence, Derivatives(*table)
