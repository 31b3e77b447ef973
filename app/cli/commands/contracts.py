"""The commands about contracts: offers, assignments and report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.commands import Answer, write_sites
from app.cli.values import numbers, one_or_each
from app.study.output_file import check_output

if TYPE_CHECKING:
    from app.study.study import Study

Negotiation = Annotated[
    bool,
    typer.Option(
        "--negotiation", help="Add what you net without each retailer, and its floor price."
    ),
]


def offers(study: "Study", negotiation: Negotiation = False, **decided: Any) -> Answer:
    """Find prices and caps that hold up if demand is off, by 20% unless you say."""
    return Answer(study.offers(negotiation=negotiation, **decided))


def assignments(
    study: "Study",
    fractions: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="Each retailer's fraction of the sites. By default the equilibrium's or, with "
            "--demand-uncertainty or agreed terms, the caps of the offers.",
        ),
    ] = None,
    prices: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="The prices for the bills: one for all, or one each."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the sites to a .csv or .geojson.")
    ] = None,
    **decided: Any,
) -> Answer:
    """Choose which of the --sites go to which retailer."""
    if output:
        check_output(output, ".csv", ".geojson")
    shares = numbers(fractions, "/fractions") if fractions else None
    result = study.assignments(shares, one_or_each(prices or (), "prices"), **decided)
    if not output:
        return Answer(result, "--csv or --output FILE lists the sites.")
    return Answer(result, write_sites(output, result))


def report(
    study: "Study",
    output: Annotated[Path, typer.Option(metavar="FILE.xlsx", help="The workbook to write.")],
    for_retailer: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Write a letter to this retailer, with nothing of the others or of your profit.",
        ),
    ] = None,
    negotiation: Negotiation = False,
    **decided: Any,
) -> Answer:
    """Write the offer sheet: offers, site lists, totals and assumptions."""
    result = study.report(output, negotiation=negotiation, for_retailer=for_retailer, **decided)
    return Answer(result, "" if for_retailer else f"The offer sheet is in {output}.")
