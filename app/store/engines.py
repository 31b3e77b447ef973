"""How each of the two databases is connected to."""

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from app.errors import StoreUnavailableError
from app.store.postgres_address import BAD_ADDRESS, postgres_parameters

WAIT_S = 10

OLDEST_SQLITE = (3, 35)  # The first with RETURNING.
JOURNAL_BYTES = 2**20
SQLITE_SESSION = (
    # SQLite's write-ahead log can lose commits when two connections write and checkpoint at once
    # (the "WAL-reset bug", in 3.7.0 to 3.51.2), and Python links whichever SQLite the system has.
    # The rollback journal has no such race. It keeps its room, so a full disk still takes a delete.
    "PRAGMA journal_mode = PERSIST",
    f"PRAGMA journal_size_limit = {JOURNAL_BYTES}",
    # Debian's default is ON, which copies all that is deleted into the journal.
    "PRAGMA secure_delete = FAST",
    "PRAGMA temp_store = MEMORY",
    "PRAGMA synchronous = FULL",
    "PRAGMA foreign_keys = ON",
)
# A pooler such as PgBouncer gives each transaction any session, so the settings go with it. The
# locks need READ COMMITTED, whatever the server's default; and a process that freezes inside a
# transaction must not keep them.
POSTGRES_BEGIN = (
    "BEGIN ISOLATION LEVEL READ COMMITTED; "
    "SET LOCAL idle_in_transaction_session_timeout = '5s'; "
    f"SET LOCAL lock_timeout = '{WAIT_S}s'"
)


def make_engine(address: str) -> Engine:
    """An engine in autocommit mode: transactions are begun explicitly, by `Database.writing`.

    Nothing is opened yet, so an error here is one that waiting will not mend.
    """
    url = sqlite_url(address)
    return _sqlite(url) if url else _postgres(postgres_parameters(address))


def sqlite_url(address: str) -> URL | None:
    """None if the address is not SQLite's."""
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        return None
    if url.get_backend_name() != "sqlite":
        return None
    if not url.database:
        raise StoreUnavailableError(BAD_ADDRESS)
    return url


def reserve_journal(connection: Connection) -> None:
    """Lengthen SQLite's journal while the disk has room. The caller holds the lock for writing."""
    journal = Path(f"{connection.engine.url.database}-journal")
    with suppress(OSError):
        # Only SQLite creates the file, since it gives it the database's owner and permissions.
        if (missing := JOURNAL_BYTES - journal.stat().st_size) > 0:
            with journal.open("ab", buffering=0) as file:
                file.write(bytes(missing))


def _sqlite(url: URL) -> Engine:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        raise StoreUnavailableError(
            f"This Python has SQLite {found}, and Cellmarket needs 3.35 or later. Use a Python "
            "with a newer SQLite, or PostgreSQL through CELLMARKET_DATABASE_URL."
        )
    # With a single connection, this process's threads queue for it. With several, they would
    # poll for the file's lock, sleeping between tries.
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_size=1,
        max_overflow=0,
        pool_timeout=WAIT_S,
        connect_args={"timeout": WAIT_S},
    )

    @event.listens_for(engine, "do_connect")
    def make_folder(*_: Any) -> None:
        Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        for statement in SQLITE_SESSION:
            connection.execute(statement).close()

    return engine


def _postgres(parameters: dict[str, str]) -> Engine:
    engine = create_engine(
        "postgresql+psycopg://",
        # Prepared statements belong to a session, which a pooler does not keep for its client.
        connect_args={**parameters, "prepare_threshold": None},
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_pre_ping=True,
        pool_timeout=3,
    )

    @event.listens_for(engine, "connect")
    def limit_reads(connection: Any, _: Any) -> None:
        """Only in a session of our own: a pooler reports a process id that is not the server's."""
        connection.execute(
            "SELECT set_config('lock_timeout', %s, false) WHERE pg_backend_pid() = %s",
            [f"{WAIT_S}s", connection.info.backend_pid],
        ).close()
        connection.commit()

    return engine
