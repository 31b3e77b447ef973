"""The global maximum of Σ [Γ_v R_v(τ_v) − cost_v τ_v] with Σ τ_v ≤ 1, whatever the shape of R."""

from typing import NamedTuple

from app.core.arrays import Floats
from app.core.market.search.branching import TOLERANCE, Search
from app.core.market.search.counting import bound_by_counting
from app.core.market.search.curve_table import Samples
from app.core.market.search.groups import Group, Groups, Objective
from app.core.market.search.outline import Outline
from app.core.market.search.polish import polish_groups, with_level_ties

__all__ = ["TOLERANCE", "Sharing", "allocate", "allocate_groups"]

# The search runs in stints. One that outlasts the patient stints settles for a looser tolerance.
_STINT_STEPS, _PATIENT_STINTS, _MOST_STINTS = 200, 4, 30
_LOOSE_TOLERANCE = 6e-5
_KNAPSACK_STEPS = 8


class Sharing(NamedTuple):
    """Fractions, in the order of the weights, and a bound on any sharing's objective."""

    fractions: Floats
    upper_bound: float


def allocate(samples: Samples, objective: Objective) -> Sharing:
    """The best sharing for one curve and weights in decreasing order."""
    return allocate_groups(Groups([Group(samples, objective)]))


def allocate_groups(groups: Groups) -> Sharing:
    """The best sharing, to within TOLERANCE if the steps suffice."""
    search = Search(groups, [Outline(group) for group in groups.each])
    bound = float("inf")
    # Fitting whole videos together is a knapsack, whose last millionths take most of the time.
    patient = 0 if groups.is_stepped else _PATIENT_STINTS
    if groups.is_stepped:
        search.run(_KNAPSACK_STEPS)
    for stint in range(_MOST_STINTS):
        tolerance = TOLERANCE if stint < patient else _LOOSE_TOLERANCE
        if stint in (1, _PATIENT_STINTS + 1):
            bound = min(bound, bound_by_counting(groups, search))
        if bound <= search.good_enough(tolerance) or search.run(_STINT_STEPS, tolerance):
            break
    fractions = with_level_ties(groups, polish_groups(groups, search.unpadded()))
    return Sharing(fractions, min(bound, search.upper_bound))
