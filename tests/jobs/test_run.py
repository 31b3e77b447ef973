import json
import os
import sys
import threading
from concurrent.futures import Future
from contextlib import closing

import pytest

from app.errors import CellmarketError
from app.jobs import executor as executors
from app.jobs.executor import ThreadExecutor, compute_chunks
from app.jobs.run import ChunkFailedError, Run
from app.services.workers import make_executor
from app.settings import Settings
from tests.jobs.plans import make_plan, plain_result

PLANS = {"trials": make_plan(), "precision": make_plan(10**10, precision=1e-5)}


class Manual:
    """An executor whose chunks end when, and in the order that, the test says."""

    slots, chunks_per_task, waiting = 3, 1, None

    def __init__(self):
        self.started = []

    def submit(self, plan, chunks):
        self.started.append((future := Future(), plan, chunks))
        return future

    def finish_newest(self):
        future, plan, chunks = self.started.pop()
        future.set_result(compute_chunks(plan, chunks))


def run_to_end(plan, executor, state=None):
    with Run(plan, executor, threading.Event(), state) as run:
        while not run.done:
            run.advance(1)
        return run.result()


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
@pytest.mark.parametrize(("threads", "chunks_per_task"), [(1, 1), (5, 1), (1, 3)])
def test_threads_and_task_sizes_change_nothing(plan, threads, chunks_per_task):
    with closing(ThreadExecutor(threads)) as executor:
        executor.chunks_per_task = chunks_per_task
        assert run_to_end(plan, executor) == plain_result(plan)


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
def test_chunks_ending_backwards_and_a_restart_after_each_change_nothing(plan):
    state, restarts = None, 0
    while not (run := Run(plan, executor := Manual(), threading.Event(), state)).done:
        before = run.tally.chunks
        run.advance(0)
        while executor.started:
            assert run.tally.chunks == before
            executor.finish_newest()
        run.advance(0)
        state, restarts = json.loads(json.dumps(run.checkpoint().state)), restarts + 1
    assert restarts > 1
    assert run.result() == plain_result(plan)


def test_work_behind_a_stuck_chunk_is_bounded_and_dropped_at_the_end():
    executor = Manual()
    with Run(make_plan(10**10), executor, threading.Event()) as run:
        finished = 0
        run.advance(0)
        while len(executor.started) > 1:
            executor.started.pop()[0].set_result(None)
            finished += 1
            run.advance(0)
            assert finished < 8 * executor.slots
    assert executor.started[0][0].cancelled()


def test_another_versions_checkpoint_is_started_afresh():
    tally = compute_chunks(make_plan(seed=8), range(1))[0].to_json()
    with closing(ThreadExecutor(2)) as executor:
        result = run_to_end(make_plan(), executor, {"stamp": "0.0.0/1", "tally": tally})
    assert result == plain_result(make_plan())


def test_a_chunk_is_tried_three_times(monkeypatch):
    faults = [MemoryError("no room")] * 2

    def flaky(plan, chunks):
        if 1 in chunks and faults:
            raise faults.pop()
        return compute_chunks(plan, chunks)

    monkeypatch.setattr(executors, "compute_chunks", flaky)
    with closing(ThreadExecutor(2)) as executor:
        assert run_to_end(make_plan(), executor) == plain_result(make_plan())
        faults += [MemoryError("no room")] * 3
        with pytest.raises(ChunkFailedError, match="Chunk 1 failed 3 times: MemoryError: no room"):
            run_to_end(make_plan(), executor)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a priority per thread")
def test_only_the_chunk_threads_are_lowered(monkeypatch):
    before = os.nice(0)
    monkeypatch.setattr(executors, "compute_chunks", lambda *_: os.nice(0))
    with closing(ThreadExecutor(1, niceness=3)) as executor:
        assert executor.submit(None, range(1)).result() == min(before + 3, 19)
    assert os.nice(0) == before


def test_a_missing_dask_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "app.jobs.dask_executor", raising=False)
    with pytest.raises(CellmarketError, match=r"cellmarket\[dask\]"):
        make_executor(Settings(dask_scheduler="tcp://127.0.0.1:1"))
