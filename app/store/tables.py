"""The tables as they are now. Every change needs a migration; a test compares the two.

Times are seconds since 1970 on the database's clock. `seq` orders records for paging.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from app.store.columns import JsonText

metadata = MetaData()

# SQLite numbers rows by itself only in a column declared INTEGER.
Serial = BigInteger().with_variant(Integer(), "sqlite")


def _listed_table(name: str, *columns: Column[Any]) -> Table:
    return Table(
        name,
        metadata,
        Column("seq", Serial, primary_key=True),
        Column("id", Text, nullable=False, unique=True),
        Column("created_at", Double, nullable=False),
        *columns,
        sqlite_autoincrement=True,
    )


layouts, catalogues, demand_maps = (
    _listed_table(
        name,
        Column("name", JsonText),
        Column("summary", JsonText, nullable=False),
        Column("arrays", LargeBinary, nullable=False),
    )
    for name in ("layouts", "catalogues", "demand_maps")
)

jobs = _listed_table(
    "jobs",
    Column("status", Text, nullable=False, index=True),
    Column("progress", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double, index=True),
    Column("key_digest", Text, unique=True),
    Column("body_digest", Text),
    # Whose turn it is: see app.store.leases.
    Column("remaining_s", Double, nullable=False),
    Column("last_turn_at", Double, nullable=False),
    Column("owner", Text),
    Column("lease_number", Integer, nullable=False),
    Column("lease_ends_at", Double),
    Column("crashes", Integer, nullable=False),
    Column("error", JsonText),
    Column("description", JsonText, nullable=False),
    Column("checkpoint", JsonText),
    Column("result", JsonText),
)

# Apart from `jobs` because SQLite rewrites a whole row at each checkpoint. Dropped when a job ends.
job_inputs = Table(
    "job_inputs",
    metadata,
    Column("job_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("plan", JsonText, nullable=False),
    Column("arrays", LargeBinary, nullable=False),
)

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("alive_until", Double, nullable=False),
    Column("waiting", JsonText),
)
