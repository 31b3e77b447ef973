"""A context with no server, database or folder: its uploads are held in memory."""

from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from app.services.context import Context
from app.services.uploads.datasets import Arrays, content_id

if TYPE_CHECKING:
    from app.settings import Settings

Progress = Callable[[float], object]


class Held(NamedTuple):
    id: str
    name: str | None
    created_at: datetime
    summary: dict[str, Any]
    arrays: Arrays


class HeldUploads(dict[str, Held]):
    """What the services use of a store's table. One file has one id, so its curves are reused."""

    def add(
        self, name: str | None, summary: dict[str, Any], arrays: Arrays, id: str | None = None
    ) -> Held:
        id = id or content_id(name, summary, arrays)
        # As after a store, so that the kernels are compiled for one kind of array.
        arrays = {key: array.copy(order="C") for key, array in arrays.items()}
        return self.setdefault(id, Held(id, name, datetime.now(UTC), summary, arrays))

    def arrays(self, id: str) -> Arrays | None:
        return self[id].arrays if id in self else None


class MemoryContext(Context):
    def __init__(self) -> None:
        self.held: defaultdict[str, HeldUploads] = defaultdict(HeldUploads)
        self.on_progress: Progress | None = None

    @property
    def settings(self) -> "Settings":
        """Read only for a simulation, which takes its threads and its limit from them."""
        from app.settings import read_settings

        return read_settings()

    def uploads(self, table: str) -> Any:
        return self.held[table]

    def progress(self, done: float) -> None:
        if self.on_progress:
            self.on_progress(done)

    def include(self, other: "MemoryContext") -> None:
        for table, uploads in other.held.items():
            self.held[table].update(uploads)
