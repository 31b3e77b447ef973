"""Dask against local threads, and what would cap a large cluster."""

import os
import tempfile
import threading
import time
import timeit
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

ROUNDS = 3
LONG_JOB_CORE_S = 16


def cpu_seconds(*pids):
    return sum(sum(psutil.Process(pid).cpu_times()[:2]) for pid in pids)


def time_job(store, executor, plan, pids):
    """Wall and CPU seconds, and the result, after a smaller job has warmed everything."""
    worker = Worker(lambda: store, executor, Settings())
    worker.start()
    try:
        wait_for(lambda: executor.slots == 2)
        for each in (make_plan(2_000_000), plan):
            before = cpu_seconds(*pids)
            id = store.jobs.add(NewJob({}, *each.to_parts(), each.estimated_seconds()), 10).id
            wait_for(lambda id=id: not store.jobs.is_unfinished(id), 600, every_s=0.5)
        cpu_s = cpu_seconds(*pids) - before
    finally:
        worker.stop()
    job = store.jobs.get(id)
    return (job.finished_at - job.started_at).total_seconds(), cpu_s, job.result


def compare_executors(store, dask, plan):
    pids = [os.getpid(), *(part.process.pid for part in (dask.scheduler, *dask.workers))]
    local, remote = [], []
    for _ in range(ROUNDS):
        local.append(time_job(store, ThreadExecutor(2), plan, pids[:1]))
        remote.append(time_job(store, DaskExecutor(dask.address), plan, pids))
    if any(run[2] != local[0][2] for run in local + remote):
        raise AssertionError("the executors gave different results")
    for column, clock in enumerate(("wall", "CPU")):
        local_s, remote_s = (min(run[column] for run in runs) for runs in (local, remote))
        report(
            f"Two one-thread Dask workers / two local threads, by {clock} time",
            local_s / remote_s,
            at_least=0.85,
            detail=f"{remote_s:.2f} s against {local_s:.2f} s",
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
        "Dask scheduler": dask.scheduler.process.pid,
        "Job's owner": os.getpid(),
    }
    with closing(DaskExecutor(dask.address)) as executor:
        wait_for(lambda: not executor.waiting)
        tiny = TinyChunks(executor, points, chunks_per_task)
        before = {name: cpu_seconds(pid) for name, pid in parts.items()}
        with Run(make_plan(10**10, points=points), tiny, threading.Event()) as run:
            while run.tally.chunks < (1500 if chunks_per_task == 1 else 12_000):
                run.advance(1)
        for name, pid in parts.items():
            cost_s = (cpu_seconds(pid) - before[name]) / run.tally.chunks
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
    chunk_s = min(timeit.repeat(lambda: run_chunk(huge, index), timer=time.process_time, number=1))
    report("A full chunk, CPU ms", chunk_s * 1e3)
    plan = make_plan(round(LONG_JOB_CORE_S / chunk_s) * huge.chunk_trials(index))
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Store.open(f"sqlite:///{Path(folder) / 'store.db'}")) as store,
    ):
        with Dask(folder) as dask:
            dask.start_workers()
            compare_executors(store, dask, plan)
            for points, size in ((2, 1), (2, MOST_CHUNKS_PER_TASK), (2000, MOST_CHUNKS_PER_TASK)):
                measure_overhead(dask, chunk_s, points, size)
        measure_store("SQLite", store)
    with Postgres() as postgres, closing(Store.open(postgres.new_database())) as store:
        measure_store("PostgreSQL", store)


if __name__ == "__main__":
    main()
