"""Starting a worker, and what operators ask about workers and jobs."""

import signal
import threading
from typing import NamedTuple

from app.codes import Fault
from app.errors import CellmarketError
from app.jobs.executor import Executor, ThreadExecutor
from app.jobs.preload import Preload
from app.jobs.worker import Worker
from app.services.context import Context
from app.settings import Settings


class Readiness(NamedTuple):
    """`reason` says what is missing, or what keeps the live workers from computing."""

    store: bool
    workers: int
    reason: str | None

    @property
    def ready(self) -> bool:
        return self.store and self.workers > 0


def make_executor(settings: Settings) -> Executor:
    if not settings.dask_scheduler:
        return ThreadExecutor(settings.simulation_threads, settings.simulation_niceness)
    try:
        from app.jobs.dask_executor import DaskExecutor
    except ImportError as error:
        raise CellmarketError(
            "CELLMARKET_DASK_SCHEDULER is set, but Dask is not installed: "
            "pip install 'cellmarket[dask]'.",
            code=Fault.missing_extra,
        ) from error
    return DaskExecutor(settings.dask_scheduler)


def start_worker(ctx: Context) -> Worker:
    """Start a worker on a thread of this process. It waits for a database that is down."""
    ctx.worker = Worker(lambda: ctx.store, make_executor(ctx.settings), ctx.settings)
    ctx.worker.start()
    return ctx.worker


def run_worker(ctx: Context) -> None:
    """Work until SIGTERM or SIGINT, then hand the current job back."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    worker = start_worker(ctx)
    computes_here = not ctx.settings.dask_scheduler
    preload = Preload() if ctx.settings.preload_kernels and computes_here else None
    try:
        while worker.is_alive() and not stop.wait(1):
            pass
    finally:
        worker.stop()
        ctx.close()
        if preload:
            preload.close()


def live_workers(ctx: Context) -> dict[str, str | None]:
    """The workers on this store, here or elsewhere, and why each cannot compute, if so."""
    workers = ctx.store.workers.alive()
    if ctx.worker and ctx.worker.is_alive():
        workers[ctx.worker.id] = ctx.worker.waiting
    return workers


def readiness(ctx: Context) -> Readiness:
    """Whether the store answers, takes writes, and some worker is alive. Never raises."""
    try:
        ctx.store.database.require_writable()
        workers = live_workers(ctx)
    except CellmarketError as error:
        return Readiness(False, 0, error.detail)
    return Readiness(True, len(workers), why_none_works(workers))


def why_none_works(workers: dict[str, str | None]) -> str | None:
    return next(iter(workers.values()), "No worker is running.") if all(workers.values()) else None


def job_counts(ctx: Context) -> dict[str, int]:
    """The stored jobs by status, zeros included."""
    return ctx.store.jobs.counts()
