"""The maximum of Σ [weight_v g_v(τ_v) − cost_v τ_v] where g′ has corners, by a clearing price.

Every g is concave, so at the optimum each retailer stops where weight_v · g′ − cost_v passes one
value μ. Demand falls as μ rises, so μ is the root of a function of one variable.
"""

import math

import numpy as np
import scipy

from app.core.arrays import Floats
from app.core.market.search.allocation import Sharing
from app.core.market.search.groups import Groups


def clear(groups: Groups) -> Sharing:
    """The best sharing. Room that adds no more than it costs is left unleased."""
    weights, costs = groups.weights, groups.costs
    most = groups.invert(costs / weights)
    if most.sum() <= 1:
        return Sharing(most, groups.value(most))

    # The nearest prices tried at which demand is above the sites, and at which it is not.
    last = weights * groups.evaluate(most)[1] * (not costs.any())
    cheap = math.log(max(float(last.min()) / 2, 1e-300)), most
    dear = math.log(2 * float(weights.max())), np.zeros(weights.size)

    def excess(level: float) -> float:
        nonlocal cheap, dear
        fractions: Floats = groups.invert((math.exp(level) + costs) / weights)
        demand = float(fractions.sum())
        if demand > 1:
            cheap = level, fractions
        else:
            dear = level, fractions
        return demand - 1

    scipy.optimize.brentq(excess, cheap[0], dear[0], xtol=1e-14, maxiter=200, disp=False)
    (_, above), (level, below) = cheap, dear
    unleased = 1 - float(below.sum())
    bound = groups.value(below) + math.exp(level) * unleased
    # Where h is almost straight, demand can leap between two neighbouring floats.
    return Sharing(below + (above - below) * (unleased / float((above - below).sum())), bound)
