"""Real PostgreSQL, PgBouncer, nginx, Dask and worker processes on loopback."""

import contextlib
import itertools
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.server import ROOT, environment, free_port

needs_cluster = pytest.mark.skipif(
    os.environ.get("TEST_CLUSTER") != "1",
    reason="starts PostgreSQL, PgBouncer, nginx or Dask; install them and set TEST_CLUSTER=1",
)


def wait_for(condition, timeout_s=90, every_s=0.05):
    """The first true value that `condition` returns."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {timeout_s} s: {condition}")
        time.sleep(every_s)
    return value


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def fill(folder):
    """Take every free byte of a small disk."""
    with contextlib.suppress(OSError), (folder / "ballast").open("ab", buffering=0) as ballast:
        while ballast.write(bytes(2**16)):
            pass


def program(name):
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", *map(str, installed)])
    if found := shutil.which(name, path=path):
        return found
    raise RuntimeError(f"{name} was not found; .ci/run installs what these tests need")


@contextlib.contextmanager
def daemon(name, arguments, configuration, port):
    """A server in a temporary folder that holds its configuration as `conf`. It is not root."""
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix=f"cellmarket-{name}-") as folder:
        if user:
            shutil.chown(folder, user)
        Path(folder, "conf").write_text(configuration)
        with subprocess.Popen([program(name), *arguments], cwd=folder, user=user) as process:
            try:
                wait_for(lambda: is_listening(port) or process.poll() is not None)
                assert process.poll() is None, f"{name} did not start"
                yield
            finally:
                process.kill()


@contextlib.contextmanager
def pgbouncer(database_url, sessions=2):
    """The URL of that database behind PgBouncer in transaction mode."""
    target, port = urlsplit(database_url), free_port()
    configuration = f"""\
[databases]
pooled = host=127.0.0.1 port={target.port} dbname={target.path[1:]} user=test
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = {sessions}
server_round_robin = 1
server_login_retry = 1
"""
    with daemon("pgbouncer", ["--quiet", "conf"], configuration, port):
        yield f"postgresql://test@127.0.0.1:{port}/pooled"


@contextlib.contextmanager
def nginx(locations):
    """The address of an nginx with these `location` blocks."""
    port = free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    configuration = f"""daemon off; master_process off; pid pid; events {{}}
        http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port}; {locations} }} }}"""
    with daemon("nginx", ["-p", "./", "-e", "stderr", "-c", "conf"], configuration, port):
        yield f"http://127.0.0.1:{port}"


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

    def has_ended(self):
        return self.process.poll() is not None

    def send(self, number):
        if not self.has_ended():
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

    def __init__(self, folder, workers=2, process=Process):
        super().__init__()
        self.port = port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        shared = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        self.scheduler = process(
            Path(folder) / "scheduler.log", "dask", "scheduler", "--port", port, *shared
        )
        worker = ("worker", self.address, "--nthreads", 1, "--no-nanny", *shared)
        self.workers = [
            process(Path(folder) / f"dask-{n}.log", "dask", *worker, "--local-directory", folder)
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
            if part.has_ended():
                part.start()


class Postgres:
    """A new server in a temporary folder. PostgreSQL refuses to run as root."""

    def __init__(self):
        self.port = free_port()
        self._names = (f"test{n}" for n in itertools.count())
        self._user = "postgres" if os.geteuid() == 0 else None

    def __enter__(self):
        self.folder = tempfile.mkdtemp(prefix="cellmarket-postgres-")
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run("initdb", "-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        with contextlib.suppress(subprocess.CalledProcessError):
            self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder}"
        self._run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options, "-t", "900")

    def crash(self):
        """Stop without a checkpoint: the next start must recover from the log."""
        self._run("pg_ctl", "stop", "-D", "data", "-m", "immediate", "-t", "900")

    def drop_connections(self):
        others = "FROM pg_stat_activity WHERE datname LIKE 'test%'"
        address = f"postgresql://test@127.0.0.1:{self.port}/postgres"
        self._run("psql", address, "-c", f"SELECT pg_terminate_backend(pid) {others}")

    def new_database(self):
        name = next(self._names)
        self._run("createdb", "-h", "127.0.0.1", "-p", str(self.port), "-U", "test", name)
        return f"postgresql://test@127.0.0.1:{self.port}/{name}"

    def _run(self, name, *arguments):
        subprocess.run(
            [program(name), *arguments],
            cwd=self.folder,
            user=self._user,
            check=True,
            stdout=subprocess.DEVNULL,
        )
