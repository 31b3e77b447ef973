"""cellmarket offers, and the flags for uncertain demand that other commands share."""

from collections.abc import Iterator
from typing import Annotated, Any

import typer

from app.cli import views
from app.cli.columns import Column, facts, posted, remark, table
from app.cli.kept_sites import Keep, KeepFile, kept_sites
from app.cli.values import number, one_or_each
from app.cli.work import Answer, Work
from app.schemas.questions.offers import OffersRequest
from app.schemas.validation import validate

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


def uncertain_demand(uncertainty: list[str] | None, correlation: str | None) -> dict[str, Any]:
    """The request's fields for the flags that were given."""
    fields = {
        "demand_uncertainty": one_or_each(uncertainty or (), "demand_uncertainty"),
        "correlation": number(correlation, "correlation"),
    }
    return {name: value for name, value in fields.items() if value is not None}


def offers(
    work: Work,
    demand_uncertainty: Uncertainty = None,
    correlation: Correlation = None,
    keep: Keep = None,
    keep_file: KeepFile = None,
) -> Answer:
    """Find prices and caps that hold up if demand is off, by 20% unless you say."""
    from app.services.questions import offers as service

    fields = {
        "scenario": work.scenario,
        "keep": kept_sites(keep, keep_file),
        **uncertain_demand(demand_uncertainty, correlation),
    }
    result = service.offers(work.ctx, validate(OffersRequest, fields))
    return Answer(result, service.offers_table(result), offer_lines(result))


def percentile_money(profit: views.Reply) -> dict[str, float]:
    return {
        "Operator's, 5th percentile": profit["p5"],
        "Operator's, median": profit["p50"],
        "Operator's, 95th percentile": profit["p95"],
    }


def offer_lines(result: views.Reply) -> Iterator[str]:
    rows, units, totals = result["retailers"], views.Units.of(result), result["totals"]
    of_all = f"of {result['lease']}"
    columns = [
        views.names(rows),
        Column("Price", units.price, posted(row["posted_price"] for row in rows)),
        views.percent_column("Cap", rows, "max_fraction", of_all),
    ]
    if totals and result["lease"] == "sites":
        columns.append(views.exact_column("Cap", "sites", rows, "max_sites"))
    elif any(row["max_storage_gb"] for row in rows):
        columns.append(views.amount_column("Cap", "GB", rows, "max_storage_gb"))
    columns.append(views.percent_column("Expected", rows, "expected_fraction", of_all))
    columns.append(views.percent_column("Chance", rows, "chance_of_renting", "of renting"))
    if totals:
        columns.append(views.amount_column("Expected bill", units.whole, rows, "monthly_bill"))
    yield views.heading(result)
    yield from table(columns)
    yield from facts(_facts(result))
    yield from remark(
        "A retailer rents what pays it best at its price, up to its cap. Figures are expectations "
        "over the uncertain demand, except for the percentiles."
    )


def _facts(result: views.Reply) -> views.Facts:
    units, totals = views.Units.of(result), result["totals"]
    key = "totals" if totals else "profit"
    yield from views.profit_facts(result)
    money = percentile_money(result[key])
    money["At the equilibrium's prices"] = result[f"{key}_at_equilibrium_prices"]["expected"]
    yield from views.money_facts(money, units.whole if totals else units.per_km2)
    yield from views.market_facts(result)
    yield "Gap to the proven bound", f"{result['certificate']['leader_gap']:z.1e}"
