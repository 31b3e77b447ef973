"""Compile the kernels, or load them from the cache, before anyone waits for them."""

from dataclasses import replace

import numpy as np

from app.core.radio.model import Links, RadioModel, Reception
from app.core.radio.setting import Radio
from app.sim.assignment.annealing import Annealing
from app.sim.assignment.audience import audience_of
from app.sim.assignment.exhaustive import try_every_list
from app.sim.assignment.judging import CoverageSums
from app.sim.assignment.rescoring import holdings_of
from app.sim.assignment.swaps import Goal, Pools
from app.sim.chunks import run_chunk
from app.sim.layout.servers import Servers
from app.sim.lru import lru_hits
from app.sim.numerics.jit import NotCachedError, may_compile
from app.sim.plan import Plan


def load_cached() -> bool:
    """Warm up without compiling. False if the cache lacks a kernel."""
    before = may_compile.set(False)
    try:
        warm_up()
    except NotCachedError:
        return False
    finally:
        may_compile.reset(before)
    return True


def warm_up() -> None:
    """Run every kernel once on a tiny input. Safe to call from any thread, at any time."""
    videos = 128
    square = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
    poisson = Plan(
        radio=Radio(),
        site_density=10.0,
        association="nearest",
        estimator="conditional",
        seed=0,
        trials=1,
        weights=np.ones(1),
        presence=np.ones(1),
        offsets=np.arange(2),
    )
    layout = replace(poisson, sites=square, area=square)
    mix = np.full(videos, 1 / videos)
    for plan in (
        poisson,
        layout,
        replace(poisson, estimator="direct"),
        replace(layout, estimator="direct"),
        replace(layout, model=RadioModel(Links("umi"), Reception())),
        replace(poisson, weights=mix, presence=mix, offsets=np.array([0, videos])),
    ):
        run_chunk(plan, 0)
    _warm_up_search()
    lru_hits(np.zeros(2, np.uint32), 1, np.ones(1), None, [None])


def _warm_up_search() -> None:
    user = Servers(np.array([0, 2]), np.arange(2, dtype=np.int32), np.array([0.9, 0.5], np.float32))
    owners, firsts, in_area = np.arange(2), np.array([[1.0, 0.0]]), np.ones(2, bool)
    CoverageSums.empty(1, in_area, 2).add(user, owners, in_area, firsts)
    audience = audience_of([user], 2)
    holdings = holdings_of(audience, owners, firsts)
    goal = Goal(*np.ones((4, 2)))
    pools = Pools(np.arange(2), np.array([0, 2]), np.zeros(2, np.int64))
    Annealing(np.full(1, 0.5), pools, audience, holdings).run(goal, lambda done: None)
    try_every_list(goal, pools, np.ones((2, 1), np.int64), audience, holdings)
