"""A whole deployment on loopback, and the faults that can strike each of its parts."""

import random
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import NamedTuple

import httpx

from tests.faults.cluster import Dask, Postgres, pgbouncer, wait_for
from tests.faults.template import CLUSTER, SERVICE, Template
from tests.server import free_port

LEASE_S = 1
# So long that a machine which is merely busy fails nothing.
PATIENCE_S = 1800


class Fault(NamedTuple):
    """`strike` returns when the part is back. Faults of one part cannot overlap."""

    name: str
    part: object
    strike: Callable[[], None]


class Deployment(ExitStack):
    """Two API processes and two workers, on SQLite and threads or else on PostgreSQL and Dask.

    On PostgreSQL, one of each pair goes through PgBouncer.
    """

    def __init__(self, folder, store):
        super().__init__()
        self.folder, self.is_cluster = folder, store == "postgresql"
        self.faults, self.server_errors, self.unprovoked_deaths = [], [], []
        self._down = set()
        self._lock = threading.Lock()

    def start(self):
        template = self.enter_context(Template(SERVICE + CLUSTER * self.is_cluster))
        self.url = f"sqlite:///{self.folder}/cellmarket.db"
        urls, self._dask_parts = [self.url] * 2, []
        settings = {"lease_seconds": LEASE_S, "max_queued_jobs": 10**6, "log_level": "warning"}
        settings |= {"preload_kernels": False, "run_worker": False, "simulation_threads": 1}
        if self.is_cluster:
            urls, settings["dask_scheduler"] = self._start_postgres(), self._start_dask(template)
        self.addresses, self._own_parts = [], []
        for number, url in enumerate(urls):
            port = self._hold(free_port())
            self.addresses.append(f"http://127.0.0.1:{port}")
            for name, command in (("api", ["serve", "--port", port]), ("worker", ["worker"])):
                log = self.folder / f"{name}-{number}.log"
                part = template.process(log, "app", *command, database_url=url, **settings)
                self._own_parts.append(self.enter_context(part))
                self._expose(name, part, self._kill, self._freeze, self._stop)
        options = {"trust_env": False, "verify": False, "timeout": PATIENCE_S}
        self._http = self.enter_context(httpx.Client(**options))

    def request(self, method, path, **options):
        """What a careful client does: try either replica until one gives a final answer."""

        def attempt():
            self._revive()
            with suppress(httpx.TransportError):
                reply = self._http.request(method, random.choice(self.addresses) + path, **options)
                if reply.status_code == 500:
                    self.server_errors.append(f"{method} {path}")
                return reply.status_code not in (408, 429, 500, 503) and reply

        return wait_for(attempt, PATIENCE_S, every_s=0.1)

    def listed(self, path, **query):
        cursor, items = "", []
        while cursor is not None:
            page = self.request("GET", path, params=query | {"cursor": cursor}).json()
            cursor, items = page["next_cursor"], items + page["items"]
        return items

    def _start_postgres(self):
        postgres = self.enter_context(Postgres())
        self._hold(postgres.port)
        self.url = postgres.new_database()

        def crash():
            postgres.crash()
            time.sleep(LEASE_S)
            postgres.start()

        self.faults.append(Fault("crash postgres", postgres, crash))
        self.faults.append(Fault("drop connections", postgres, postgres.drop_connections))
        return [self.url, self.enter_context(pgbouncer(self.url, sessions=6))]

    def _start_dask(self, template):
        dask = Dask(self.folder, process=template.process)
        self._hold(dask.port)
        self.enter_context(dask).start_workers()
        self._dask_parts = [dask.scheduler, *dask.workers]
        self._expose("scheduler", dask.scheduler, self._kill, self._freeze)
        for worker in dask.workers:
            self._expose("dask worker", worker, self._kill, self._freeze)
        return dask.address

    def _hold(self, port):
        """Keep the system from giving a part's port to another program while the part is down."""
        holder = self.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with suppress(OSError):  # It listens already.
            holder.bind(("127.0.0.1", port))
        return port

    def _expose(self, name, part, *ways):
        for way in ways:
            label = f"{way.__name__.lstrip('_')} {name}"
            self.faults.append(Fault(label, part, partial(self._alone, way, part)))

    def _alone(self, way, part):
        with self._lock:
            self._down.add(part)
            if part.has_ended():
                self._restart(part)
        way(part)
        with self._lock:
            self._down.remove(part)

    def _kill(self, part):
        part.kill()
        part.start()

    def _stop(self, part):
        part.send(signal.SIGTERM)
        wait_for(part.has_ended, PATIENCE_S)
        part.start()

    def _freeze(self, part):
        part.send(signal.SIGSTOP)
        time.sleep(1.5 * LEASE_S)
        part.send(signal.SIGCONT)

    def _revive(self):
        """As a supervisor would. Dask's workers end with their scheduler."""
        with self._lock:
            for part in (*self._dask_parts, *self._own_parts):
                if part not in self._down and part.has_ended():
                    self._restart(part)

    def _restart(self, part):
        if part in self._own_parts:
            self.unprovoked_deaths.append(part.log.name)
        part.start()
