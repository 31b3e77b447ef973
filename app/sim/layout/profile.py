"""A computed profile, how far it may be from the truth, and what that means for the profit."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats

_CHECKED_PRESENCE = np.geomspace(1e-5, 1, 41)
_DEVIATIONS = 3


class Profile(NamedTuple):
    """The drops c_k − c_(k+1) at some ranks k, where the k-th strongest site covers with c_k."""

    ranks: Floats
    drops: Floats
    error: float
    """An estimate, meant to be on the high side, of the largest error of h(p) over all p."""
    profit_error: float
    """The largest relative error of h + p h′. The operator's profit is a sum of those when the
    surcharge equals the backhaul cost."""
    noise_loss: float
    """The share of a rare video's hits that noise costs."""


def hits_at(ranks: Floats, drops: Floats, presence: float) -> Floats:
    """h(p) for the profiles whose drops c_k − c_(k+1) at the `ranks` are the last axis."""
    return np.asarray(drops @ -np.expm1(ranks * np.log1p(-presence)))


def curve_error(
    ranks: Floats, drops: Floats, gaps: Floats, bias: Floats, floor: float
) -> tuple[float, float]:
    """A profile's `error` and `profit_error`. The rows of `gaps` are independent differences of
    drops, whose squares add up to the sampling variance. `bias` bounds the shortcuts' effect, and
    `floor` that of rounding, relative to h."""
    p = np.minimum(_CHECKED_PRESENCE, 1 - 1e-12)
    logs = np.outer(ranks, np.log1p(-p))
    hits = -np.expm1(logs)
    profits = hits + ranks[:, None] * np.exp(logs) * (p / (1 - p))

    def error(basis: Floats) -> Floats:
        sampling = _DEVIATIONS * np.linalg.norm(gaps @ basis, axis=0)
        return np.asarray(sampling + np.abs(bias @ basis) + floor * (drops @ basis))

    relative = error(profits) / np.maximum(drops @ profits, 1e-300)
    return float(error(hits).max()), min(float(relative.max()), 1.0)
