"""Dask against local threads, and what would cap a large cluster."""

import tempfile
import threading
from contextlib import closing
from pathlib import Path

import psutil

from app.jobs.dask_executor import MOST_CHUNKS_PER_TASK, DaskExecutor
from app.jobs.executor import ThreadExecutor
from app.jobs.run import Run
from app.jobs.worker import CHECKPOINT_S, Worker
from app.settings import Settings
from app.sim.chunks import run_chunk
from app.store import NewJob, Store
from app.store.leases import Checkpoint
from benchmarks.harness import best_seconds, report
from tests.faults.cluster import Dask, Postgres, wait_for
from tests.jobs.plans import make_plan

ROUNDS = 2
LONG_JOB_CORE_S = 16


def job_seconds(store, executor, plan):
    """From a worker's claim to the stored result, after a smaller job has warmed everything."""
    worker = Worker(lambda: store, executor, Settings())
    worker.start()
    try:
        wait_for(lambda: executor.slots == 2)
        for each in (make_plan(1_000_000), plan):
            id = store.jobs.add(NewJob({}, *each.to_parts(), each.estimated_seconds()), 10).id
            wait_for(lambda id=id: not store.jobs.is_unfinished(id), 600, every_s=0.5)
    finally:
        worker.stop()
    job = store.jobs.get(id)
    return (job.finished_at - job.started_at).total_seconds(), job.result


def compare_executors(store, address, plan):
    local, remote = [], []
    for _ in range(ROUNDS):
        local.append(job_seconds(store, ThreadExecutor(2), plan))
        remote.append(job_seconds(store, DaskExecutor(address), plan))
    if any(result != local[0][1] for _, result in local + remote):
        raise AssertionError("the executors gave different results")
    local_s, remote_s = (min(seconds for seconds, _ in runs) for runs in (local, remote))
    report(
        "Two one-thread Dask workers / two local threads",
        local_s / remote_s,
        at_least=0.85,
        detail=f"{remote_s:.2f} s against {local_s:.2f} s, {plan.chunk_count} chunks",
    )


class TinyChunks:
    """Hands the real executor chunks of one trial, as if it had 50 slots to fill."""

    slots, waiting = 50, None

    def __init__(self, executor, points, chunks_per_task):
        self.chunks_per_task = chunks_per_task
        self._executor, self._plan = executor, make_plan(1, points=points)

    def submit(self, plan, chunks):
        return self._executor.submit(self._plan, (0,) * len(chunks))


def measure_overhead(dask, chunk_s, points, chunks_per_task):
    """The CPU time that handing out and folding takes. Either process uses a single core."""
    parts = {
        "Dask scheduler": psutil.Process(dask.scheduler.process.pid),
        "Job's owner": psutil.Process(),
    }
    with closing(DaskExecutor(dask.address)) as executor:
        wait_for(lambda: not executor.waiting)
        tiny = TinyChunks(executor, points, chunks_per_task)
        before = {name: sum(process.cpu_times()[:2]) for name, process in parts.items()}
        with Run(make_plan(10**10, points=points), tiny, threading.Event()) as run:
            while run.tally.chunks < (1500 if chunks_per_task == 1 else 12_000):
                run.advance(1)
        for name, process in parts.items():
            cost_s = (sum(process.cpu_times()[:2]) - before[name]) / run.tally.chunks
            report(
                f"{name}: CPU ms per chunk; {points} points, {chunks_per_task} a task",
                cost_s * 1e3,
                detail=f"feeds about {chunk_s / cost_s:,.0f} cores",
            )


def measure_store(name, store):
    small = make_plan(1)

    def begin():
        store.jobs.add(NewJob({}, *small.to_parts(), 1), 10)
        return store.leases.claim("benchmark", 60)

    job_s = best_seconds(lambda: store.leases.succeed(begin(), {}), 20)
    report(f"{name}: ms to submit, claim and finish a job", job_s * 1e3)
    lease = begin()
    for points in (2, 2000):
        state = run_chunk(make_plan(1000, points=points), 0).to_json()
        checkpoint = Checkpoint(state, 0.5, 1)
        cost_s = best_seconds(lambda saved=checkpoint: store.leases.renew(lease, 60, saved), 20)
        report(
            f"{name}: ms per checkpoint, {points} points",
            cost_s * 1e3,
            detail=f"one at a time, {CHECKPOINT_S / cost_s:,.0f} running jobs",
        )


def main():
    huge = make_plan(10**10)
    index = huge.chunk_count // 2
    chunk_s = best_seconds(lambda: run_chunk(huge, index))
    report("A full chunk, ms", chunk_s * 1e3)
    plan = make_plan(round(LONG_JOB_CORE_S / chunk_s) * huge.chunk_trials(index))
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Store.open(f"sqlite:///{Path(folder) / 'store.db'}")) as store,
    ):
        with Dask(folder) as dask:
            dask.start_workers()
            compare_executors(store, dask.address, plan)
            for points, size in ((2, 1), (2, MOST_CHUNKS_PER_TASK), (2000, MOST_CHUNKS_PER_TASK)):
                measure_overhead(dask, chunk_s, points, size)
        measure_store("SQLite", store)
    with Postgres() as postgres, closing(Store.open(postgres.new_database())) as store:
        measure_store("PostgreSQL", store)


if __name__ == "__main__":
    main()
