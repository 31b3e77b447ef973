"""What the services share within one process."""

import threading
from typing import TYPE_CHECKING

from app.settings import Settings

if TYPE_CHECKING:
    from app.jobs.worker import Worker
    from app.store import Store


class Context:
    """Settings, and a store that is opened only when something needs it."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.worker: Worker | None = None
        self._store: Store | None = None
        self._opening = threading.Lock()

    @property
    def store(self) -> "Store":
        if self._store is None:
            from app.store import Store

            with self._opening:
                self._store = self._store or Store.open(self.settings.store_url)
        return self._store

    def close(self) -> None:
        if self._store is not None:
            self._store.close()
            self._store = None
