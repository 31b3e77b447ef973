"""Real PostgreSQL, Dask and worker processes on loopback, for tests and benchmarks."""

import contextlib
import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from tests.server import ROOT, environment, free_port

needs_cluster = pytest.mark.skipif(
    os.environ.get("TEST_CLUSTER") != "1",
    reason="starts PostgreSQL or Dask; install them and set TEST_CLUSTER=1",
)


def wait_for(condition, timeout_s=90, every_s=0.05):
    """The first true value that `condition` returns."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {timeout_s} s: {condition}")
        time.sleep(every_s)
    return value


class Process:
    """A Python module run in a process group of its own. Keywords are Cellmarket's settings."""

    def __init__(self, log, *arguments, **settings):
        self.log = Path(log)
        self.command = [sys.executable, "-m", *map(str, arguments)]
        self.environment = environment(**settings)
        self.process = None

    def start(self):
        with self.log.open("ab") as log:
            options = {"stdout": log, "stderr": subprocess.STDOUT, "start_new_session": True}
            self.process = subprocess.Popen(self.command, cwd=ROOT, env=self.environment, **options)
        return self

    def send(self, number):
        if self.process.poll() is None:
            os.killpg(self.process.pid, number)

    def kill(self):
        self.send(signal.SIGKILL)
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


class Dask(contextlib.ExitStack):
    """A scheduler and one-thread workers. Entering starts the scheduler alone."""

    def __init__(self, folder, workers=2):
        super().__init__()
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        shared = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        self.scheduler = Process(
            Path(folder) / "scheduler.log", "dask", "scheduler", "--port", port, *shared
        )
        worker = ("worker", self.address, "--nthreads", 1, "--no-nanny", *shared)
        self.workers = [
            Process(Path(folder) / f"dask-{n}.log", "dask", *worker, "--local-directory", folder)
            for n in range(workers)
        ]

    def __enter__(self):
        self.enter_context(self.scheduler)
        return self

    def start_workers(self):
        for worker in self.workers:
            self.enter_context(worker)

    def revive(self):
        """Start whatever has ended, as a supervisor would: workers end with their scheduler."""
        for part in (self.scheduler, *self.workers):
            if part.process.poll() is not None:
                part.start()


class Postgres:
    """A new server in a temporary folder. PostgreSQL refuses to run as root."""

    def __init__(self):
        self.port = free_port()
        self._names = (f"test{n}" for n in itertools.count())
        self._user = "postgres" if os.geteuid() == 0 else None
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
        self._path = os.pathsep.join([os.environ["PATH"], *map(str, reversed(installed))])

    def __enter__(self):
        self._folder = tempfile.mkdtemp(prefix="cellmarket-postgres-")
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        with contextlib.suppress(subprocess.CalledProcessError):
            self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self._folder}"
        self._run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options)

    def crash(self):
        """Stop without a checkpoint: the next start must recover from the log."""
        self._run("pg_ctl", "stop", "-D", "data", "-m", "immediate")

    def new_database(self):
        name = next(self._names)
        self._run("createdb", "-h", "127.0.0.1", "-p", str(self.port), "-U", "test", name)
        return f"postgresql://test@127.0.0.1:{self.port}/{name}"

    def _run(self, program, *arguments):
        found = shutil.which(program, path=self._path)
        if found is None:
            raise RuntimeError(f"{program} was not found: install the PostgreSQL server")
        subprocess.run(
            [found, *arguments],
            cwd=self._folder,
            user=self._user,
            check=True,
            stdout=subprocess.DEVNULL,
        )
