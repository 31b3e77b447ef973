"""cellmarket quote."""

from collections.abc import Iterator
from typing import Annotated

import typer

from app.cli import views
from app.cli.columns import facts, percent, table
from app.cli.commands.offers import Correlation, Uncertainty, percentile_money, uncertain_demand
from app.cli.kept_sites import Keep, KeepFile, kept_sites
from app.cli.values import one_or_each
from app.cli.work import Answer, Work
from app.schemas.questions.quote import QuoteRequest
from app.schemas.validation import validate


def quote(
    work: Work,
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
    demand_uncertainty: Uncertainty = None,
    correlation: Correlation = None,
    keep: Keep = None,
    keep_file: KeepFile = None,
) -> Answer:
    """Try your own prices, and see the profit that they forgo."""
    from app.services.questions import quote as service

    fields = {
        "scenario": work.scenario,
        "prices": one_or_each(prices, "prices"),
        "max_fractions": one_or_each(max_fractions or (), "max_fractions"),
        "keep": kept_sites(keep, keep_file),
        **uncertain_demand(demand_uncertainty, correlation),
    }
    result = service.quote(work.ctx, validate(QuoteRequest, fields))
    return Answer(result, service.quote_table(result), _lines(result, bool(demand_uncertainty)))


def _lines(result: views.Reply, uncertain: bool) -> Iterator[str]:
    yield views.heading(result)
    if uncertain:
        yield "Demand is uncertain, so every figure is an expectation"
    yield from table(views.terms_columns(result))
    yield from facts(_facts(result, uncertain))


def _facts(result: views.Reply, uncertain: bool) -> views.Facts:
    if result["profit"] is None:
        yield "Demand", f"{percent(result['leased_fraction'])} of the {result['lease']}"
        yield "Operator's profit", "cannot be earned"
        return
    yield from views.profit_facts(result)
    yield from views.market_facts(result)
    units, totals = views.Units.of(result), result["totals"]
    area = totals["area_km2"] if totals else 1
    money = percentile_money(totals or result["profit"]) if uncertain else {}
    money["At the best prices"] = area * result["optimal_profit"]
    money["Profit forgone"] = area * result["forgone_profit"]
    yield from views.money_facts(money, units.whole if totals else units.per_km2)
