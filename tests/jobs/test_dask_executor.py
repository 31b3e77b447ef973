import signal
import threading
from contextlib import closing

import pytest

from app.jobs.run import ChunkFailedError, Run
from tests.faults.cluster import Dask, needs_cluster, wait_for
from tests.jobs.plans import make_plan, plain_result, trials_lasting
from tests.jobs.test_run import PLANS, run_to_end

pytestmark = needs_cluster

LONG = make_plan(trials_lasting(2))


@pytest.fixture(scope="module")
def module():
    from app.jobs import dask_executor

    return dask_executor


@pytest.fixture(scope="module")
def started(module, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    with Dask(folder) as dask, closing(module.DaskExecutor(dask.address)) as executor:
        wait_for(lambda: executor.waiting == module.NO_WORKERS)
        dask.start_workers()
        yield dask, executor


@pytest.fixture
def cluster(started):
    dask, executor = started
    wait_for(lambda: dask.revive() or (executor.slots == 2 and not executor.waiting))
    return dask, executor


def disturbed_result(executor, disturb):
    with Run(LONG, executor, threading.Event()) as run:
        wait_for(lambda: run.advance(0.1) or run.tally.chunks > 6, every_s=0)
        assert not run.done
        disturb()
        # Well within the five minutes after which Dask itself gives up on a worker.
        wait_for(lambda: run.advance(0.1) or run.done, 55, every_s=0)
        return run.result()


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
def test_dask_gives_the_local_result(cluster, plan):
    assert run_to_end(plan, cluster[1]) == plain_result(plan)


def test_a_frozen_worker_is_worked_around(cluster):
    dask, executor = cluster
    try:
        result = disturbed_result(executor, lambda: dask.workers[0].send(signal.SIGSTOP))
    finally:
        dask.workers[0].send(signal.SIGCONT)
    assert result == plain_result(LONG)


def test_a_run_says_why_it_waits_and_survives_losing_the_whole_cluster(cluster, module):
    dask, executor = cluster

    def lose_everything():
        for worker in dask.workers:
            worker.kill()
        wait_for(lambda: executor.waiting == module.NO_WORKERS)
        dask.scheduler.kill()
        wait_for(lambda: executor.waiting == module.NO_SCHEDULER)
        dask.revive()

    assert disturbed_result(executor, lose_everything) == plain_result(LONG)


def test_chunks_that_run_twice_count_once(cluster, module, monkeypatch):
    monkeypatch.setattr(module, "PATIENCE_S", 0.02)
    assert run_to_end(make_plan(), cluster[1]) == plain_result(make_plan())


def test_workers_of_another_version_fail_the_run_with_the_reason(cluster, module, monkeypatch):
    monkeypatch.setattr(module, "__version__", "99")
    with pytest.raises(ChunkFailedError, match=r"a Dask worker runs Cellmarket .*the service 99"):
        run_to_end(make_plan(), cluster[1])
