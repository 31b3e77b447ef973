"""Connections, transactions, and the database's failures told as the service's own errors."""

import errno
import logging
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from time import monotonic

from sqlalchemy import Connection, exc, func, select, text

from app.errors import CellmarketError, DiskFullError, StoreUnavailableError
from app.store.engines import POSTGRES_BEGIN, make_engine, reserve_journal

logger = logging.getLogger(__name__)

LOG_AGAIN_S = 60
POSTGRES_DISK_FULL = "53100"
POSTGRES_READ_ONLY = "25006"
POSTGRES_LOCK_KEY = int.from_bytes(b"cellmkt")
READ_ONLY = "The database is read-only, so nothing can be saved. Give the service one it may write."


class Database:
    def __init__(self, url: str) -> None:
        with self._translating():
            self.engine = make_engine(url)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement stands alone."""
        with self._translating(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self, *, alone: bool = False) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends.

        Transactions that ask to be `alone` run one after another, across all processes. On SQLite
        every transaction does.
        """
        with self.reading() as connection:
            is_sqlite = connection.dialect.name == "sqlite"
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE" if is_sqlite else POSTGRES_BEGIN)
                if is_sqlite:
                    reserve_journal(connection)
                elif alone:
                    connection.execute(select(func.pg_advisory_xact_lock(POSTGRES_LOCK_KEY)))
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                # The database may have rolled back by itself, or be gone.
                with suppress(exc.SQLAlchemyError):
                    connection.exec_driver_sql("ROLLBACK")
                raise

    def require_writable(self) -> None:
        """Raise if the database answers but takes no writes, as a standby server does."""
        with self.reading() as connection:
            if connection.dialect.name == "sqlite":
                file = str(self.engine.url.database)
                is_read_only = os.path.exists(file) and not os.access(file, os.W_OK)
            else:
                is_read_only = connection.scalar(text("SHOW transaction_read_only")) == "on"
        if is_read_only:
            raise StoreUnavailableError(READ_ONLY)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _translating(self) -> Iterator[None]:
        try:
            yield
        except (exc.IntegrityError, exc.DataError):
            raise  # Faults of this code, not of the database.
        except exc.DBAPIError as error:
            raise self._fault(error.orig or error) from error
        except (exc.TimeoutError, OSError) as error:
            raise self._fault(error) from error

    def _fault(self, cause: BaseException) -> CellmarketError:
        """The cause names hosts and paths, so it goes to the log and not to the caller."""
        _log_once(str(cause), int(monotonic() / LOG_AGAIN_S))
        # The low byte of SQLite's code is the kind of fault.
        code = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_READONLY, POSTGRES_READ_ONLY):
            return StoreUnavailableError(READ_ONLY)
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return StoreUnavailableError(
                "The database's file is damaged, or is not a database. Restore it from a backup."
            )
        if code in (sqlite3.SQLITE_FULL, POSTGRES_DISK_FULL) or getattr(cause, "errno", None) in (
            errno.ENOSPC,
            errno.EDQUOT,
        ):
            return DiskFullError(
                "The database's disk is full, so nothing was saved. Delete uploads or simulations, "
                "or free some space on it, and try again."
            )
        return StoreUnavailableError(
            "The database cannot be used just now; the service's log has the cause. "
            "Try again shortly."
        )


@lru_cache(maxsize=16)
def _log_once(cause: str, _period: int) -> None:
    """Once in each period for the whole process, however often the database is tried."""
    logger.error("The database failed: %s", cause)
