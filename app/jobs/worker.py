"""The loop that claims jobs and runs them, one at a time, on all of an executor's slots."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from app.codes import Fault
from app.errors import DiskFullError, StoreUnavailableError
from app.jobs.executor import Executor
from app.jobs.run import ChunkFailedError, Run
from app.settings import Settings
from app.sim.plan import Plan
from app.store import Store
from app.store.columns import new_id
from app.store.leases import LONG_JOB_S, Lease

logger = logging.getLogger(__name__)

POLL_S = 0.25
CHECKPOINT_S = 0.5
TURN_S = 10.0
ANNOUNCE_S = 3.0
ALIVE_S = 10.0
PURGE_S = 60.0
MAX_CRASHES = 8
MAX_ERRORS = 3
# A job this close to its end is not worth interrupting.
NEARLY_DONE_S = 0.5

STORE_FAULTS = (StoreUnavailableError, DiskFullError)


class Worker:
    """`open_store` is called for each use, so a database that is down at start is waited for."""

    def __init__(
        self, open_store: Callable[[], Store], executor: Executor, settings: Settings
    ) -> None:
        self.id = new_id("wrk")
        self._open_store = open_store
        self._executor = executor
        self._settings = settings
        self._wake = threading.Event()
        self._new_job = False
        self._stopping = False
        self._store_fault: str | None = None
        self._announced: str | None = None
        self._announce_at = self._purge_at = 0.0
        self._thread = threading.Thread(target=self._serve, name="worker", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def is_alive(self) -> bool:
        return self._thread.is_alive()

    @property
    def waiting(self) -> str | None:
        """Why this worker's jobs are not moving, if they are not."""
        return self._store_fault or self._executor.waiting

    def notify(self) -> None:
        """A job was submitted, cancelled or deleted: look now, not at the next poll."""
        self._new_job = True
        self._wake.set()

    def stop(self) -> None:
        """Hand the current job back with its checkpoint, and end."""
        self._stopping = True
        self._wake.set()
        self._thread.join(10)
        self._executor.close()

    def _serve(self) -> None:
        while not self._stopping:
            self._wake.clear()
            try:
                if self._take_turn():
                    continue
            except STORE_FAULTS as fault:
                self._note_fault(fault.detail)
            except Exception:
                logger.exception("The worker met an unexpected error.")
            if not (self._new_job or self._stopping):
                self._wake.wait(POLL_S)
        with suppress(*STORE_FAULTS):
            self._open_store().workers.retire(self.id)

    def _take_turn(self) -> bool:
        self._new_job = False
        store = self._open_store()
        self._keep_house(store)
        lease = store.leases.claim(self.id, self._settings.lease_seconds)
        self._note_fault(None)
        if lease is None:
            return False
        if lease.crashes:
            logger.warning("Taking over simulation %s: its worker died or is silent.", lease.job_id)
        if lease.crashes >= MAX_CRASHES:
            reason = (
                f"The process running this simulation died {lease.crashes} times in a row before "
                "it made any progress. It may be running out of memory."
            )
            store.leases.fail(lease, Fault.worker_crashed, reason)
            return True
        try:
            if inputs := store.leases.inputs(lease):
                plan = Plan.from_parts(*inputs)
                with Run(plan, self._executor, self._wake, lease.checkpoint) as run:
                    was_held = self._drive(store, lease, run)
                if not was_held:
                    store.leases.clear_blame(lease)
        except STORE_FAULTS:
            raise
        except ChunkFailedError as error:
            store.leases.fail(lease, error.code, error.detail)
        except Exception as error:
            # The fault may lie with this process. Let the lease end, as after a crash.
            if lease.crashes + 1 < MAX_ERRORS:
                raise
            logger.exception("Simulation %s failed.", lease.job_id)
            store.leases.fail(lease, ChunkFailedError.code, f"{type(error).__name__}: {error}")
        return True

    def _drive(self, store: Store, lease: Lease, run: Run) -> bool:
        """Run until the job ends or is handed back, or is lost (False).

        It computes on through store faults.
        """
        saved = run.tally
        remaining_s = lease.remaining_s
        began = time.monotonic()
        save_at = began + CHECKPOINT_S
        while True:
            if not run.done:
                run.advance(0.1)
            now = time.monotonic()
            if not (run.done or self._new_job or self._stopping or now >= save_at):
                continue
            self._new_job = False
            save_at = now + CHECKPOINT_S
            try:
                if run.done:
                    return store.leases.succeed(lease, run.result())
                # A checkpoint clears the count of crashes; a job kept waiting is not to blame.
                tally, checkpoint = run.tally, None
                if tally is not saved or self._executor.waiting:
                    checkpoint = run.checkpoint()
                    remaining_s = checkpoint.remaining_s
                if self._stopping or _should_yield(store, remaining_s, now - began):
                    return store.leases.release(lease, checkpoint)
                if not store.leases.renew(lease, self._settings.lease_seconds, checkpoint):
                    return False
                saved = tally
                self._note_fault(None)
                self._keep_house(store)
            except STORE_FAULTS as fault:
                if self._stopping:
                    raise
                self._note_fault(fault.detail)
                # A full disk may still take the few bytes that keep the lease and say why.
                with suppress(*STORE_FAULTS):
                    store.leases.renew(lease, self._settings.lease_seconds)
                    self._keep_house(store)
                time.sleep(POLL_S)

    def _keep_house(self, store: Store) -> None:
        now, waiting = time.monotonic(), self.waiting
        if now >= self._announce_at or waiting != self._announced:
            store.workers.announce(self.id, ALIVE_S, waiting)
            self._announce_at, self._announced = now + ANNOUNCE_S, waiting
        if now >= self._purge_at:
            self._purge_at = now + PURGE_S
            if store.jobs.purge(self._settings.job_retention_days * 86_400):
                self._purge_at = now + 1

    def _note_fault(self, fault: str | None) -> None:
        if fault != self._store_fault:
            logger.warning("Worker: %s", fault or "the database works again.")
        self._store_fault = fault


def _should_yield(store: Store, remaining_s: float, turn_s: float) -> bool:
    """Give way to a clearly shorter job at once, and to another long one after a turn."""
    if remaining_s < NEARLY_DONE_S or (other_s := store.leases.shortest_waiting_s()) is None:
        return False
    own_s = min(remaining_s, LONG_JOB_S)
    return other_s < own_s / 2 or (turn_s >= TURN_S and other_s <= own_s)
