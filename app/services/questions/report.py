"""The offer sheet, a workbook of offers and what they rest on; or one retailer's letter."""

import math
from datetime import date

from app.schemas.common import Notice
from app.schemas.questions.assignments import Assignments, AssignmentsRequest
from app.schemas.questions.offers import Offers, lists_sites
from app.schemas.questions.report import ReportRequest
from app.services.context import Context
from app.services.questions.assignments import assignments
from app.services.questions.letter import addressee, letter_to, require_offer
from app.services.questions.offers import offers, offers_table, site_terms
from app.services.questions.question import Question
from app.services.replies.sheets.assumptions import assumptions_of, assumptions_sheet
from app.services.replies.sheets.contents import Sheet
from app.services.replies.sheets.evidence import evidence_sheet
from app.services.replies.sheets.lease import Lease
from app.services.replies.sheets.letter import letter_sheets
from app.services.replies.sheets.offers import offers_sheet
from app.services.replies.sheets.sites import caches_sheet, sites_sheet
from app.services.replies.sheets.summary import summary_sheet
from app.services.replies.sheets.warnings import warnings_sheet
from app.services.replies.sheets.workbook import write_workbook
from app.services.uploads.stored_layouts import load_layout

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_CONFIDENTIAL = "Confidential: not for retailers"


class Report(Offers):
    """The warnings are about the offers and the site list."""

    workbook: bytes


def report(ctx: Context, request: ReportRequest) -> Report:
    if request.for_retailer is not None:
        return _letter(ctx, request, addressee(request, request.for_retailer))
    offered = offers(ctx, request)
    assigned, warnings = _assigned(ctx, request, offered)
    scenario, assumed = request.scenario, assumptions_of(ctx, request, offered)
    sheets = [
        summary_sheet(request, offered, assumed, len(warnings)),
        offers_sheet(Lease.of(scenario), offered),
        *_site_sheets(ctx, request, assigned),
        assumptions_sheet(scenario, offered, assumed),
        warnings_sheet(warnings, request.notes),
        evidence_sheet(request, offered, assigned),
    ]
    workbook = write_workbook(sheets, date.today(), _CONFIDENTIAL)
    return {**offered, "warnings": warnings, "workbook": workbook}


def _letter(ctx: Context, request: ReportRequest, place: int) -> Report:
    offered = offers(ctx, request.model_copy(update={"negotiation": False}))
    require_offer(request.scenario, offered, place)
    assigned, warnings = _assigned(ctx, request, offered)
    sheets = letter_sheets(letter_to(ctx, request, offered, assigned, place))
    return {**offered, "warnings": warnings, "workbook": write_workbook(sheets, date.today())}


def _assigned(
    ctx: Context, request: ReportRequest, offered: Offers
) -> tuple[Assignments | None, list[Notice]]:
    """The sites up to the caps, where whole sites are let, and the warnings about both."""
    warnings = offered["warnings"]
    if not (lists_sites(request.scenario) and offered["participants"]):
        return None, warnings
    asked = AssignmentsRequest(scenario=request.scenario, keep=request.keep, **site_terms(offered))
    assigned = assignments(ctx, asked)
    return assigned, warnings + [its for its in assigned["warnings"] if its not in warnings]


def _site_sheets(ctx: Context, request: ReportRequest, assigned: Assignments | None) -> list[Sheet]:
    scenario = request.scenario
    if assigned:
        return [sites_sheet(assigned, scenario.cache.sites)]
    if scenario.cache.sites and (id := scenario.network.layout_id):
        return [caches_sheet(scenario, load_layout(ctx, id))]
    return []


REPORT = Question(ReportRequest, Report, report, lambda _: math.inf, offers_table)
