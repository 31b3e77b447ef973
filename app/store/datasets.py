"""Uploads of one kind: each is a name, a summary and some arrays, never changed once added."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from numpy.typing import NDArray
from sqlalchemy import RowMapping, Table, delete, insert, select
from sqlalchemy.exc import IntegrityError

from app.store.columns import Arrays, Json, Now, has_id, moment, new_id, pack, unpack
from app.store.database import Database
from app.store.paging import read_page


@dataclass(frozen=True, slots=True)
class DatasetRecord:
    id: str
    name: str | None
    created_at: datetime
    summary: Json


class Datasets:
    def __init__(self, database: Database, table: Table, id_prefix: str) -> None:
        self._database = database
        self._table = table
        self._id_prefix = id_prefix
        self._columns = (table.c.id, table.c.name, table.c.created_at, table.c.summary)

    def add(
        self,
        name: str | None,
        summary: Json,
        arrays: Mapping[str, NDArray[Any]],
        id: str | None = None,
    ) -> DatasetRecord:
        """With an `id` that is taken, the upload that has it is returned."""
        statement = insert(self._table).values(
            id=id or new_id(self._id_prefix),
            name=name,
            created_at=Now(),
            summary=summary,
            arrays=pack(arrays),
        )
        try:
            with self._database.writing() as connection:
                added = connection.execute(statement.returning(*self._columns))
                return _record(added.mappings().one())
        except IntegrityError:
            if not (known := id and self.get(id)):
                raise
            return known

    def get(self, id: str) -> DatasetRecord | None:
        query = select(*self._columns).where(has_id(self._table, id))
        with self._database.reading() as connection:
            row = connection.execute(query).mappings().first()
        return None if row is None else _record(row)

    def arrays(self, id: str) -> Arrays | None:
        with self._database.reading() as connection:
            packed = connection.scalar(select(self._table.c.arrays).where(has_id(self._table, id)))
        return None if packed is None else unpack(packed)

    def page(self, limit: int, cursor: str | None) -> tuple[list[DatasetRecord], str | None]:
        rows, after = read_page(self._database, self._table, select(*self._columns), limit, cursor)
        return [_record(row) for row in rows], after

    def delete(self, id: str) -> bool:
        statement = delete(self._table).where(has_id(self._table, id))
        with self._database.writing() as connection:
            return connection.execute(statement).rowcount > 0


def _record(row: RowMapping) -> DatasetRecord:
    return DatasetRecord(row["id"], row["name"], moment(row["created_at"]), row["summary"])
