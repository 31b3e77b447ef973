"""cellmarket report."""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from app.cli.commands.offers import Correlation, Uncertainty, offer_lines, uncertain_demand
from app.cli.kept_sites import Keep, KeepFile, kept_sites
from app.cli.output_file import check_output, write_output
from app.cli.work import Answer, Work
from app.schemas.questions.report import MAX_NOTES, ReportRequest
from app.schemas.validation import validate


def report(
    work: Work,
    output: Annotated[Path, typer.Option(metavar="FILE.xlsx", help="The workbook to write.")],
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The heading of its first sheet.")
    ] = None,
    demand_uncertainty: Uncertainty = None,
    correlation: Correlation = None,
    keep: Keep = None,
    keep_file: KeepFile = None,
) -> Answer:
    """Write the offer sheet: offers, site lists, totals and assumptions."""
    from app.services.questions import report as service
    from app.services.questions.offers import offers_table

    check_output(output, ".xlsx")
    fields = {
        "scenario": work.scenario,
        "title": title,
        "keep": kept_sites(keep, keep_file),
        "notes": work.notes[:MAX_NOTES],
        **uncertain_demand(demand_uncertainty, correlation),
    }
    result = service.report(work.ctx, validate(ReportRequest, fields), work.on_progress)
    write_output(output, result.workbook)
    lines = chain(offer_lines(result.offers), ["", f"The offer sheet is in {output}."])
    reply = {**result.offers, "warnings": result.warnings}
    return Answer(reply, offers_table(result.offers), lines)
