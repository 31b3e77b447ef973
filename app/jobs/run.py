"""One simulation in progress: chunks go out in parallel and are folded strictly in order.

The tally is therefore always that of chunks 0 to n, and the decision to stop is taken after each
one. That makes the result independent of the executor, of timing and of restarts.
"""

import logging
import threading
from collections import deque
from concurrent.futures import Future
from dataclasses import asdict, replace
from functools import cached_property
from typing import Self

from app import __version__
from app.errors import CellmarketError
from app.jobs.executor import Executor
from app.sim.plan import Plan
from app.sim.tally import Tally, estimates, is_done, progress
from app.store.columns import Json
from app.store.leases import Checkpoint

logger = logging.getLogger(__name__)

CHUNK_TRIES = 3


class ChunkFailedError(CellmarketError):
    code = "simulation_failed"


class Run:
    """Use as a context manager. `wake` is set whenever a chunk ends."""

    def __init__(
        self, plan: Plan, executor: Executor, wake: threading.Event, state: Json | None = None
    ) -> None:
        self.plan = plan
        self.tally = Tally.empty(plan)
        # Another version may cut or draw chunks differently, so its work cannot be continued.
        if state and state["version"] == __version__:
            self.tally = Tally.from_json(state["tally"])
        self.done = is_done(plan, self.tally)
        self._executor = executor
        self._wake = wake
        self._pending: deque[Future[Tally]] = deque()
        self._failures = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for future in reversed(self._pending):
            future.cancel()

    def advance(self, timeout_s: float) -> None:
        """Keep the executor busy, wait until woken or timed out, and fold what has arrived."""
        self._top_up()
        self._wake.wait(timeout_s)
        self._wake.clear()
        while not self.done and self._pending and self._pending[0].done():
            self._fold(self._pending.popleft())

    @property
    def progress(self) -> float:
        return progress(self.plan, self.tally)

    def checkpoint(self) -> Checkpoint:
        share, trials = self.progress, self.tally.trials
        remaining_s = self.plan.estimated_seconds()
        if share > 0:
            remaining_s = trials * (1 - share) / share * self._trial_seconds
        state = {"version": __version__, "tally": self.tally.to_json()}
        return Checkpoint(state, share, remaining_s)

    def result(self) -> Json:
        points = [asdict(estimate) for estimate in estimates(self.plan, self.tally)]
        return {"trials": self.tally.trials, "points": points}

    @cached_property
    def _trial_seconds(self) -> float:
        return replace(self.plan, precision=None).estimated_seconds() / self.plan.trials

    def _top_up(self) -> None:
        # Two chunks a slot, so that none idles; more may lie finished behind a slow one.
        wanted = 2 * self._executor.slots
        if self.plan.precision is not None:
            # The run may stop after any chunk: risk little more than has been done so far.
            wanted = min(wanted, 2 + self.tally.chunks)
        running = sum(not future.done() for future in self._pending)
        first = self.tally.chunks + len(self._pending)
        end = min(first + wanted - running, self.tally.chunks + 4 * wanted, self.plan.chunk_count)
        self._pending.extend(self._start(index) for index in range(first, end))

    def _start(self, index: int) -> Future[Tally]:
        future = self._executor.submit(self.plan, index)
        future.add_done_callback(lambda _: self._wake.set())
        return future

    def _fold(self, future: Future[Tally]) -> None:
        index = self.tally.chunks
        if (error := future.exception()) is None:
            self.tally = self.tally.merged(future.result())
            self.done = is_done(self.plan, self.tally)
            self._failures = 0
            return
        self._failures += 1
        logger.warning("Chunk %d failed.", index, exc_info=error)
        if self._failures == CHUNK_TRIES:
            raise ChunkFailedError(
                f"Chunk {index} failed {CHUNK_TRIES} times: {type(error).__name__}: {error}"
            ) from error
        self._pending.appendleft(self._start(index))
