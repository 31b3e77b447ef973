"""Newton's method on the first-order conditions, from a sharing that is already nearly best."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.market.search.curve_table import Samples

# Relative changes of the objective below this are within the rounding of g.
_NOISE = 1e-11


class Objective(NamedTuple):
    """Σ weight_v R(τ_v), with R(τ) = hit_weight · g(τ) + rent_weight · τ g′(τ)."""

    weights: Floats
    hit_weight: float
    rent_weight: float

    def per_request(self, fractions: Floats, hit: Floats, slope: Floats) -> Floats:
        return self.hit_weight * hit + self.rent_weight * fractions * slope


def polish(samples: Samples, objective: Objective, fractions: Floats) -> Floats:
    """A sharing at least as good, with Σ τ ≤ 1, whose marginal values are level."""
    value, marginal, bend = _expand(samples, objective, fractions)
    step = _newton_step(fractions, marginal, bend)
    refusals = 0
    for _ in range(12):
        reach = float(np.abs(step / (fractions + samples.grain)).max())
        if reach < 1e-8 or refusals > 2:
            break
        step *= min(1.0, 0.1 / reach)
        trial = np.maximum(fractions + step, 0.0)
        trial /= max(float(trial.sum()), 1.0)
        if reach < 1e-6:
            return trial
        expansion = _expand(samples, objective, trial)
        if expansion[0] >= value * (1 - _NOISE):
            fractions, (value, marginal, bend) = trial, expansion
            step = _newton_step(fractions, marginal, bend)
        else:
            step /= 3
            refusals += 1
    return fractions


def level_ties(samples: Samples, objective: Objective, fractions: Floats) -> Floats:
    """Equal fractions for equal weights, wherever that loses nothing; else the first gets more."""
    fractions = -np.sort(-fractions)
    starts = np.flatnonzero(np.diff(objective.weights, prepend=np.inf))
    sizes = np.diff(starts, append=fractions.size)
    uneven = fractions[starts] != fractions[starts + sizes - 1]
    if not uneven.any():
        return fractions
    even = (np.add.reduceat(fractions, starts) / sizes).repeat(sizes)
    both = np.append(fractions, even)
    values = objective.per_request(both, *samples.evaluate(both)).reshape(2, -1)
    before, after = np.add.reduceat(values, starts, axis=1)
    return np.where((uneven & (after >= before * (1 - 1e-9))).repeat(sizes), even, fractions)


def _expand(
    samples: Samples, objective: Objective, fractions: Floats
) -> tuple[float, Floats, Floats]:
    """The objective, and each retailer's first and second derivative, from three values of g′."""
    width = 1e-4 * (fractions + samples.grain)
    near = np.where(fractions < width, 2 * width, -width)
    far = np.where(fractions > 1 - width, -2 * width, width)
    hit, slope = samples.evaluate(np.concatenate([fractions, fractions + near, fractions + far]))
    here, at_near, at_far = slope.reshape(3, -1)
    rise = (at_near - here) / near
    third = 2 * ((at_far - here) / far - rise) / (far - near)
    second = rise - third * near / 2

    weights, hit_weight, rent_weight = objective
    value = float(weights @ objective.per_request(fractions, hit[: fractions.size], here))
    marginal = (hit_weight + rent_weight) * here + rent_weight * fractions * second
    bend = (hit_weight + 2 * rent_weight) * second + rent_weight * fractions * third
    return value, weights * marginal, weights * np.where(np.abs(bend) < 1e-9, -1e-9, bend)


def _newton_step(fractions: Floats, marginal: Floats, bend: Floats) -> Floats:
    """The step to the top of the quadratic model, keeping τ ≥ 0 and Σ τ ≤ 1."""
    free = (fractions > 0) | (marginal > max(float(marginal[fractions > 0].min()), 0.0))
    give = 1 / bend
    # At a maximum at most one retailer is where its curve is convex, and then only slightly.
    if np.count_nonzero(give[free] > 0) != 1 or give[free].sum() <= 0:
        give = -np.abs(give)
    while free.any():
        room = 1 - float(fractions[free].sum())
        base = float(marginal[free][np.abs(give[free]).argmax()])
        rise = (room + (marginal[free] - base) @ give[free]) / give[free].sum()
        step = np.where(free, (max(rise, -base) - (marginal - base)) * give, -fractions)
        leaving = free & (fractions + step < 0)
        if not leaving.any():
            return step
        free &= ~leaving
        give = -np.abs(give)
    return np.zeros_like(fractions)
