"""Chunks on a Dask cluster, whose scheduler and workers may come, go and freeze.

| Dask's behaviour                              | What happens here                              |
| A task may run twice                          | Chunks are pure, and each is folded once       |
| A restarted scheduler remembers nothing       | Connect again and resend the unfinished chunks |
| With no workers, tasks wait for ever          | `waiting` says so                              |
| A frozen worker keeps its tasks for 5 minutes | Resend them to the workers that still report   |

TLS is set in Dask's own configuration (`distributed.comm.tls`), with a tls:// address.
"""

import asyncio
import logging
import threading
import time
import uuid
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import distributed

from app import __version__
from app.jobs.executor import compute_chunks
from app.sim.plan import Plan
from app.sim.tally import Tally
from app.store.columns import Arrays, Json

logger = logging.getLogger(__name__)

POLL_S = 0.5
ANSWER_S = 5.0
SILENCE_S = 5.0
# Long enough for a new Dask worker to compile its kernels; doubled at each further try.
PATIENCE_S = 60.0
# A task costs some milliseconds and a scheduler handles a few hundred a second, so a larger
# cluster needs longer tasks.
FEWEST_CHUNKS_PER_TASK = 4
SLOTS_PER_CHUNK = 16
MOST_CHUNKS_PER_TASK = 64

NO_SCHEDULER = "The Dask scheduler cannot be reached."
NO_WORKERS = "The Dask cluster has no working workers."


def load_plan(version: str, fields: Json, arrays: Arrays) -> Plan:
    """Runs on a Dask worker. Another version of the kernels could give other numbers."""
    if version != __version__:
        raise RuntimeError(f"a Dask worker runs Cellmarket {__version__}, the service {version}")
    return Plan.from_parts(fields, arrays)


class Roster:
    """Tells the workers that report to the scheduler from those that have fallen silent."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[float, float]] = {}

    def working(self, workers: Json, now: float) -> dict[str, int]:
        """Threads by address. Reports are timed on our clock, which may not be the scheduler's."""
        heard = {}
        for address, worker in workers.items():
            earlier = self._heard.get(address)
            unchanged = earlier and earlier[0] == worker["last_seen"]
            heard[address] = earlier if earlier and unchanged else (worker["last_seen"], now)
        self._heard = heard
        # Dask asks larger clusters to report less often.
        silence_s = SILENCE_S + len(workers) / 25
        return {
            address: worker["nthreads"]
            for address, worker in workers.items()
            if now - heard[address][1] < silence_s and worker["status"] == "running"
        }


class Session:
    """One client of the scheduler. When it ends, the scheduler drops all its tasks."""

    def __init__(self, client: Any, only_on: list[str] | None) -> None:
        self.only_on = only_on
        self.ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._client = client
        self._plan: Plan | None = None
        self._remote_plan: Any = None

    async def run(self, plan: Plan, chunks: range) -> list[Tally] | None:
        """The chunks' tallies, or None if the cluster lost them. Raises what a chunk raised."""
        task = None
        try:
            task = self._submit(compute_chunks, self._remote(plan), chunks)
            return list(await task)
        except Exception as error:
            if task is not None and task.status == "error":
                raise
            logger.debug("Dask lost chunk %d: %r", chunks.start, error)
            return None
        finally:
            if task is not None:
                task.release()

    def _remote(self, plan: Plan) -> Any:
        """The plan travels once, as a task, so that Dask can remake it if its holder dies."""
        if plan is not self._plan or self._remote_plan.status in ("cancelled", "error"):
            self._remote_plan = self._submit(load_plan, __version__, *plan.to_parts())
            self._plan = plan
        return self._remote_plan

    def _submit(self, function: Any, *arguments: Any) -> Any:
        key = f"{function.__name__}-{uuid.uuid4().hex}"
        return self._client.submit(function, *arguments, key=key, workers=self.only_on)


class DaskExecutor:
    """All talk with Dask happens on a thread of its own, so nothing can block the caller."""

    def __init__(self, address: str) -> None:
        self.slots = 1
        self.waiting: str | None = NO_SCHEDULER
        self._address = address
        self._roster = Roster()
        self._session: Session | None = None
        self._closing = False
        self._logged = ""
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._serve, name="dask", daemon=True)
        self._thread.start()

    @property
    def chunks_per_task(self) -> int:
        return min(FEWEST_CHUNKS_PER_TASK + self.slots // SLOTS_PER_CHUNK, MOST_CHUNKS_PER_TASK)

    def submit(self, plan: Plan, chunks: range) -> Future[list[Tally]]:
        return asyncio.run_coroutine_threadsafe(self._until_done(plan, chunks), self._loop)

    def close(self) -> None:
        self._closing = True
        self._thread.join(ANSWER_S)

    def _serve(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._stay_connected())

    async def _until_done(self, plan: Plan, chunks: range) -> list[Tally]:
        patience_s = PATIENCE_S
        while True:
            if session := self._session:
                attempt = asyncio.create_task(session.run(plan, chunks))
                either: list[asyncio.Future[Any]] = [attempt, session.ended]
                try:
                    done, _ = await asyncio.wait(
                        either, timeout=patience_s, return_when=asyncio.FIRST_COMPLETED
                    )
                finally:
                    attempt.cancel()
                if attempt in done and not attempt.cancelled() and (found := attempt.result()):
                    return found
                if not done:
                    patience_s *= 2
            await asyncio.sleep(0.1)

    async def _stay_connected(self) -> None:
        while not self._closing:
            try:
                await self._connect()
            except Exception as error:
                self._report(NO_SCHEDULER, error)
                await asyncio.sleep(POLL_S)

    async def _connect(self) -> None:
        client = distributed.Client(  # type: ignore[no-untyped-call]
            self._address, asynchronous=True, set_as_default=False, timeout=2
        )
        try:
            await asyncio.wait_for(client, ANSWER_S)
            await self._watch(client)
        finally:
            if self._session:
                self._session.ended.set_result(None)
                self._session = None
            with suppress(Exception):
                await asyncio.wait_for(client.close(), 2)  # type: ignore[no-untyped-call]

    async def _watch(self, client: Any) -> None:
        """Keep a session open until the workers that it may use have changed."""
        while not self._closing and client.status == "running":
            identity = await asyncio.wait_for(client.scheduler.identity(n_workers=-1), ANSWER_S)
            working = self._roster.working(identity["workers"], time.monotonic())
            only_on = None if len(working) == len(identity["workers"]) else sorted(working)
            self.slots = max(1, sum(working.values()))
            self._report(None if working else NO_WORKERS)
            if self._session and self._session.only_on != only_on:
                return
            if working and not self._session:
                self._session = Session(client, only_on)
            await asyncio.sleep(POLL_S)

    def _report(self, waiting: str | None, cause: Exception | None = None) -> None:
        message = f"{waiting or 'The Dask cluster is ready.'} {cause or ''}".strip()
        if message != self._logged:
            logger.log(logging.WARNING if waiting else logging.INFO, message)
        self._logged, self.waiting = message, waiting
