import multiprocessing
import sys
from contextlib import closing

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from app.errors import DiskFullError, StoreUnavailableError
from app.store import NewJob, Store
from app.store.database import Database
from app.store.migrate import migrate
from app.store.tables import metadata
from tests.faults.cluster import needs_cluster, wait_for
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


def test_a_migration_that_fails_leaves_nothing_behind(url):
    with closing(Database(url)) as database:
        with database.writing() as connection:
            connection.execute(text("CREATE TABLE workers (other TEXT)"))
        with pytest.raises(StoreUnavailableError):
            migrate(database)
        with database.writing() as connection:
            connection.execute(text("DROP TABLE workers"))
        migrate(database)
        assert Store(database).workers.alive() == {}


def test_a_newer_format_is_refused(store, url):
    with store.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StoreUnavailableError, match="newer Cellmarket"):
        Store.open(url)


def test_sqlite_syncs_and_avoids_the_write_ahead_log(tmp_path):
    with closing(Store.open(f"sqlite:///{tmp_path}/a.db")) as store, store.database.reading() as c:
        assert c.scalar(text("PRAGMA journal_mode")) == "truncate"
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


@pytest.mark.parametrize(
    "url", ["", "not a url", "mysql://h/db", "sqlite://", "postgresql://h:x/d"]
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
