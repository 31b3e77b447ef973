import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pytest

from app.cli.backup import backup
from app.errors import CellmarketError
from app.store import NewJob, Store
from app.store import backup as module
from tests.api.routes.test_simulations import SITES, VIEWS, ended, submit
from tests.api.serving import make_client
from tests.faults.cluster import fill, program
from tests.server import ROOT


def dump(file):
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []
        return sorted(database.iterdump())


@pytest.fixture
def live(tmp_path, monkeypatch):
    """A store in the released format, named by the settings."""
    monkeypatch.setenv("CELLMARKET_DATA_DIR", str(tmp_path))
    monkeypatch.delenv("CELLMARKET_DATABASE_URL", raising=False)
    with closing(sqlite3.connect(tmp_path / "cellmarket.db")) as database:
        database.executescript((ROOT / "tests/store/format_0001.sql").read_text("utf-8"))
    return tmp_path / "cellmarket.db"


def test_a_restored_backup_answers_as_the_service_did(url, tmp_path, monkeypatch, request):
    monkeypatch.setenv("CELLMARKET_DATABASE_URL", url)
    with make_client(tmp_path, database_url=url) as client:
        paths = [
            client.post("/layouts", content=SITES).headers["location"],
            client.post("/catalogues", content=VIEWS).headers["location"],
            submit(client, {"trials": 1000, "seed": 1}),
        ]
        before = [client.get(path).json() for path in paths]
        backup(tmp_path / "copy")
        assert client.delete(paths[0]).is_success
    if url.startswith("sqlite"):
        restored = None
        shutil.copy(tmp_path / "copy", tmp_path / "cellmarket.db")
    else:
        restored = request.getfixturevalue("postgres").new_database()
        options = ["--no-owner", "--single-transaction", "-d", restored]
        subprocess.run([program("pg_restore"), *options, tmp_path / "copy"], check=True)
    with make_client(tmp_path, database_url=restored, run_worker=True) as client:
        assert [client.get(path).json() for path in paths[:2]] == before[:2]
        again = submit(client, before[2]["request"])
        assert ended(client, paths[2])["result"] == ended(client, again)["result"] is not None


def test_an_older_format_is_copied_exactly_and_not_upgraded(live):
    before = dump(live)
    backup(live.with_name("copy"))
    assert dump(live) == dump(live.with_name("copy")) == before


def test_the_service_writes_between_any_two_records_of_a_backup(tmp_path, monkeypatch):
    """Every record that is being written to the copy waits here for a write to the original."""
    url, cancelled = f"sqlite:///{tmp_path}/live.db", []

    class Interrupted(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.startswith("INSERT OR") and waiting:
                cancelled.append(store.jobs.cancel(waiting.pop().id))
            return super().execute(statement, *values)

    with closing(Store.open(url)) as store:
        waiting = [store.jobs.add(NewJob({}, {}, {"a": np.ones(9)}, 1), 99) for _ in range(12)]
        connect = sqlite3.connect
        with monkeypatch.context() as patch:
            patch.setattr("sqlite3.connect", lambda *a, **k: connect(*a, **k, factory=Interrupted))
            module.back_up(url, tmp_path / "copy.db")
    assert len(cancelled) == 12
    dump(tmp_path / "copy.db")
    with closing(Store.open(f"sqlite:///{tmp_path}/copy.db")) as copy:
        counts = copy.jobs.counts()
        assert counts["queued"] + counts["cancelled"] == 12 > counts["queued"] > 0
        for _ in range(counts["queued"]):
            assert copy.leases.inputs(copy.leases.claim("worker", 60))


@pytest.mark.parametrize(
    ("name", "overwrite", "cause"),
    [
        ("cellmarket.db", False, "--overwrite"),
        ("cellmarket.db", True, "the database itself"),
        ("absent/copy", False, "no folder"),
    ],
)
def test_nothing_is_overwritten_by_mistake(live, name, overwrite, cause):
    before = live.read_bytes()
    with pytest.raises(CellmarketError, match=cause):
        backup(live.parent / name, overwrite)
    assert live.read_bytes() == before


def test_a_missing_database_gives_no_empty_backup(live):
    live.unlink()
    with pytest.raises(CellmarketError, match="CELLMARKET_DATA_DIR"):
        backup(live.with_name("copy"))
    assert list(live.parent.iterdir()) == []


def test_a_backup_that_fails_leaves_the_last_one(live, small_disk):
    backup(small_disk / "copy")
    fill(small_disk)
    with pytest.raises(CellmarketError, match="disk is full"):
        backup(small_disk / "copy", overwrite=True)
    assert sorted(path.name for path in small_disk.iterdir()) == ["ballast", "copy"]
    assert dump(small_disk / "copy") == dump(live)
