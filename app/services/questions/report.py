"""The offer sheet: a workbook of offers, the sites up to their caps, and what they rest on."""

import math

from app.schemas.questions.assignments import Assignments, AssignmentsRequest
from app.schemas.questions.offers import Offers, lists_sites
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.questions.assignments import assignments
from app.services.questions.offers import offers, offers_table, site_terms
from app.services.questions.question import Question
from app.services.replies.sheets import assumptions, results
from app.services.replies.sheets.workbook import Sheet, write_workbook
from app.services.uploads.stored_layouts import load_layout

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Report(Offers):
    """The warnings are about the offers and the site list. The workbook adds the uploads'."""

    workbook: bytes


def report(ctx: Context, request: ReportRequest) -> Report:
    offered = offers(ctx, request)
    warnings, assigned = list(offered["warnings"]), None
    if lists_sites(request.scenario) and offered["participants"]:
        asked = AssignmentsRequest(
            scenario=request.scenario, keep=request.keep, **site_terms(offered)
        )
        assigned = assignments(ctx, asked)
        warnings += [notice for notice in assigned["warnings"] if notice not in warnings]
    uploads = assumptions.uploads_of(ctx, request.scenario)
    doubts = assumptions.warning_rows(warnings, uploads, request.notes)
    sheets = [
        results.summary_sheet(request, offered, assigned, len(doubts)),
        results.offers_sheet(request.scenario, offered, assigned),
        *_site_sheets(ctx, request.scenario, offered, assigned),
        assumptions.assumptions_sheet(request, offered, uploads),
        assumptions.warnings_sheet(doubts),
    ]
    return {**offered, "warnings": warnings, "workbook": write_workbook(sheets)}


def _site_sheets(
    ctx: Context, scenario: Scenario, offered: Offers, assigned: Assignments | None
) -> list[Sheet]:
    if assigned:
        return [results.sites_sheet(assigned, scenario.cache.sites)]
    if scenario.cache.sites and (id := scenario.network.layout_id):
        return [results.caches_sheet(scenario, offered, load_layout(ctx, id))]
    return []


REPORT = Question(ReportRequest, Report, report, lambda _: math.inf, offers_table)
