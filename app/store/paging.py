"""Lists in pages, newest first, that neither skip nor repeat while records come and go."""

import re
from collections.abc import Sequence
from typing import Any

from sqlalchemy import BigInteger, RowMapping, Select, Table, literal

from app.errors import InvalidInputError
from app.store.database import Database


def read_page(
    database: Database,
    table: Table,
    query: Select[*tuple[Any, ...]],
    limit: int,
    cursor: str | None,
) -> tuple[Sequence[RowMapping], str | None]:
    """Up to `limit` rows after `cursor`, and the next page's cursor if there is one."""
    if cursor:
        if not re.fullmatch(r"[0-9]{1,18}", cursor):
            raise InvalidInputError(
                "The cursor must be the next_cursor of an earlier page.", pointer="/cursor"
            )
        query = query.where(table.c.seq < literal(int(cursor), BigInteger))
    query = query.add_columns(table.c.seq).order_by(table.c.seq.desc()).limit(limit + 1)
    with database.reading() as connection:
        rows = connection.execute(query).mappings().all()
    return rows[:limit], str(rows[limit - 1]["seq"]) if len(rows) > limit else None
