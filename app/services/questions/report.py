"""The offer sheet: a workbook of offers, the sites up to their caps, and what they rest on."""

import math

from app.schemas.questions.assignments import AssignmentsRequest
from app.schemas.questions.offers import Offers, lists_sites
from app.schemas.questions.report import ReportRequest
from app.services.context import Context
from app.services.questions.assignments import assignments
from app.services.questions.offers import offers, offers_table, site_terms
from app.services.questions.question import Question
from app.services.replies.sheets import assumptions, results
from app.services.replies.sheets.workbook import write_workbook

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
        results.summary_sheet(request.title, offered, assigned, len(doubts)),
        results.offers_sheet(offered, assigned),
        *([results.sites_sheet(assigned)] if assigned else []),
        assumptions.assumptions_sheet(request, offered, uploads),
        assumptions.warnings_sheet(doubts),
    ]
    return {**offered, "warnings": warnings, "workbook": write_workbook(sheets)}


REPORT = Question(ReportRequest, Report, report, lambda _: math.inf, offers_table)
