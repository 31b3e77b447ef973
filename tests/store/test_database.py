import multiprocessing
import sys
from contextlib import closing

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import event, inspect, text

from app.errors import DiskFullError, StoreUnavailableError
from app.store import NewJob, Store
from app.store.database import Database
from app.store.migrate import migrate
from app.store.tables import metadata
from tests.faults.cluster import fill, needs_cluster, wait_for
from tests.server import free_port

BIG = {"views": np.ones(100_000)}


def test_the_migrations_make_the_tables(store):
    with store.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def open_and_add(url, barrier):
    barrier.wait(60)
    with closing(Store.open(url)) as store:
        store.layouts.add(None, {}, {})


def test_processes_can_start_together_on_an_empty_database(url):
    spawn = multiprocessing.get_context("spawn")
    barrier = spawn.Barrier(3)
    processes = [spawn.Process(target=open_and_add, args=(url, barrier)) for _ in range(3)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0, 0]
    with closing(Store.open(url)) as store:
        assert len(store.layouts.page(9, None)[0]) == 3


@pytest.mark.parametrize("revision", ["3f2a9c", "0001", None])
def test_another_applications_database_is_named_and_left_alone(url, revision):
    with closing(Database(url)) as database:
        with database.writing() as connection:
            connection.execute(text("CREATE TABLE alembic_version (version_num TEXT)"))
            if revision:
                connection.execute(text(f"INSERT INTO alembic_version VALUES ('{revision}')"))
        with pytest.raises(StoreUnavailableError, match=r"another application.*alembic_version"):
            migrate(database)
        with database.reading() as connection:
            assert inspect(connection).get_table_names() == ["alembic_version"]
            assert connection.scalar(text("SELECT * FROM alembic_version")) == revision


def test_only_a_table_of_the_same_name_is_in_the_way(url):
    with closing(Database(url)) as database:
        with database.writing() as connection:
            connection.execute(text("CREATE TABLE workers (other TEXT)"))
        with pytest.raises(StoreUnavailableError, match=r"another application.*workers"):
            migrate(database)
        with database.writing() as connection:
            connection.execute(text("ALTER TABLE workers RENAME TO staff"))
        migrate(database)
        assert Store(database).workers.alive() == {}


def test_a_newer_format_is_refused(store, url):
    with store.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StoreUnavailableError, match="newer Cellmarket"):
        Store.open(url)


def test_sqlite_syncs_and_avoids_the_write_ahead_log(tmp_path):
    with closing(Store.open(f"sqlite:///{tmp_path}/a.db")) as store, store.database.reading() as c:
        assert c.scalar(text("PRAGMA journal_mode")) == "persist"
        assert c.scalar(text("PRAGMA synchronous")) == 2


def test_a_full_disk_is_told_and_loses_nothing(tmp_path):
    with closing(Store.open(f"sqlite:///{tmp_path}/a.db")) as store:
        kept = store.catalogues.add("kept", {}, BIG)
        with store.database.reading() as connection:
            connection.execute(text("PRAGMA max_page_count = 1")).all()
        with pytest.raises(DiskFullError):
            store.catalogues.add("refused", {}, BIG)
        with pytest.raises(DiskFullError):
            store.jobs.add(NewJob({}, {}, BIG, 1), 10)
        assert store.catalogues.page(9, None)[0] == [kept]
        assert store.jobs.page(9, None)[0] == []

        store.catalogues.delete(kept.id)
        assert store.jobs.add(NewJob({}, {}, {"views": np.ones(50_000)}, 1), 10).status == "queued"


def test_a_disk_without_a_free_byte_takes_every_delete(small_disk):
    with closing(Store.open(f"sqlite:///{small_disk}/a.db")) as store:
        uploads = [store.catalogues.add(None, {}, {"views": np.ones(n)}) for n in [500_000, 9] * 2]
        jobs = [store.jobs.add(NewJob({}, {}, BIG, 1), 10) for _ in range(2)]
        fill(small_disk)
        with pytest.raises(DiskFullError):
            store.catalogues.add("refused", {}, BIG)
        for part, records in ((store.catalogues, uploads), (store.jobs, jobs)):
            for record in records:
                fill(small_disk)
                assert part.delete(record.id)
        added = store.catalogues.add("in the room they left", {}, BIG)
        assert store.catalogues.arrays(added.id)["views"].sum() == 100_000


def test_a_database_that_takes_no_writes_says_so(store):
    with store.database.reading() as connection:
        if connection.dialect.name == "sqlite":
            connection.execute(text("PRAGMA query_only = ON"))
        else:
            connection.execute(text("SET default_transaction_read_only = on"))
    with pytest.raises(StoreUnavailableError, match="read-only"):
        store.layouts.add(None, {}, {})
    if store.database.engine.dialect.name != "sqlite":
        with pytest.raises(StoreUnavailableError, match="read-only"):
            store.database.require_writable()


def test_a_job_whose_commit_went_unanswered_is_still_returned(store):
    dialect = store.database.engine.dialect

    @event.listens_for(store.database.engine, "do_execute")
    def lose_the_answer(cursor, statement, *_):
        if statement == "COMMIT":
            cursor.execute(statement)
            raise dialect.loaded_dbapi.OperationalError("the connection was lost")

    job = store.jobs.add(NewJob({}, {}, {}, 1), 10)
    assert store.jobs.page(9, None)[0] == [job]


@pytest.mark.parametrize(
    "url",
    [
        *("", "not a url", "mysql://h/db", "sqlite://"),
        *(
            pytest.param(f"postgresql://{rest}", marks=needs_cluster)
            for rest in ("h:x/d", "h/d?a=1")
        ),
    ],
)
def test_an_unusable_url_is_explained(url):
    with pytest.raises(StoreUnavailableError, match="must look like"):
        Store.open(url)


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    file = tmp_path / "a.db"
    file.write_text("notes " * 200)
    for path in (file, file / "below.db"):
        with pytest.raises(StoreUnavailableError):
            Store.open(f"sqlite:///{path}")
    assert file.read_text() == "notes " * 200


def test_a_missing_driver_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(StoreUnavailableError, match=r"cellmarket\[postgres\]"):
        Store.open(f"postgresql://127.0.0.1:{free_port()}/db")


@needs_cluster
def test_postgres_is_missed_and_found_again(postgres, caplog):
    url = postgres.new_database().replace("test@", "test:hunter2@")
    with closing(Store.open(url)) as store:
        added = store.layouts.add("kept", {}, {})
        postgres.crash()
        try:
            for attempt in (store.jobs.counts, lambda: Store.open(url)):
                with pytest.raises(StoreUnavailableError):
                    attempt()
        finally:
            postgres.start()
        assert store.layouts.get(added.id) == added
    assert "refused" in caplog.text
    assert "hunter2" not in caplog.text


@needs_cluster
def test_postgres_frees_a_job_whose_owner_froze_inside_a_transaction(postgres):
    with closing(Store.open(postgres.new_database())) as store:
        job = store.jobs.add(NewJob({}, {}, {}, 1), 10)
        taken = []

        def freeze():
            with store.database.writing() as frozen:
                frozen.execute(text("UPDATE jobs SET progress = 0.9"))
                taken.append(wait_for(lambda: store.leases.claim("b", 60), 30))

        with pytest.raises(StoreUnavailableError):
            freeze()
        assert taken[0].job_id == job.id
        assert store.jobs.get(job.id).progress == 0
