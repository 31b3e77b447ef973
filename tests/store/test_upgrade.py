"""Stores that the released code itself wrote, upgraded by a process that is killed at each step."""

import io
import itertools
import multiprocessing
import os
import signal
import sqlite3
import subprocess
import tarfile
from contextlib import closing

import pytest
from sqlalchemy import event, inspect, text

from app.sim import chunks
from app.store import Store
from app.store.database import Database
from app.store.migrate import migrate
from tests.api.routes.test_simulations import SITES, VIEWS, assert_agree, ended, submit
from tests.api.serving import make_client
from tests.faults.cluster import wait_for
from tests.jobs.plans import trials_lasting
from tests.server import ROOT, Server

RELEASE = "7b58dd8"
LONG = {"fractions": [0.1, 1], "trials": trials_lasting(2), "seed": 5}
# A retry of each of these must find its job, though requests have since gained fields.
KEYED = [
    {},
    {"network": {"sinr_threshold_db": -3, "noise_power_w": 1e-13, "tx_power_w": 1}},
    {"catalogue": {"views": [5, 2.5, 1e22]}, "placement": "popularity", "cache_sizes": [1]},
]


def contents(url):
    with closing(Database(url)) as database, database.reading() as connection:
        return {
            table: connection.execute(text(f"SELECT * FROM {table} ORDER BY 1")).all()
            for table in inspect(connection).get_table_names()
        }


def upgrade_and_die(url, statements):
    """Be killed after that many statements of the upgrade's transaction."""
    database, done = Database(url), []

    @event.listens_for(database.engine, "after_cursor_execute")
    def count(connection, cursor, statement, *_):
        if statement == "BEGIN IMMEDIATE":
            # SQLite then writes to the file as it goes, as it would in a large upgrade.
            cursor.execute("PRAGMA cache_size = 1")
        if statement.split()[0] in ("CREATE", "ALTER", "DROP", "INSERT", "UPDATE", "DELETE"):
            done.append(statement)
        if len(done) == statements:
            os.kill(os.getpid(), signal.SIGKILL)

    migrate(database)


def upgrade_through_kills(url):
    before, forks = contents(url), multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload([__name__])
    for statements in itertools.count(1):
        process = forks.Process(target=upgrade_and_die, args=(url, statements))
        process.start()
        process.join()
        if process.exitcode == 0:
            break
        assert process.exitcode == -signal.SIGKILL
        assert contents(url) == before
    assert statements > 2, "no upgrade was under way"
    after = contents(url)
    assert after.pop("alembic_version") > before.pop("alembic_version")
    assert {table: after[table] for table in before} == before


def test_a_killed_upgrade_of_the_stored_fixture_changes_nothing(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.executescript((ROOT / "tests/store/format_0001.sql").read_text("utf-8"))
    upgrade_through_kills(f"sqlite:///{tmp_path}/a.db")
    with closing(Store.open(f"sqlite:///{tmp_path}/a.db")) as store:
        assert store.jobs.counts()["running"] == 1


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    archive = subprocess.run(["git", "archive", RELEASE, "app"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"the released commit {RELEASE} is not in this checkout's history")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def assert_within(then, now):
    """Replies may have gained members."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_within(value, now[name])
    elif isinstance(then, list):
        for pair in zip(then, now, strict=True):
            assert_within(*pair)
    else:
        assert now == then


@pytest.mark.slow
def test_what_the_release_stored_survives_and_its_job_goes_on(released, url, tmp_path, monkeypatch):
    settings = {"simulation_threads": 1, "lease_seconds": 1, "preload_kernels": False}
    old = Server(tmp_path, folder=released, database_url=url, **settings)
    with old, old.client() as client:
        assert client.get("/health").json()["version"] == "0.1.0"
        uploads = [
            client.post(route, content=file).headers["Location"]
            for route, file in (("/layouts", SITES), ("/catalogues", VIEWS))
        ]
        keyed = [submit(client, b, headers={"Idempotency-Key": str(b)}) for b in KEYED]
        twin = submit(client, LONG)
        replies = {path: ended(client, path) for path in (*keyed, twin)}
        replies |= {path: client.get(path).json() for path in uploads}
        half_done = submit(client, LONG)
        wait_for(lambda: client.get(half_done).json()["progress"] > 0)
        old.kill()

    upgrade_through_kills(url)

    run_chunk, computed = chunks.run_chunk, []
    monkeypatch.setattr(chunks, "run_chunk", lambda *a: computed.append(a[1]) or run_chunk(*a))
    with make_client(tmp_path, database_url=url, run_worker=True) as client:
        resumed = ended(client, half_done)
        assert min(computed) > 0, "the job started afresh"
        assert resumed["result"]["trials"] == LONG["trials"]
        points = zip(resumed["result"]["points"], replies[twin]["result"]["points"], strict=True)
        for now, then in points:
            assert {name: now[name] for name in then} == pytest.approx(then, rel=1e-12)
        for path, then in replies.items():
            assert_within(then, client.get(path).json())
        assert [submit(client, b, headers={"Idempotency-Key": str(b)}) for b in KEYED] == keyed
        layout, catalogue = (replies[path]["id"] for path in uploads)
        body = {"network": {"layout_id": layout}, "catalogue": {"id": catalogue}, "seed": 1}
        assert_agree(ended(client, submit(client, body | {"trials": 9999}))["result"]["points"])
