"""cellmarket assignments, also called assign."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import orjson
import typer

from app.cli import views
from app.cli.columns import Column, facts, percent, remark, table
from app.cli.commands.offers import Uncertainty, uncertain_demand
from app.cli.kept_sites import Keep, KeepFile, kept_sites
from app.cli.output_file import check_output, write_output
from app.cli.values import numbers, one_or_each
from app.cli.work import Answer, Work
from app.errors import InvalidInputError
from app.schemas.questions.assignments import AssignmentsRequest
from app.schemas.questions.offers import OffersRequest
from app.schemas.validation import validate


def assignments(
    work: Work,
    fractions: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="Each retailer's fraction of the sites. By default the equilibrium's or, with "
            "--demand-uncertainty, the caps of the offers.",
        ),
    ] = None,
    prices: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="The prices for the bills: one for all, or one each."),
    ] = None,
    demand_uncertainty: Uncertainty = None,
    keep: Keep = None,
    keep_file: KeepFile = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the sites to a .csv or .geojson.")
    ] = None,
) -> Answer:
    """Choose which of the --sites go to which retailer."""
    from app.services.questions import assignments as service
    from app.services.questions.offers import offers, site_terms
    from app.services.replies.tables import to_csv

    if output:
        check_output(output, ".csv", ".geojson")
    fields = {
        "scenario": work.scenario,
        "fractions": numbers(fractions, "/fractions") if fractions else None,
        "prices": one_or_each(prices or (), "prices"),
        "keep": kept_sites(keep, keep_file),
    }
    if demand_uncertainty:
        if fractions or prices:
            message = (
                "The offers set the fractions and prices; give --fractions and --prices alone."
            )
            raise InvalidInputError(message, pointer="/demand_uncertainty")
        asked = {name: fields[name] for name in ("scenario", "keep")}
        asked |= uncertain_demand(demand_uncertainty, None)
        fields |= site_terms(offers(work.ctx, validate(OffersRequest, asked)))
    request = validate(AssignmentsRequest, fields)
    try:
        result = service.assignments(work.ctx, request, work.on_progress)
    except InvalidInputError as error:
        if error.code != "keep_exceeds_fractions":
            raise
        message = f"{error.detail} With --demand-uncertainty, this command lists such caps."
        raise InvalidInputError(message, pointer="/keep") from None
    if output and output.suffix.lower() == ".csv":
        write_output(output, to_csv(service.assignments_table(result)).encode())
    elif output:
        write_output(output, orjson.dumps(service.assignments_geojson(result)))
    return Answer(result, service.assignments_table(result), _lines(result, output))


def _lines(result: views.Reply, output: Path | None) -> Iterator[str]:
    rows, units, totals = result["retailers"], views.Units.of(result), result["totals"]
    yield f"{totals['leased_sites']:,} of {totals['sites']:,.0f} sites assigned"
    yield from table(
        [
            views.names(rows),
            Column("Sites", "", [f"{row['sites']:,}" for row in rows]),
            views.amount_column("Price", units.price, rows, "price"),
            views.amount_column("Bill", units.whole, rows, "monthly_bill"),
            views.percent_column("Hits", rows, "hit_probability", "these sites"),
            views.percent_column("Hits", rows, "random_hit_probability", "random sites"),
        ]
    )
    money = {
        "Operator's profit": totals["nsp"],
        "  rent": totals["rent"],
        "  backhaul saving": totals["backhaul_saving"],
        "  saving with random sites": totals["random_backhaul_saving"],
    }
    hits = {
        "Requests served from caches": "hit_probability",
        "  with random sites": "random_hit_probability",
        "  upper bound for any list": "hit_probability_bound",
    }
    shares = [(label, percent(result[field])) for label, field in hits.items()]
    yield from facts([*views.money_facts(money, units.whole), *shares])
    where = f"The sites are in {output}." if output else "--csv or --output FILE lists the sites."
    proof = "" if result["search"]["proven_best"] else " The list comes from a search, not a proof."
    yield from remark(where + proof)
