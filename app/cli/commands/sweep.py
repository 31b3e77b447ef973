"""cellmarket sweep."""

from collections.abc import Iterator
from typing import Annotated

import typer

from app.cli import views
from app.cli.columns import Column, posted, table
from app.cli.scenario_file import scheme_name
from app.cli.values import SYNTAX, items, numbers
from app.cli.work import Answer, Work
from app.errors import InvalidInputError
from app.schemas.questions.sweep import SweepRequest
from app.schemas.validation import validate


def sweep(
    work: Work,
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
) -> Answer:
    """Find the optimum at each of several values of one field."""
    from app.services.questions import sweep as service

    request = {
        "scenario": work.scenario,
        "parameter": parameter,
        "values": numbers(values, "/values", parameter),
        "schemes": [scheme_name(name) for name in items(schemes)] if schemes else None,
    }
    result = service.sweep(work.ctx, validate(SweepRequest, request), work.on_progress)
    if show_prices and not all(row["retailers"] for row in result["rows"]):
        message = "A sweep lists no prices for this many retailers."
        raise InvalidInputError(message, pointer="/show_prices")
    return Answer(result, service.sweep_table(result), _lines(result, show_prices))


def _lines(result: views.Reply, show_prices: bool) -> Iterator[str]:
    rows, units = result["rows"], views.Units.of(result)
    key, unit = ("totals", units.whole) if rows[0]["totals"] else ("profit", units.per_km2)
    profits = [row[key] for row in rows]
    yield f"The optimum as {result['parameter']} varies"
    leased = result["inputs"].get("lease", "sites").capitalize()
    columns = [
        views.exact_column("Value", "", rows, "value"),
        Column("Scheme", "", [row["scheme"] for row in rows], is_text=True),
        views.exact_column("Retailers", "renting", rows, "participants"),
        views.percent_column(leased, rows, "leased_fraction", "leased"),
        views.percent_column("Hits", rows, "hit_probability"),
        views.amount_column("Operator's profit", unit, profits, "nsp"),
        views.amount_column("Total profit", unit, profits, "total"),
    ]
    if poisson := [row["poisson"][key] for row in rows if row["poisson"]]:
        columns.append(views.amount_column("Operator's, Poisson", unit, poisson, "nsp"))
    if show_prices:
        prices = [{one["name"]: one["posted_price"] for one in row["retailers"]} for row in rows]
        for name in max(prices, key=len):
            columns.append(Column(name, units.price, posted(row.get(name) for row in prices)))
    yield from table(columns, keys=2)
