"""Where the database is, and what stands between it and the service."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import quote, urlsplit

import pytest
from sqlalchemy import text

from app.errors import BusyError
from app.settings import Settings
from app.store import NewJob, Store
from app.store.postgres_address import postgres_parameters
from tests.api.routes.test_simulations import VIEWS, ended
from tests.api.serving import make_client
from tests.faults.cluster import needs_cluster, pgbouncer
from tests.server import free_port


@pytest.mark.parametrize("name", ["a?b", "a%20b", "100%", "a#b", "a@b:c", "ü ö"])
def test_the_database_is_in_the_data_folder_whatever_its_name(tmp_path, name):
    Store.open(Settings(data_dir=tmp_path / name, database_url=None).store_url).close()
    assert list(tmp_path.iterdir()) == [tmp_path / name]
    assert (tmp_path / name / "cellmarket.db").is_file()


@pytest.mark.parametrize("name", ["a?b", "a%20b"])
def test_a_database_that_the_first_release_misplaced_is_still_found(tmp_path, name):
    with closing(Store.open(f"sqlite:///{tmp_path / name / 'cellmarket.db'}")) as store:
        kept = store.layouts.add("kept", {}, {})
    assert not (tmp_path / name).exists()
    settings = Settings(data_dir=tmp_path / name, database_url=None)
    with closing(Store.open(settings.store_url)) as store:
        assert store.layouts.get(kept.id) == kept


def test_an_old_sqlite_is_not_ready_and_says_why(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 31, 1))
    with make_client(tmp_path, run_worker=True) as client:
        reply = client.get("/ready")
    assert reply.status_code == 503
    assert "SQLite 3.31.1" in reply.json()["detail"]


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://test@{socket}:{port}/{name}",
        "postgresql:///{name}?host={folder}&port={port}&user=test",
        "postgresql://test@127.0.0.1:{unused},127.0.0.1:{port}/{name}",
        "postgresql://test@/{name}?host=127.0.0.1:{unused}&host=127.0.0.1:{port}",
        "postgresql://test@/{name}?host=127.0.0.1,{folder}&port={port}",
        "postgres://test@127.0.0.1:{port}/{name}?options=-c%20search_path%3Dpublic",
        "postgresql+psycopg2://test@127.0.0.1:{port}/{name}",
        "host={folder} port={port} user=test dbname={name}",
    ],
)
def test_libpqs_addresses_connect(postgres, form):
    parts = {"folder": postgres.folder, "socket": quote(postgres.folder, safe="")}
    address = form.format(name="postgres", port=postgres.port, unused=free_port(), **parts)
    with closing(Store.open(address)) as store:
        assert store.layouts.get(store.layouts.add("a", {}, {}).id).name == "a"


@needs_cluster
@pytest.mark.parametrize(("written", "meant"), [("a/b#c%", "a/b#c%"), ("a%40b%2Cc", "a@b,c")])
def test_a_password_may_hold_punctuation(written, meant):
    assert postgres_parameters(f"postgresql://me:{written}@localhost/db")["password"] == meant


def test_the_queues_limit_holds_whatever_isolation_the_server_prefers(postgres):
    address = f"{postgres.new_database()}?options=-c default_transaction_isolation=serializable"

    def add(_):
        try:
            return store.jobs.add(NewJob({}, {}, {}, 1), 10)
        except BusyError:
            return None

    with closing(Store.open(address)) as store, ThreadPoolExecutor(4) as pool:
        assert sum(job is not None for job in pool.map(add, range(20))) == 10
        with store.database.reading() as connection:
            assert connection.scalar(text("SHOW lock_timeout")) == "10s"


def test_the_service_works_behind_pgbouncer_and_leaves_its_sessions_clean(postgres, tmp_path):
    def use(number):
        if number % 4 == 0:
            return client.post("/simulations", json={"trials": 100, "seed": number})
        if number % 20 == 1:
            return client.post("/catalogues", content=VIEWS)
        return client.get("/simulations" if number % 2 else "/catalogues")

    with pgbouncer(postgres.new_database()) as pooled:
        assert urlsplit(pooled).port != postgres.port
        with make_client(tmp_path, database_url=pooled, run_worker=True) as client:
            with ThreadPoolExecutor(6) as pool:
                replies = list(pool.map(use, range(200)))
            assert [reply.text for reply in replies if reply.is_error] == []
            jobs = [ended(client, reply.headers["location"]) for reply in replies[::4]]
            assert {job["status"] for job in jobs} == {"succeeded"}
            store = client.app.state.context.store
            assert sum(store.jobs.counts().values()) == len(jobs)
            with store.database.writing() as connection:
                assert connection.scalar(text("SHOW idle_in_transaction_session_timeout")) == "5s"
            left = "SELECT name FROM pg_settings WHERE source = 'session' AND name LIKE '%timeout'"
            with store.database.reading() as connection:
                for _ in range(4):
                    assert connection.scalars(text(left)).all() == []
                    assert (
                        connection.scalar(text("SELECT name FROM pg_prepared_statements")) is None
                    )
