"""A copy of the database, taken while the service runs. It changes nothing, not even the format."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from app.errors import CellmarketError, InvalidInputError, StoreUnavailableError
from app.store.engines import sqlite_url
from app.store.postgres_address import postgres_parameters

_WAIT_S = 60


def back_up(address: str, destination: Path) -> None:
    """The destination appears whole and on disk, or is left as it was."""
    url = sqlite_url(address)
    source = url and Path(str(url.database)).resolve()
    if source and not source.is_file():
        raise InvalidInputError(
            f"There is no database at {source}. Set CELLMARKET_DATA_DIR as it is for the service."
        )
    if source and destination.resolve() in (source, Path(f"{source}-journal")):
        raise InvalidInputError(f"{destination} is the database itself. Name another file.")
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=destination.parent) as folder:
        draft = Path(folder) / "backup"
        if source:
            _copy_sqlite(source, draft)
        else:
            _dump_postgres(postgres_parameters(address), draft)
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(destination)


def _copy_sqlite(source: Path, draft: Path) -> None:
    """Record by record, so that a writer never waits for more than one record to be read.

    SQLite's own ways either lock out writers throughout, or start again after every write.
    No record depends on another, apart from a job's inputs, which are read with their job.
    """
    try:
        with (
            closing(sqlite3.connect(source, _WAIT_S, isolation_level=None)) as live,
            closing(sqlite3.connect(draft)) as copy,
        ):
            copy.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            schema = _schema(live)
            for _, _, statement in schema:
                copy.execute(statement)
            tables = [name for kind, name, _ in schema if kind == "table"]
            references = {
                table: live.execute(f'PRAGMA foreign_key_list("{table}")').fetchall()
                for table in tables
            }
            for table in tables:
                if not references[table]:
                    _copy_records(live, copy, table, _record_queries(table, references))
            if "jobs" in tables:
                copy.execute("DELETE FROM sqlite_sequence")
                counters = live.execute("SELECT * FROM sqlite_sequence").fetchall()
                copy.executemany("INSERT INTO sqlite_sequence VALUES (?, ?)", counters)
            if _schema(live) != schema:
                raise StoreUnavailableError("The database was upgraded meanwhile. Try again.")
            copy.commit()
    except sqlite3.Error as error:
        raise CellmarketError(f"The backup failed: {error}.") from error


def _schema(live: sqlite3.Connection) -> list[tuple[str, str, str]]:
    own = "SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite%' ORDER BY rowid"
    return live.execute(own).fetchall()


def _record_queries(table: str, references: dict[str, list[tuple[str, ...]]]) -> dict[str, str]:
    """By table, the query for one record's rows: its own, and those that refer to it."""
    queries = {table: f'SELECT * FROM "{table}" WHERE rowid = ?'}
    for child, keys in references.items():
        for _, _, parent, column, key, *_ in keys:
            if parent == table:
                value = f'SELECT "{key}" FROM "{table}" WHERE rowid = ?'
                queries[child] = f'SELECT * FROM "{child}" WHERE "{column}" = ({value})'
    return queries


def _copy_records(
    live: sqlite3.Connection, copy: sqlite3.Connection, table: str, queries: dict[str, str]
) -> None:
    for rowid in live.execute(f'SELECT rowid FROM "{table}" ORDER BY rowid').fetchall():
        live.execute("BEGIN")
        found = {name: live.execute(query, rowid).fetchall() for name, query in queries.items()}
        live.execute("COMMIT")
        for name, rows in found.items():
            for row in rows:
                # A unique key may have passed from a record deleted meanwhile to a later one.
                marks = ", ".join("?" * len(row))
                copy.execute(f'INSERT OR REPLACE INTO "{name}" VALUES ({marks})', row)


def _dump_postgres(parameters: dict[str, str], draft: Path) -> None:
    from psycopg.conninfo import make_conninfo

    if not (program := shutil.which("pg_dump")):
        raise CellmarketError("A backup of PostgreSQL needs its program pg_dump, on PATH.")
    # Other users can read a command's arguments, but not its environment.
    secret = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    options = ["--format=custom", "--no-password", f"--file={draft}"]
    done = subprocess.run(
        [program, *options, f"--dbname={make_conninfo('', **parameters)}"],
        env=os.environ | secret,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        raise CellmarketError(f"The backup failed: {' '.join(done.stderr.split())}")
