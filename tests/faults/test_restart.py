"""Real server and worker processes on SQLite, killed and frozen in mid-job."""

import signal
import sqlite3
from contextlib import closing

import psutil
import pytest

from tests.api.routes.test_simulations import ended, submit
from tests.faults.cluster import Process, wait_for
from tests.faults.load import undisturbed_result
from tests.jobs.plans import trials_lasting
from tests.server import Server

BODY = {"fractions": [0.1, 1], "trials": trials_lasting(3), "seed": 5}
SLOW = {"simulation_threads": 1, "lease_seconds": 1, "preload_kernels": False}


@pytest.fixture(scope="module")
def expected():
    return undisturbed_result(BODY)


def job_beyond(client, location, progress):
    def look():
        job = client.get(location).json()
        return job["progress"] > progress and job

    job = wait_for(look)
    assert job["status"] == "running", "the job ended before it could be disturbed"
    return job


@pytest.mark.slow
def test_a_job_survives_kills_from_the_moment_it_is_accepted(tmp_path, expected):
    with Server(tmp_path, **SLOW) as server, server.client() as client:
        location = submit(client, BODY)
        server.kill()
        server.start()
        before = job_beyond(client, location, 0)
        server.kill()
        server.start()
        assert client.get(location).json()["progress"] >= before["progress"]
        job_beyond(client, location, before["progress"])
        server.stop()
        server.start()
        job = ended(client, location)
    assert job["result"] == expected
    assert job["started_at"] == before["started_at"]


@pytest.mark.slow
def test_a_frozen_worker_is_replaced_and_changes_nothing_when_it_thaws(tmp_path, expected):
    first, second = (
        Process(tmp_path / f"{name}.log", "app", "worker", data_dir=tmp_path, **SLOW)
        for name in ("first", "second")
    )
    with Server(tmp_path, run_worker=False) as server, server.client() as client, first:
        location = submit(client, BODY)
        job_beyond(client, location, 0)
        # Frozen inside a transaction it would lock SQLite for everyone: hold the lock meanwhile.
        with closing(sqlite3.connect(tmp_path / "cellmarket.db", timeout=60)) as database:
            database.execute("BEGIN EXCLUSIVE")
            first.send(signal.SIGSTOP)
            wait_for(lambda: psutil.Process(first.process.pid).status() == psutil.STATUS_STOPPED)
        with second:
            job = ended(client, location)
        first.send(signal.SIGCONT)
        assert ended(client, submit(client, {"trials": 10}))["status"] == "succeeded"
        assert client.get(location).json() == job
        first.send(signal.SIGTERM)
        assert first.process.wait(30) == 0
    assert job["result"] == expected


@pytest.mark.slow
def test_several_api_processes_share_one_sqlite_file(tmp_path):
    bodies = [{"trials": 50_000, "seed": seed} for seed in range(20)]
    with Server(tmp_path, "--workers", "2") as server:
        with server.client(headers={"Connection": "close"}) as client:
            locations = [submit(client, body) for body in bodies]
            results = [ended(client, location)["result"] for location in locations]
        assert "Traceback" not in server.log.read_text()
    assert results == [undisturbed_result(body) for body in bodies]
