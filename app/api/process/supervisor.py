"""The parent of `serve --workers N`: it replaces a process that dies, and adds up the metrics.

It talks to each child over pipes, on threads of that child's own, so that it needs no disk and a
frozen child holds nothing up. SIGHUP replaces all the children; SIGTTIN and SIGTTOU add and remove
one, as under uvicorn's own supervisor.
"""

import logging
import multiprocessing
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from prometheus_client import Metric
from uvicorn.config import STARTUP_FAILURE

from app.api.http.metrics import Metrics, added_up

logger = logging.getLogger(__name__)

# A process is replaced if it is silent this long. Loading on a busy machine takes a while.
SILENCE_S = 60.0
_ASK_EVERY_S = 1.0
_ANSWER_S = 1.0
_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP", "SIGTTIN", "SIGTTOU")
_CLOSED = (EOFError, OSError)


class Link:
    """A child's ends of its two pipes: on one it reports, and on the other it asks for the sum."""

    def __init__(self, reports: Connection, sums: Connection) -> None:
        self._reports, self._sums = reports, sums

    def attach(self, metrics: Metrics) -> None:
        one_at_a_time = threading.Lock()

        def gather() -> list[Metric]:
            with one_at_a_time, suppress(*_CLOSED):
                self._sums.send(None)
                return list(self._sums.recv())
            return metrics.snapshot()

        def report() -> None:
            _answer(self._reports, metrics.snapshot)
            # The supervisor was killed. Its children would otherwise keep its port.
            signal.raise_signal(signal.SIGTERM)

        metrics.gather = gather
        threading.Thread(target=report, daemon=True).start()


class _Child:
    def __init__(self, serve: Callable[[Link], None], total: Callable[[], list[Metric]]) -> None:
        self.snapshot: list[Metric] = []
        self.heard_at = time.monotonic()
        self.answered = threading.Event()
        self.is_wanted, self.was_stopped = True, False
        self._asked = threading.Event()
        spawn = multiprocessing.get_context("spawn")
        (reports, its_reports), (sums, its_sums) = spawn.Pipe(), spawn.Pipe()
        self.process = spawn.Process(target=serve, args=[Link(its_reports, its_sums)])
        with its_reports, its_sums:
            self.process.start()
        threading.Thread(target=self._listen, args=[reports], daemon=True).start()
        threading.Thread(target=_answer, args=[sums, total], daemon=True).start()

    def ask(self) -> None:
        self.answered.clear()
        self._asked.set()

    def stop(self) -> None:
        if not self.was_stopped:
            self.is_wanted, self.was_stopped = False, True
            self.process.terminate()

    def _listen(self, reports: Connection) -> None:
        with reports, suppress(*_CLOSED):
            while True:
                self._asked.clear()
                reports.send(None)
                self.snapshot, self.heard_at = reports.recv(), time.monotonic()
                if not self._asked.is_set():
                    self.answered.set()
                self._asked.wait(_ASK_EVERY_S)


class _Supervisor:
    def __init__(self, serve: Callable[[Link], None], count: int) -> None:
        self._serve, self._count = serve, count
        self._children: list[_Child] = []
        # What ended processes had counted. Totals must never fall.
        self._counted: list[Metric] = []
        self._lock = threading.Lock()
        self._signals: list[str] = []
        self._is_stopping = self.failed = False

    def run(self) -> None:
        for name in filter(lambda name: hasattr(signal, name), _SIGNALS):
            signal.signal(getattr(signal, name), lambda *_, name=name: self._signals.append(name))
        while self._children or not self._is_stopping:
            self._adjust()
            began = time.monotonic()
            wait([child.process.sentinel for child in self._children], 0.25)
            while self._signals:
                self._obey(self._signals.pop(0))
            for child in list(self._children):
                # Time in which this process was itself suspended is no silence of the child's.
                child.heard_at += max(time.monotonic() - began - _ASK_EVERY_S, 0)
                self._check(child)

    def _obey(self, name: str) -> None:
        if name == "SIGHUP":
            for child in self._children:
                child.is_wanted = False
        elif name in ("SIGTTIN", "SIGTTOU"):
            self._count = max(self._count + (1 if name == "SIGTTIN" else -1), 1)
        else:
            self._is_stopping = True

    def _adjust(self) -> None:
        """Start what is missing. The rest are stopped once those that stay have loaded."""
        count = 0 if self._is_stopping else self._count
        staying = [child for child in self._children if child.is_wanted][:count]
        while len(staying) < count:
            staying.append(_Child(self._serve, self._total))
            with self._lock:
                self._children.append(staying[-1])
        if all(child.snapshot for child in staying):
            for child in self._children:
                if child not in staying:
                    child.stop()

    def _check(self, child: _Child) -> None:
        pid, code = child.process.pid, child.process.exitcode
        if code is None:
            if time.monotonic() - child.heard_at > SILENCE_S:
                logger.error("Worker process %s has been silent for %g seconds.", pid, SILENCE_S)
                child.process.kill()
                child.heard_at = time.monotonic()
            return
        with self._lock:
            self._children.remove(child)
            counters = [family for family in child.snapshot if family.type != "gauge"]
            self._counted = added_up([*self._counted, *counters])
        if child.was_stopped or self._is_stopping:
            return
        if code == STARTUP_FAILURE:
            logger.error("Worker process %s could not start, so the service stops.", pid)
            self._is_stopping = self.failed = True
            return
        logger.error("Worker process %s died (%s). Starting another.", pid, _cause(code))
        if not child.snapshot:
            time.sleep(_ASK_EVERY_S)  # It never loaded, and the next may not either.

    def _total(self) -> list[Metric]:
        """Of a process that is slow to answer, its last report counts."""
        asked = [child for child in list(self._children) if child.snapshot]
        for child in asked:
            child.ask()
        deadline = time.monotonic() + _ANSWER_S
        for child in asked:
            child.answered.wait(max(deadline - time.monotonic(), 0))
        with self._lock:
            living = [family for child in self._children for family in child.snapshot]
            return added_up([*living, *self._counted])


def supervise(serve: Callable[[Link], None], count: int) -> None:
    """Keep `count` processes running `serve` until a signal says to stop."""
    supervisor = _Supervisor(serve, count)
    supervisor.run()
    if supervisor.failed:
        sys.exit(STARTUP_FAILURE)


def _answer(pipe: Connection, reply: Callable[[], object]) -> None:
    with pipe, suppress(*_CLOSED):
        while True:
            pipe.recv()
            pipe.send(reply())


def _cause(exit_code: int) -> str:
    with suppress(ValueError):
        return f"killed by {signal.Signals(-exit_code).name}"
    return f"exit status {exit_code}"
