"""How each of the two databases is connected to."""

from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from app.errors import StoreUnavailableError

WAIT_S = 10

# SQLite's write-ahead log can lose commits when two connections write and checkpoint at once
# (the "WAL-reset bug", in 3.7.0 to 3.51.2), and Python links whichever SQLite the system has.
# The rollback journal has no such race.
SQLITE_SESSION = (
    "PRAGMA journal_mode = TRUNCATE",
    "PRAGMA synchronous = FULL",
    "PRAGMA foreign_keys = ON",
)
# A process that freezes inside a transaction must not keep its row locks.
POSTGRES_SESSION = (
    "SET idle_in_transaction_session_timeout = '5s'",
    f"SET lock_timeout = '{WAIT_S}s'",
)
POSTGRES_DEFAULTS = {
    "connect_timeout": "2",
    "tcp_user_timeout": "5000",
    "keepalives_idle": "5",
    "keepalives_interval": "1",
    "application_name": "cellmarket",
}


def make_engine(address: str) -> Engine:
    """An engine in autocommit mode: transactions are begun explicitly, by `Database.writing`."""
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() == "sqlite" and url.database:
        return _with_session(_sqlite(url, Path(url.database)), SQLITE_SESSION)
    if url.get_backend_name() in ("postgres", "postgresql"):
        return _with_session(_postgres(url), POSTGRES_SESSION)
    raise StoreUnavailableError(
        "CELLMARKET_DATABASE_URL must look like postgresql://user:password@host/database "
        "or sqlite:///path/to/file.db."
    )


def _sqlite(url: URL, path: Path) -> Engine:
    path.parent.mkdir(parents=True, exist_ok=True)
    # With a single connection, this process's threads queue for it. With several, they would
    # poll for the file's lock, sleeping between tries.
    return create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_size=1,
        max_overflow=0,
        pool_timeout=WAIT_S,
        connect_args={"timeout": WAIT_S},
    )


def _postgres(url: URL) -> Engine:
    try:
        return create_engine(
            url.set(drivername="postgresql+psycopg", query=POSTGRES_DEFAULTS | dict(url.query)),
            isolation_level="AUTOCOMMIT",
            hide_parameters=True,
            pool_pre_ping=True,
            pool_timeout=3,
        )
    except ImportError as error:
        raise StoreUnavailableError(
            "PostgreSQL needs a driver that is not installed: pip install 'cellmarket[postgres]'."
        ) from error


def _with_session(engine: Engine, statements: tuple[str, ...]) -> Engine:
    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        for statement in statements:
            connection.execute(statement).close()
        connection.commit()

    return engine
