"""--keep and --keep-file: the sites that are already let."""

from collections.abc import Iterator
from typing import Annotated

import typer

from app import limits
from app.cli import wording
from app.cli.scenario_file import display_name, read_bytes
from app.errors import InvalidInputError

Keep = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LABEL=RETAILER",
        help="A site that is already let; LABEL= keeps it unleased. May be repeated.",
    ),
]
KeepFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="A table of such sites with the columns label and retailer, as assign --csv writes "
        "it. Rows without a retailer are free to be assigned.",
    ),
]


def kept_sites(entries: list[str] | None, path: str | None) -> dict[str, str | None]:
    pairs: list[tuple[str, str | None]] = [] if path is None else list(_from_file(path))
    for entry in entries or ():
        label, equals, name = (part.strip() for part in entry.rpartition("="))
        if not (equals and label):
            raise InvalidInputError(f'Write LABEL=RETAILER, not "{entry}".', pointer="/keep")
        pairs.append((label, name or None))
    kept: dict[str, str | None] = {}
    for label, retailer in pairs:
        if kept.setdefault(label, retailer) != retailer:
            message = f'The site "{label}" is given twice, with different retailers.'
            raise InvalidInputError(message, pointer="/keep")
    return kept


def _from_file(path: str) -> Iterator[tuple[str, str]]:
    from app.services.kept_sites import read_kept_sites

    data = read_bytes(path, limits.MAX_UPLOAD_BYTES)
    with wording.naming({"file": display_name(path)}):
        yield from read_kept_sites(data)
