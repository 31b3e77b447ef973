"""One simulation in progress: chunks go out in parallel and are folded strictly in order.

The tally is therefore always that of chunks 0 to n, and the decision to stop is taken after each
one. That makes the result independent of the executor, of timing and of restarts.
"""

import logging
import threading
from collections import deque
from concurrent.futures import Future
from dataclasses import asdict
from typing import NamedTuple, Self

from app.codes import Fault
from app.errors import CellmarketError
from app.jobs.executor import Executor
from app.sim.plan import Plan
from app.sim.tally import Tally, estimates, is_done, progress
from app.store.columns import Json
from app.store.leases import Checkpoint

logger = logging.getLogger(__name__)

CHUNK_TRIES = 3
# The last version that changed how a plan's chunks are cut or drawn. A checkpoint from before it
# cannot be continued, and its job starts afresh.
CHUNKS_SINCE = "0.1.0"


class ChunkFailedError(CellmarketError):
    code = Fault.simulation_failed


class Task(NamedTuple):
    chunks: range
    future: Future[list[Tally]]


class Run:
    """Use as a context manager. `wake` is set whenever a task ends."""

    def __init__(
        self, plan: Plan, executor: Executor, wake: threading.Event, state: Json | None = None
    ) -> None:
        self.plan = plan
        self.tally = Tally.empty(plan)
        self._stamp = f"{CHUNKS_SINCE}/{plan.chunk_count}"
        if state and state["stamp"] == self._stamp:
            self.tally = Tally.from_json(state["tally"])
        self.done = is_done(plan, self.tally)
        self._executor = executor
        self._wake = wake
        self._pending: deque[Task] = deque()
        self._failures = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for task in reversed(self._pending):
            task.future.cancel()

    def advance(self, timeout_s: float) -> None:
        """Keep the executor busy, wait until woken or timed out, and fold what has arrived."""
        self._top_up()
        self._wake.wait(timeout_s)
        self._wake.clear()
        while not self.done and self._pending and self._pending[0].future.done():
            self._fold(self._pending.popleft())

    @property
    def progress(self) -> float:
        return progress(self.plan, self.tally)

    def checkpoint(self) -> Checkpoint:
        share, trials = self.progress, self.tally.trials
        remaining_s = self.plan.estimated_seconds()
        if share > 0:
            remaining_s = trials * (1 - share) / share * self.plan.trial_seconds
        state = {"stamp": self._stamp, "tally": self.tally.to_json()}
        return Checkpoint(state, share, remaining_s)

    def result(self) -> Json:
        points = [asdict(estimate) for estimate in estimates(self.plan, self.tally)]
        return {"trials": self.tally.trials, "points": points}

    def _top_up(self) -> None:
        # Two tasks a slot, so that none idles; more may lie finished behind a slow one.
        wanted = 2 * self._executor.slots
        ahead = self.plan.chunk_count - self.tally.chunks
        if self.plan.precision is not None:
            # The run may stop after any chunk: risk little more than has been done so far.
            ahead = min(ahead, 2 + self.tally.chunks)
        size = max(1, min(self._executor.chunks_per_task, ahead // wanted))
        running = sum(not task.future.done() for task in self._pending)
        room = min(wanted - running, 4 * wanted - len(self._pending))
        first = self._pending[-1].chunks.stop if self._pending else self.tally.chunks
        end = min(first + room * size, self.tally.chunks + ahead)
        for start in range(first, end, size):
            self._pending.append(self._start(range(start, min(start + size, end))))

    def _start(self, chunks: range) -> Task:
        future = self._executor.submit(self.plan, chunks)
        future.add_done_callback(lambda _: self._wake.set())
        return Task(chunks, future)

    def _fold(self, task: Task) -> None:
        if (error := task.future.exception()) is None:
            for tally in task.future.result():
                if not self.done:
                    self.tally = self.tally.merged(tally)
                    self.done = is_done(self.plan, self.tally)
            self._failures = 0
            return
        self._failures += 1
        logger.warning("Chunk %d failed.", task.chunks.start, exc_info=error)
        if self._failures == CHUNK_TRIES:
            reason = f"{type(error).__name__}: {error}"
            raise ChunkFailedError(
                f"Chunk {task.chunks.start} failed {CHUNK_TRIES} times: {reason}"
            ) from error
        self._pending.appendleft(self._start(task.chunks))
