"""Connections, transactions, and the database's failures told as the service's own errors."""

import errno
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from time import monotonic

from sqlalchemy import Connection, exc, func, select

from app.errors import CellmarketError, DiskFullError, StoreUnavailableError
from app.store.engines import make_engine

logger = logging.getLogger(__name__)

LOG_AGAIN_S = 60
POSTGRES_DISK_FULL = "53100"
POSTGRES_LOCK_KEY = int.from_bytes(b"cellmkt")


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
            connection.exec_driver_sql("BEGIN IMMEDIATE" if is_sqlite else "BEGIN")
            try:
                if alone and not is_sqlite:
                    connection.execute(select(func.pg_advisory_xact_lock(POSTGRES_LOCK_KEY)))
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                # The database may have rolled back by itself, or be gone.
                with suppress(exc.SQLAlchemyError):
                    connection.exec_driver_sql("ROLLBACK")
                raise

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
        if (
            getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
            or getattr(cause, "sqlstate", None) == POSTGRES_DISK_FULL
            or getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        ):
            return DiskFullError(
                "The database's disk is full, so nothing was saved. Free some space on it, "
                "and try again."
            )
        return StoreUnavailableError(
            "The database cannot be used just now; the service's log has the cause. "
            "Try again shortly."
        )


@lru_cache(maxsize=16)
def _log_once(cause: str, _period: int) -> None:
    """Once in each period for the whole process, however often the database is tried."""
    logger.error("The database failed: %s", cause)
