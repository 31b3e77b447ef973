"""The running sums of a simulation, and the estimates and 95% intervals they give."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import betaincinv, stdtrit

from app.core.arrays import Floats
from app.sim.numerics.replicates import REPLICATES
from app.sim.plan import Plan

_Z = 1.959963984540054
# Tables and interpolation are good to this share of a result.
_NUMERICAL_ERROR = 1e-8
_MIN_TRIALS_FOR_STUDENT = 256


@dataclass(frozen=True, slots=True)
class Estimate:
    estimate: float
    std_error: float
    ci_low: float
    ci_high: float


@dataclass(frozen=True, eq=False)
class Tally:
    """Per point, the sum of the trials' values in units of the plan's ceiling, and the variance of
    that sum as the chunks' independent replicates show it (`direct` needs none)."""

    chunks: int
    trials: int
    sums: Floats
    variances: Floats

    @classmethod
    def empty(cls, plan: Plan) -> Self:
        return cls(0, 0, np.zeros(plan.points), np.zeros(plan.points))

    def merged(self, other: "Tally") -> "Tally":
        """Fold in index order: floating-point sums depend on it."""
        return Tally(
            self.chunks + other.chunks,
            self.trials + other.trials,
            self.sums + other.sums,
            self.variances + other.variances,
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "chunks": self.chunks,
            "trials": self.trials,
            "sums": self.sums.tolist(),
            "variances": self.variances.tolist(),
        }

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> Self:
        sums, variances = (np.array(values[name], np.float64) for name in ("sums", "variances"))
        return cls(values["chunks"], values["trials"], sums, variances)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tally) and self.to_json() == other.to_json()


def is_done(plan: Plan, tally: Tally) -> bool:
    """Whether the trials are used up, or every interval reaches at most `precision` either way."""
    if tally.trials >= plan.trials:
        return True
    if plan.precision is None or tally.trials == 0:
        return False
    if _rough_half_width(plan, tally) > 1.25 * plan.precision:
        return False
    mean, _, low, high = _intervals(plan, tally)
    return bool(np.maximum(high - mean, mean - low).max() <= plan.precision)


def progress(plan: Plan, tally: Tally) -> float:
    """From 0 to 1. Towards a precision it is a forecast, and can step back a little."""
    if is_done(plan, tally):
        return 1.0
    share = tally.trials / plan.trials
    if plan.precision is None or tally.trials == 0:
        return share
    closeness = plan.precision / max(_rough_half_width(plan, tally), plan.precision)
    return max(share, min(closeness**2, 0.99))


def estimates(plan: Plan, tally: Tally) -> list[Estimate]:
    if tally.trials == 0:
        return [Estimate(0.0, 0.5, 0.0, 1.0)] * plan.points
    return [Estimate(*row) for row in np.column_stack(_intervals(plan, tally)).tolist()]


def _moments(plan: Plan, tally: Tally) -> tuple[Floats, Floats]:
    """The mean, and the variance per trial."""
    mean = np.clip(tally.sums / tally.trials, 0.0, 1.0)
    return mean, mean * (1 - mean) if plan.estimator == "direct" else tally.variances / tally.trials


def _is_nearly_normal(plan: Plan, tally: Tally) -> bool:
    """Where the draws seek out the rare trials, the replicates' scatter tells all,
    however near to 0 or 1 the mean is. Elsewhere a kind of trial may not have been seen yet."""
    return plan.seeks_rare_trials and tally.trials >= _MIN_TRIALS_FOR_STUDENT


def _std_error(plan: Plan, tally: Tally) -> Floats:
    """In units of the ceiling; at least what one more trial, of an unseen kind, would change."""
    mean, variance = _moments(plan, tally)
    unseen = 0.0 if _is_nearly_normal(plan, tally) else np.maximum(mean, 1 - mean)
    return np.asarray(np.maximum(np.sqrt(variance / tally.trials), unseen / (tally.trials + 1)))


def _rough_half_width(plan: Plan, tally: Tally) -> float:
    return float(np.max(plan.ceilings * _Z * _std_error(plan, tally)))


def _intervals(plan: Plan, tally: Tally) -> tuple[Floats, Floats, Floats, Floats]:
    """Estimates, standard errors, lower and upper limits.

    Unless the replicates are nearly normal, each limit allows for one more trial at that end of the
    range. For hits and misses this is the Clopper–Pearson interval; with many trials it tends to
    the usual ±1.96 standard errors.
    """
    trials = tally.trials
    mean, variance = _moments(plan, tally)
    if plan.estimator == "conditional":
        # Chunks grow, so the later ones dominate the variance: count a third of them.
        freedom = max(min(trials, REPLICATES) - 1, 1) * max(tally.chunks / 3, 1)
        variance = variance * (stdtrit(freedom, 0.975) / _Z) ** 2
    if _is_nearly_normal(plan, tally):
        below = above = _Z * np.sqrt(variance / trials)
    elif plan.estimator == "conditional" and trials == 1:
        # A lone trial's weight may put it anywhere, and there is no replicate to show that.
        below = above = np.ones_like(mean)
    else:
        below, above = _margin(trials, variance, mean), _margin(trials, variance, 1 - mean)
    slack, scale = _NUMERICAL_ERROR * mean, plan.ceilings
    low, high = np.maximum(mean - below - slack, 0.0), np.minimum(mean + above + slack, 1.0)
    return scale * mean, scale * _std_error(plan, tally), scale * low, scale * high


def _margin(trials: int, variance: Floats, gap: Floats) -> Floats:
    """How far the true mean may lie towards the end of the range 0 to 1 that is `gap` away.

    The trials and one more at that end get flat Dirichlet weights (Gaffke's bound); the 97.5% point
    of their mean is read from the beta distribution with the same mean and variance.
    """
    rest = gap * trials / (trials + 1)
    spread = (variance + gap**2 / (trials + 1)) * trials / (trials + 1)
    size = (trials + 2) * rest * (1 - rest) / np.maximum(spread, 1e-300) - 1
    size = np.maximum(size, trials + 1)
    # Beyond a million the beta quantile is slow to find, and the normal one is the same.
    normal = np.minimum(rest, 1 - rest) * size > 1e6
    remaining = rest - _Z * np.sqrt(rest * (1 - rest) / (size + 1))
    skewed = ~normal & (rest > 0)
    remaining[skewed] = betaincinv((rest * size)[skewed], ((1 - rest) * size)[skewed], 0.025)
    margin: Floats = np.maximum(gap - remaining, 0.0)
    return margin
