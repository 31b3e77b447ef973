import gc
import json
import os
import shutil
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.sim.chunks import run_chunk
from app.sim.plan import Plan
from app.sim.tally import Tally
from app.sim.warm import warm_up
from tests.server import ROOT
from tests.sim.helpers import make_plan, poisson_layout, run

LAYOUT = dict(zip(("sites", "area"), poisson_layout(300), strict=True))


@pytest.mark.parametrize("network", [{}, LAYOUT], ids=["poisson", "layout"])
@pytest.mark.parametrize("estimator", ["conditional", "direct"])
@pytest.mark.parametrize("association", ["nearest", "any"])
def test_threads_order_and_a_restart_change_nothing(network, estimator, association):
    fields = {"estimator": estimator, "association": association, "trials": 33_333} | network
    plan = make_plan((0.1, 0.5), seed=2**64 - 1, **fields)
    values, arrays = plan.to_parts()
    stored = Plan.from_parts(json.loads(json.dumps(values)), arrays)
    with ThreadPoolExecutor(3) as pool:
        backwards = list(pool.map(lambda i: run_chunk(stored, i), range(plan.chunk_count)[::-1]))
    checkpoints = (Tally.from_json(json.loads(json.dumps(t.to_json()))) for t in backwards[::-1])
    tally = reduce(Tally.merged, checkpoints, Tally.empty(plan))
    assert tally == run(plan)
    assert tally.trials == 33_333
    assert tally.chunks > 2
    assert tally != run(make_plan((0.1, 0.5), seed=2, **fields))


@given(st.integers(1, 10**6) | st.integers(1, 2000), st.sampled_from([1e-4, 0.01]))
def test_chunks_add_up_to_the_trials(trials, threshold):
    plan = make_plan(alpha=2.3, threshold=threshold, estimator="direct", trials=trials)
    sizes = [plan.chunk_trials(index) for index in range(plan.chunk_count)]
    assert sum(sizes) == trials
    assert min(sizes) >= min(trials, 32)


def test_the_largest_plan_is_cut_without_listing_its_chunks():
    plan = make_plan(trials=10**10)
    assert run_chunk(plan, plan.chunk_count - 1).trials == 10**10 % plan.chunk_trials(100)
    assert (
        plan.estimated_seconds()
        > 1000 * make_plan(trials=10**10, precision=1e-3).estimated_seconds()
    )
    with pytest.raises(IndexError):
        run_chunk(plan, plan.chunk_count)


@pytest.mark.parametrize(
    "fields",
    [{"trials": 0}, {"offsets": [0, 2]}, {"offsets": [0, 0, 1]}, {"sites": LAYOUT["sites"]}],
)
def test_inconsistent_plans_are_refused(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        make_plan(**fields)


def test_nothing_keeps_a_finished_plan_alive():
    plan = make_plan(trials=10, **LAYOUT)
    run(plan)
    watch = weakref.ref(plan)
    del plan
    gc.collect()
    assert watch() is None


def python(code, folder=ROOT, **environment):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    options = {"cwd": folder, "env": kept | environment, "text": True}
    return subprocess.check_output([sys.executable, "-c", code], **options).split()


def test_plans_and_tallies_do_not_load_numba():
    assert python("import sys, app.sim.tally; print('numba' in sys.modules)") == ["False"]


def test_nothing_compiles_at_import_and_warming_up_leaves_nothing_to_compile():
    warm_up()
    code = """
import gc, numba, app.sim.layout.by_tree, app.sim.warm
def versions():
    found = gc.get_objects()
    return sum(len(f.signatures) for f in found if type(f) is numba.core.registry.CPUDispatcher)
print(versions())
app.sim.warm.warm_up()
warm = versions()
from tests.sim.helpers import *
sites, area = poisson_layout(40)
app.sim.layout.by_tree.layout_profile(sites, area, Radio(4, 100, 0))
app.sim.layout.by_tree.hit_grid(sites, area, Radio(4, 1, 0), np.ones(200), np.ones(200))
for network in ({}, {"sites": sites, "area": area}):
    for association in ("nearest", "any"):
        run(make_plan((1, 0), 3, 1, 0, association=association, trials=99, **network))
print(versions() - warm)
"""
    assert python(code) == ["0", "0"]


@pytest.mark.parametrize("writable", ["user cache", "temporary folder", "nothing"])
@pytest.mark.slow
def test_kernels_are_cached_wherever_they_can_be(tmp_path, writable):
    """A file where a folder should be stops even root from writing there."""
    ignored = shutil.ignore_patterns("__pycache__", "web")
    shutil.copytree(ROOT / "app", tmp_path / "app", ignore=ignored)
    blocked = tmp_path / "app" / "sim" / "numerics" / "__pycache__"
    blocked.touch()
    cache = tmp_path if writable == "user cache" else blocked
    code = f"""
import tempfile, numpy as np
tempfile.tempdir = {str(blocked if writable == "nothing" else tmp_path)!r}
from app.sim.numerics.presence_nodes import fold_ranks
curves = np.zeros((1, 1))
fold_ranks(np.ones((1, 2)), np.full(1, 0.5), curves)
print(curves[0, 0], len(fold_ranks.stats.cache_hits))
"""
    runs = [python(code, tmp_path, XDG_CACHE_HOME=str(cache), HOME=str(cache)) for _ in range(2)]
    assert runs == [["1.5", "0"], ["1.5", "0" if writable == "nothing" else "1"]]
