"""Which workers are alive, and what keeps each from working."""

from sqlalchemy import delete, insert, select, update

from app.store.columns import Now
from app.store.database import Database
from app.store.tables import workers

FORGET_AFTER_S = 3600


class Workers:
    def __init__(self, database: Database) -> None:
        self._database = database

    def announce(self, id: str, alive_for_s: float, waiting: str | None) -> None:
        values = {"alive_until": Now() + alive_for_s, "waiting": waiting}
        with self._database.writing() as connection:
            if connection.execute(
                update(workers).where(workers.c.id == id).values(values)
            ).rowcount:
                return
            connection.execute(insert(workers).values(id=id, **values))
            connection.execute(
                delete(workers).where(workers.c.alive_until < Now() - FORGET_AFTER_S)
            )

    def retire(self, id: str) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(workers).where(workers.c.id == id))

    def alive(self) -> dict[str, str | None]:
        """Each live worker's id, and why it cannot compute (None when it can)."""
        query = select(workers.c.id, workers.c.waiting).where(workers.c.alive_until > Now())
        with self._database.reading() as connection:
            return {row.id: row.waiting for row in connection.execute(query)}
