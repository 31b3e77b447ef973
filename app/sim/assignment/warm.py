"""Run every kernel of the search once, on a few made-up users."""

import numpy as np

from app.sim.assignment.annealing import Annealing
from app.sim.assignment.audience import Users, audience_of
from app.sim.assignment.exhaustive import try_every_list
from app.sim.assignment.judging import Sums
from app.sim.assignment.rescoring import holdings_of
from app.sim.assignment.swaps import Goal, Pools


def warm_up_search() -> None:
    user = Users(np.array([0, 2]), np.arange(2, dtype=np.int32), np.array([0.9, 0.5], np.float32))
    owners, firsts, in_area = np.arange(2), np.array([[1.0, 0.0]]), np.ones(2, bool)
    Sums.empty(1, in_area, 2).add(user, owners, in_area, firsts)
    audience = audience_of([user], 2)
    holdings = holdings_of(audience, owners, firsts)
    goal = Goal(*np.ones((4, 2)))
    pools = Pools(np.arange(2), np.array([0, 2]), np.zeros(2, np.int64))
    Annealing(np.full(1, 0.5), pools, audience, holdings).run(goal, lambda done: None)
    try_every_list(goal, pools, np.ones((2, 1), np.int64), audience, holdings)
