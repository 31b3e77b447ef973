"""The flags for a study's decisions: uncertain demand, kept sites, agreed terms and the title."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from app.cli import wording
from app.cli.values import number, one_or_each
from app.errors import InvalidInputError

Uncertainty = Annotated[
    list[str] | None,
    typer.Option(
        "--demand-uncertainty",
        "--uncertainty",
        metavar="LIST",
        help="How far demand may be off, such as 20%: one for all retailers, or one each.",
    ),
]
Correlation = Annotated[
    str | None,
    typer.Option(metavar="NUMBER", help="Between any two retailers' demand; 0.5 by default."),
]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help="The heading of the first sheet.")]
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
Agreed = Annotated[
    list[str] | None,
    typer.Option(
        metavar="RETAILER=TERMS",
        help='A price and any cap that a retailer has settled, such as "Alder=-20%, 300TB", '
        '"Alder=50.30, 120 sites" or "Alder=25/TB, 40%". Alder=declined leaves it out, and '
        "Alder=open reopens it. May be repeated, and adds to a saved study's terms.",
    ),
]


Decision = StrEnum("Decision", "demand_uncertainty correlation keep agreed guesses title notes")
FLAGS = {
    "demand_uncertainty": Uncertainty,
    "correlation": Correlation,
    "keep": Keep,
    "keep_file": KeepFile,
    "agreed": Agreed,
    "title": Title,
}


def decisions_in(options: dict[str, Any]) -> dict[str, Any]:
    """Take these flags out of a command's options, and give those that were used as arguments."""
    given = {name: options.pop(name, None) for name in FLAGS}
    read: dict[str, Any] = {
        "demand_uncertainty": one_or_each(given["demand_uncertainty"] or (), "demand_uncertainty"),
        "correlation": number(given["correlation"], "correlation"),
        "keep": _kept_sites(given["keep"] or [], given["keep_file"]) or None,
        "title": given["title"],
    }
    if given["agreed"]:
        from app.cli.agreed_terms import agreed_terms

        read["agreed"] = agreed_terms(given["agreed"])
    return {name: value for name, value in read.items() if value is not None}


def _kept_sites(entries: list[str], path: str | None) -> dict[str, str | None]:
    kept: dict[str, str | None] = {}
    if path is not None:
        from app.cli.data_files import content, display_name
        from app.study.site_tables import read_kept_sites

        with wording.naming({"file": display_name(path)}):
            kept |= read_kept_sites(content(path))
    for entry in entries:
        label, equals, name = (part.strip() for part in entry.rpartition("="))
        if not (equals and label):
            raise InvalidInputError(f'Write LABEL=RETAILER, not "{entry}".', pointer="/keep")
        if kept.setdefault(label, name or None) != (name or None):
            message = f'The site "{label}" is given twice, with different retailers.'
            raise InvalidInputError(message, pointer="/keep")
    return kept
