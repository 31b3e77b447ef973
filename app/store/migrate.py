"""Bring a database's tables up to date with the migrations shipped in this package."""

import re
import threading
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, inspect

from app.errors import StoreUnavailableError
from app.store.database import Database
from app.store.tables import metadata

_IN_EVERY_FORMAT = {"layouts", "catalogues", "job_inputs"}

# Alembic keeps the migration in progress in module globals.
_one_thread = threading.Lock()


def migrate(database: Database) -> None:
    """Apply what is missing in one transaction. Of processes that start together, one does it."""
    config = Config()
    folder = Path(__file__).parent / "migrations"
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    with database.reading() as connection:
        if _revision(connection, scripts) == scripts.get_current_head():
            return
    with _one_thread, database.writing(alone=True) as connection:
        _revision(connection, scripts)  # Another process may have come first.
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _revision(connection: Connection, scripts: ScriptDirectory) -> str | None:
    """The database's format, or None if it is new. Raises if it is not for this version to use."""
    tables = set(inspect(connection).get_table_names())
    # Any application that uses Alembic has its table, and may well have a revision 0001 too.
    if not tables >= _IN_EVERY_FORMAT:
        if taken := sorted(tables & {"alembic_version", *metadata.tables}):
            raise StoreUnavailableError(
                f"The database belongs to another application: it has the table {taken[0]}, but "
                "not Cellmarket's others. Give Cellmarket a database or a schema of its own."
            )
        return None
    revision = ", ".join(MigrationContext.configure(connection).get_current_heads())
    if revision not in {script.revision for script in scripts.walk_revisions()}:
        raise StoreUnavailableError(
            f"The database has format {revision}, from a newer Cellmarket. Upgrade this one."
            if re.fullmatch(r"\d{4}", revision)
            else "The table alembic_version holds none of Cellmarket's formats. Another "
            "application may have written to it: restore the database from a backup."
        )
    return revision
