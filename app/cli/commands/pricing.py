"""The commands about prices: equilibrium, quote, sweep and storage-plan."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from app.cli.commands import Answer
from app.cli.values import SYNTAX, items, number, numbers, one_or_each, scheme_name
from app.errors import InvalidInputError

if TYPE_CHECKING:
    from app.study.study import Study


def equilibrium(study: "Study") -> Answer:
    """Find what to charge each retailer, and what everyone earns."""
    return Answer(study.equilibrium(), "--csv and --json give every digit.")


def quote(
    study: "Study",
    prices: Annotated[
        list[str],
        typer.Option(
            metavar="LIST",
            help="Per site per month: one for all, or one each in order; out makes no offer.",
        ),
    ],
    max_fractions: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="The most that each retailer may rent, 0 to 1."),
    ] = None,
    prices_per: Annotated[
        Literal["site", "tb"] | None,
        typer.Option(
            case_sensitive=False, help="What a price is for: a site's whole cache, or a TB."
        ),
    ] = None,
    **decided: Any,
) -> Answer:
    """Try your own prices, and see the profit that they forgo."""
    each: Any = one_or_each(prices, "prices"), one_or_each(max_fractions or (), "max_fractions")
    return Answer(study.quote(*each, prices_per=prices_per, **decided))


def sweep(
    study: "Study",
    parameter: Annotated[
        str, typer.Option(metavar="PATH", help="The numeric field to vary, such as cache.size.")
    ],
    values: Annotated[list[str], typer.Option(metavar="LIST", help=f"Its values, {SYNTAX}.")],
    schemes: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Schemes to compare, such as non_uniform,uniform."),
    ] = None,
    show_prices: Annotated[
        bool, typer.Option("--show-prices", help="Add a column for each retailer's price.")
    ] = False,
    offers: Annotated[
        bool | None,
        typer.Option(
            "--offers/--equilibrium",
            help="Price each value as offers, with agreed terms held. That is the default with "
            "such terms, or with a flag of offers.",
            show_default=False,
        ),
    ] = None,
    **decided: Any,
) -> Answer:
    """Find the optimum at each of several values of one field."""
    names: Any = [scheme_name(name) for name in items(schemes)] if schemes else None
    each = numbers(values, "/values", parameter)
    result = study.sweep(parameter, each, names, offers=offers, **decided)
    if show_prices and not all(row["retailers"] for row in result.reply["rows"]):
        message = "A sweep lists no prices for this many retailers."
        raise InvalidInputError(message, pointer="/show_prices")
    return Answer(result, blocks=result.blocks(show_prices))


def storage_plan(
    study: "Study",
    cost_per_slot: Annotated[
        str | None,
        typer.Option(metavar="COST", help="The monthly cost of room for one video at one site."),
    ] = None,
    cost_per_gb: Annotated[
        str | None, typer.Option(metavar="COST", help="Or that of one GB at one site.")
    ] = None,
) -> Answer:
    """Find the cache size that nets most, after the scenario's costs or one given here."""
    per_slot, per_gb = number(cost_per_slot, "cost_per_slot"), number(cost_per_gb, "cost_per_gb")
    return Answer(study.storage_plan(cost_per_slot=per_slot, cost_per_gb=per_gb))
