"""Processes forked from one that has loaded everything, so that a restart costs next to nothing.

Each is a real process running the real command; only its imports are done beforehand. Every
chunk of a simulation also pauses, which keeps a job in flight without keeping the processor busy.
"""

import functools
import gc
import importlib
import json
import os
import pkgutil
import runpy
import signal
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress

from tests.faults.cluster import Process, wait_for
from tests.server import ROOT, environment, has_ended

CHUNK_PAUSE_S = 0.1
SERVICE = (
    *("app.api.application", "app.api.process.server", "app.cli.application"),
    *("app.store", "app.sim"),
    *("sqlalchemy.dialects.sqlite", "app.ingest", "anyio._backends._asyncio", "uvloop"),
)
CLUSTER = (
    *("psycopg", "sqlalchemy.dialects.postgresql", "app.jobs.dask_executor", "dask.cli"),
    *("distributed.cli.dask_scheduler", "distributed.cli.dask_worker"),
)


class Template:
    """Its processes end with it."""

    def __init__(self, modules):
        self._command = [sys.executable, "-m", __name__, *modules]
        self._lock = threading.Lock()
        self.process = functools.partial(Forked, self)

    def __enter__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        one_thread = environment() | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(self._command, cwd=ROOT, env=one_thread, **pipes)
        return self

    def __exit__(self, *error):
        self._process.__exit__(*error)

    def fork(self, *order):
        with self._lock:
            print(json.dumps(order), file=self._process.stdin, flush=True)
            return int(self._process.stdout.readline())


class Forked(Process):
    def __init__(self, template, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self._template, self.pid = template, None

    def start(self):
        self.pid = self._template.fork(self.command[2:], self.environment, str(self.log), self.pid)
        return self

    def has_ended(self):
        return has_ended(self.pid)

    def send(self, number):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, number)

    def kill(self):
        self.send(signal.SIGKILL)
        wait_for(self.has_ended, every_s=0.01)


def _become(arguments, variables, log):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT), stream)
    os.environ.update(variables)
    sys.argv = arguments
    try:
        with suppress(SystemExit):
            runpy.run_module(arguments[0], run_name="__main__")
    except BaseException:
        traceback.print_exc()
    os._exit(0)


def _load(modules):
    from app.sim import chunks, warm

    for module in map(importlib.import_module, modules):
        if module.__name__ in ("app.ingest", "app.sim"):
            for inner in pkgutil.walk_packages(module.__path__, f"{module.__name__}."):
                importlib.import_module(inner.name)
    warm.warm_up()
    run_chunk = chunks.run_chunk
    chunks.run_chunk = lambda *arguments: time.sleep(CHUNK_PAUSE_S) or run_chunk(*arguments)
    gc.freeze()


def _serve(modules):
    """A child is reaped only when its successor is ordered, so its id can be nobody else's."""
    _load(modules)
    children = set()
    try:
        for arguments, variables, log, predecessor in map(json.loads, sys.stdin):
            if predecessor:
                children.remove(os.waitpid(predecessor, 0)[0])
            if not (pid := os.fork()):
                _become(arguments, variables, log)
            os.setpgid(pid, pid)
            children.add(pid)
            print(pid, flush=True)
    finally:
        for pid in children:
            with suppress(OSError):
                os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    _serve(sys.argv[1:])
