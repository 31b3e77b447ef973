"""Small plans, and their results worked out without any of the machinery under test."""

from dataclasses import asdict

import numpy as np

from app.core.radio.setting import Radio
from app.sim.chunks import run_chunk
from app.sim.plan import Plan
from app.sim.tally import Tally, estimates, is_done


def make_plan(trials=600_000, precision=None, seed=7, points=2):
    return Plan(
        radio=Radio(sinr_threshold=1.0),
        site_density=10.0,
        association="nearest",
        estimator="conditional",
        seed=seed,
        trials=trials,
        precision=precision,
        weights=np.ones(points),
        presence=np.linspace(0.1, 0.7, points),
        offsets=np.arange(points + 1),
    )


def trials_lasting(seconds):
    """Sized by the simulator's own forecast, so that a faster kernel gets more trials."""
    return round(1e6 * seconds / make_plan(10**6).estimated_seconds())


def plain_result(plan):
    tally = Tally.empty(plan)
    while not is_done(plan, tally):
        tally = tally.merged(run_chunk(plan, tally.chunks))
    return {"trials": tally.trials, "points": [asdict(e) for e in estimates(plan, tally)]}
