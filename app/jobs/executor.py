"""Where chunks run. A chunk's tally depends on its plan and index alone, never on the executor."""

import os
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from app.sim.numerics.cores import usable_cores
from app.sim.plan import Plan
from app.sim.tally import Tally


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many tasks can run at once."""

    @property
    def chunks_per_task(self) -> int:
        """How many chunks a task should hold for the cost of sending it not to matter."""

    @property
    def waiting(self) -> str | None:
        """Why no chunk can run just now, in words for the user."""

    def submit(self, plan: Plan, chunks: range) -> Future[list[Tally]]:
        """Start a task, without blocking. The future fails only if one of its chunks does."""

    def close(self) -> None: ...


class ThreadExecutor:
    """Threads of this process; the kernels release the GIL."""

    chunks_per_task = 1
    waiting = None

    def __init__(self, threads: int | None = None, niceness: int = 0) -> None:
        self.slots = threads or usable_cores()
        self._pool = ThreadPoolExecutor(self.slots, "chunk", _lower_priority, (niceness,))

    def submit(self, plan: Plan, chunks: range) -> Future[list[Tally]]:
        return self._pool.submit(compute_chunks, plan, chunks)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def compute_chunks(plan: Plan, chunks: range) -> list[Tally]:
    # Imported here: numba is slow to load, and a worker that hands chunks to Dask never needs it.
    from app.sim.chunks import run_chunk

    return [run_chunk(plan, index) for index in chunks]


def _lower_priority(niceness: int) -> None:
    """Let requests go first. Only Linux gives each thread a priority of its own."""
    if sys.platform == "linux":
        with suppress(OSError):
            thread = threading.get_native_id()
            current = os.getpriority(os.PRIO_PROCESS, thread)
            os.setpriority(os.PRIO_PROCESS, thread, current + niceness)
