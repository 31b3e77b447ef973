"""Layouts, catalogues, jobs and workers."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _create_listed(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column("seq", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        sa.Column("created_at", sa.Double, nullable=False),
        *columns,
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    for name in ("layouts", "catalogues"):
        _create_listed(
            name,
            sa.Column("name", sa.Text),
            sa.Column("summary", sa.Text, nullable=False),
            sa.Column("arrays", sa.LargeBinary, nullable=False),
        )
    _create_listed(
        "jobs",
        sa.Column("status", sa.Text, nullable=False, index=True),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double, index=True),
        sa.Column("key_digest", sa.Text, unique=True),
        sa.Column("body_digest", sa.Text),
        sa.Column("remaining_s", sa.Double, nullable=False),
        sa.Column("last_turn_at", sa.Double, nullable=False),
        sa.Column("owner", sa.Text),
        sa.Column("lease_number", sa.Integer, nullable=False),
        sa.Column("lease_ends_at", sa.Double),
        sa.Column("crashes", sa.Integer, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("description", sa.Text, nullable=False),
        sa.Column("checkpoint", sa.Text),
        sa.Column("result", sa.Text),
    )
    op.create_table(
        "job_inputs",
        sa.Column(
            "job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("plan", sa.Text, nullable=False),
        sa.Column("arrays", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "workers",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("alive_until", sa.Double, nullable=False),
        sa.Column("waiting", sa.Text),
    )
