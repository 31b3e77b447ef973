"""Bring a database's tables up to date with the migrations shipped in this package."""

import threading
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.errors import StoreUnavailableError
from app.store.database import Database

# Alembic keeps the migration in progress in module globals.
_one_thread = threading.Lock()


def migrate(database: Database) -> None:
    """Apply what is missing in one transaction. Of processes that start together, one does it."""
    config = Config()
    folder = Path(__file__).parent / "migrations"
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    with database.reading() as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
    if revision == scripts.get_current_head():
        return
    if revision and revision not in {script.revision for script in scripts.walk_revisions()}:
        raise StoreUnavailableError(
            f"The database has format {revision}, from a newer Cellmarket. Upgrade this one."
        )
    with _one_thread, database.writing(alone=True) as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
