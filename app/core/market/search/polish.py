"""Newton's method on the first-order conditions, from a sharing that is already nearly best."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.market.search.curve_table import Samples
from app.core.market.search.groups import Group, Groups, Objective

# Relative changes of the objective below this are within the rounding of g.
_NOISE = 1e-11
_WORTH_A_STEP = 1e-9


class _Expansion(NamedTuple):
    """The objective, each retailer's first and second derivative, and who sits at a corner."""

    value: float
    marginal: Floats
    bend: Floats
    pinned: NDArray[np.bool_]


def polish(samples: Samples, objective: Objective, fractions: Floats) -> Floats:
    """`polish_groups` for retailers that share one curve."""
    return polish_groups(Groups([Group(samples, objective)]), fractions)


def polish_groups(groups: Groups, fractions: Floats) -> Floats:
    """A sharing at least as good, with Σ τ ≤ 1, whose marginal values are level."""
    if groups.is_stepped:
        return fractions
    expansion = _expand(groups, fractions)
    step = _step(fractions, expansion)
    # Each step evaluates every curve, and rent has kinks that no more steps will smooth out.
    is_rough = groups.has_corners or (len(groups.each) > 1 and bool(groups.rent_weights.any()))
    refusals, most_refusals = 0, 0 if is_rough else 2
    for _ in range(12):
        reach = float(np.abs(step / (fractions + groups.grains)).max())
        if reach < 1e-8 or refusals > most_refusals:
            break
        if is_rough and np.abs(expansion.bend) @ step**2 < _WORTH_A_STEP * expansion.value:
            break
        step *= min(1.0, 0.1 / reach)
        trial: Floats = np.minimum(np.maximum(fractions + step, 0.0), groups.reaches)
        trial /= max(float(trial.sum()), 1.0)
        if reach < 1e-6 and not is_rough:
            return trial
        tried = _expand(groups, trial)
        if tried.value >= expansion.value * (1 - _NOISE):
            fractions, expansion = trial, tried
            step = _step(fractions, expansion)
        else:
            step /= 3
            refusals += 1
    return fractions


def with_level_ties(groups: Groups, fractions: Floats) -> Floats:
    """`level_ties` within each group."""
    parts = zip(groups.each, groups.spans, strict=True)
    level = np.concatenate([level_ties(*group, fractions[span]) for group, span in parts])
    # In a dip of R a larger fraction can be worth less, so that reordering would lose.
    if (level != fractions).any():
        return level if groups.value(level) >= groups.value(fractions) * (1 - 1e-8) else fractions
    return level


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


def _expand(groups: Groups, fractions: Floats) -> _Expansion:
    """From three values of each retailer's g′."""
    width = 1e-4 * (fractions + groups.grains)
    near = np.where(fractions < width, 2 * width, -width)
    far = np.where(fractions > 1 - width, -2 * width, width)
    hit, (here, at_near, at_far) = groups.evaluate(fractions + np.array([0 * near, near, far]))
    rise = (at_near - here) / near
    turn = (at_far - here) / far - rise
    third = 2 * turn / (far - near)
    second = rise - third * near / 2

    weights, hit_weight, rent_weight = groups.weights, groups.hit_weights, groups.rent_weights
    marginal = (hit_weight + rent_weight) * here + rent_weight * fractions * second
    bend = (hit_weight + 2 * rent_weight) * second + rent_weight * fractions * third
    bend = np.where(np.abs(bend) < 1e-9, -1e-9, bend)
    pinned = (np.abs(turn) > 0.005 * np.abs(rise)) & groups.has_corners
    value = groups.total(fractions, hit[0], here)
    return _Expansion(value, weights * marginal - groups.costs, weights * bend, pinned)


def _step(fractions: Floats, expansion: _Expansion) -> Floats:
    """Newton's step for the retailers that are not at a corner, in the room that those leave."""
    _, marginal, bend, pinned = expansion
    step, loose = np.zeros_like(fractions), ~pinned
    if fractions[loose].any():
        sites = 1 - float(fractions[pinned].sum())
        step[loose] = _newton_step(fractions[loose], marginal[loose], bend[loose], sites)
    return step


def _newton_step(fractions: Floats, marginal: Floats, bend: Floats, sites: float) -> Floats:
    """The step to the top of the quadratic model, keeping τ ≥ 0 and Σ τ ≤ sites."""
    free = (fractions > 0) | (marginal > max(float(marginal[fractions > 0].min()), 0.0))
    give = 1 / bend
    # At a maximum at most one retailer is where its curve is convex, and then only slightly.
    if np.count_nonzero(give[free] > 0) != 1 or give[free].sum() <= 0:
        give = -np.abs(give)
    while free.any():
        room = sites - float(fractions[free].sum())
        base = float(marginal[free][np.abs(give[free]).argmax()])
        rise = (room + (marginal[free] - base) @ give[free]) / give[free].sum()
        step = np.where(free, (max(rise, -base) - (marginal - base)) * give, -fractions)
        leaving = free & (fractions + step < 0)
        if not leaving.any():
            return step
        free &= ~leaving
        give = -np.abs(give)
    return np.zeros_like(fractions)
