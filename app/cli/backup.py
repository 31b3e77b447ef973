"""The command that copies the database while the service runs."""

from pathlib import Path
from typing import Annotated

import typer

from app.errors import InvalidInputError


def backup(
    file: Annotated[Path, typer.Argument(help="Where to write the copy.", dir_okay=False)],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
) -> None:
    """Copy the database to a file, while the service runs or not.

    CELLMARKET_DATA_DIR or CELLMARKET_DATABASE_URL names the database, as for `serve`. To restore
    SQLite, put the copy in the place of cellmarket.db. For PostgreSQL, give it to pg_restore.
    """
    from app.settings import read_settings
    from app.store.backup import back_up

    if file.exists() and not overwrite:
        raise InvalidInputError(f"{file} exists. Name another file, or pass --overwrite.")
    if file.exists() and not file.is_file():
        raise InvalidInputError(f"{file} is not an ordinary file. Name one that is.")
    if not file.parent.is_dir():
        raise InvalidInputError(f"There is no folder {file.parent}.")
    back_up(read_settings().store_url, file)
    typer.echo(f"Wrote {file} ({file.stat().st_size / 2**20:,.1f} MiB).")
