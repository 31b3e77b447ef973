"""Jobs submitted to a whole cluster while each of its parts is killed in turn."""

import itertools
import random
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from typing import NamedTuple

import httpx
import orjson

from app.schemas.simulations import SimulationRequest
from app.services.context import Context
from app.services.simulations import run_here
from app.settings import Settings
from tests.faults.cluster import Dask, Postgres, Process, wait_for
from tests.jobs.plans import trials_lasting
from tests.server import Server

LEASE_S = 2
KINDS = (
    {"trials": 600_000},
    {"trials": 400_000, "estimator": "direct", "cache_sizes": [10, 100]},
    {"precision": 1e-5, "fractions": [0.1, 0.5]},
    {"trials": 300_000, "association": "any", "placement": "popularity", "cache_sizes": [50]},
)
# One in each round, so that the fault finds a job with a checkpoint and work in flight.
LONG = {"trials": trials_lasting(3)}


class Outcome(NamedTuple):
    accepted: int
    lost: int
    different: int
    duplicated: int
    server_errors: int
    faults: Counter
    faults_in_mid_job: int


def undisturbed_result(body):
    result = run_here(Context(Settings()), SimulationRequest(**body))
    return orjson.loads(orjson.dumps(result))


class Cluster(ExitStack):
    """Two API processes, two workers, PostgreSQL, a Dask scheduler and two Dask workers."""

    def __init__(self, folder, seed):
        super().__init__()
        self.folder = folder
        self.random = random.Random(seed)
        self.server_errors = 0

    def start(self):
        self.postgres = self.enter_context(Postgres())
        self.dask = self.enter_context(Dask(self.folder))
        self.dask.start_workers()
        settings = {
            "database_url": self.postgres.new_database(),
            "dask_scheduler": self.dask.address,
            "lease_seconds": LEASE_S,
            "max_queued_jobs": 1000,
        }
        self.workers = [
            self.enter_context(
                Process(self.folder / f"worker-{n}.log", "app", "worker", **settings)
            )
            for n in range(2)
        ]
        self.apis = [
            self.enter_context(Server(self.folder, run_worker=False, **settings)) for _ in range(2)
        ]
        self.http = self.enter_context(httpx.Client(trust_env=False, timeout=30))

    def request(self, method, path, **options):
        """What a careful client does: try either replica until one gives a final answer."""

        def attempt():
            self.dask.revive()
            with suppress(httpx.TransportError):
                reply = self.http.request(
                    method, self.random.choice(self.apis).url + path, **options
                )
                self.server_errors += reply.status_code == 500
                return reply.status_code < 500 and reply

        return wait_for(attempt, every_s=0.1)

    def jobs(self):
        cursor, jobs = "", []
        while cursor is not None:
            page = self.request("GET", "/simulations", params={"cursor": cursor}).json()
            cursor, jobs = page["next_cursor"], jobs + page["items"]
        return jobs

    def kill_api(self):
        api = self.random.choice(self.apis)
        api.kill()
        api.start()

    def kill_workers(self):
        for worker in self.workers:
            worker.kill()
            worker.start()

    def freeze_workers(self):
        for worker in self.workers:
            worker.send(signal.SIGSTOP)
            time.sleep(LEASE_S + 1)
            worker.send(signal.SIGCONT)

    def kill_dask_worker(self):
        self.random.choice(self.dask.workers).kill()

    def kill_scheduler(self):
        self.dask.scheduler.kill()

    def crash_postgres(self):
        self.postgres.crash()
        time.sleep(LEASE_S + 1)
        self.postgres.start()


FAULTS = (
    Cluster.kill_api,
    Cluster.kill_workers,
    Cluster.freeze_workers,
    Cluster.kill_dask_worker,
    Cluster.kill_scheduler,
    Cluster.crash_postgres,
)


def run_storm(folder, *, repeats, jobs_per_fault, seed=0):
    """Apply each fault `repeats` times, in a shuffled order, while jobs run and more arrive."""
    bodies, seeds, faults, in_mid_job = {}, itertools.count(), Counter(), 0
    with Cluster(folder, seed) as cluster, ThreadPoolExecutor(1) as saboteur:
        cluster.start()

        def submit(kind):
            body = kind | {"seed": next(seeds)}
            key = {"Idempotency-Key": str(body["seed"])}
            reply = cluster.request("POST", "/simulations", json=body, headers=key)
            bodies[location := reply.raise_for_status().headers["Location"]] = body
            return location

        def under_way(location):
            job = cluster.request("GET", location).json()
            return (job["progress"] > 0 or job["finished_at"]) and job

        for fault in cluster.random.sample(FAULTS * repeats, len(FAULTS) * repeats):
            job = wait_for(partial(under_way, submit(LONG)), every_s=0.1)
            in_mid_job += job["status"] == "running"
            faults[fault.__name__] += 1
            happening = saboteur.submit(fault, cluster)
            for _ in range(jobs_per_fault - 1):
                submit(cluster.random.choice(KINDS))
            happening.result()

        with suppress(TimeoutError):
            wait_for(lambda: all(job["finished_at"] for job in cluster.jobs()), 180, every_s=1)
        results = {path: cluster.request("GET", path).json().get("result") for path in bodies}
        stored = len(cluster.jobs())

    finished = {path: result for path, result in results.items() if result}
    return Outcome(
        accepted=len(bodies),
        lost=len(bodies) - len(finished),
        different=sum(finished[path] != undisturbed_result(bodies[path]) for path in finished),
        duplicated=max(stored - len(bodies), 0),
        server_errors=cluster.server_errors,
        faults=faults,
        faults_in_mid_job=in_mid_job,
    )
