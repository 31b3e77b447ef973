"""What the services share within one process."""

import threading
from concurrent.futures import Future
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app.jobs.worker import Worker
    from app.settings import Settings
    from app.store import Store
    from app.store.datasets import Datasets


class Context:
    """Settings, and a store that is opened only when something needs it."""

    def __init__(self, settings: "Settings") -> None:
        self._settings = settings
        self.worker: Worker | None = None
        self._store: Store | None = None
        self._attempt: Future[Store] | None = None
        self._lock = threading.Lock()

    @property
    def settings(self) -> "Settings":
        return self._settings

    @property
    def store(self) -> "Store":
        """Callers that arrive during an attempt to open it share that attempt's outcome."""
        with self._lock:
            if self._store is not None:
                return self._store
            is_mine = self._attempt is None or self._attempt.done()
            if self._attempt is None or is_mine:
                self._attempt = Future()
            attempt = self._attempt
        if is_mine:
            try:
                from app.store import Store

                self._store = Store.open(self.settings.store_url)
                attempt.set_result(self._store)
            except BaseException as error:
                attempt.set_exception(error)
        return attempt.result()

    def uploads(self, table: str) -> "Datasets":
        """The uploads of one kind."""
        found: Datasets = getattr(self.store, table)
        return found

    def progress(self, done: float) -> None:
        """Told what share of a long computation is done, for a front end that shows it."""

    def close(self) -> None:
        if self._store is not None:
            self._store.close()
            self._store = None
