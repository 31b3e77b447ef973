"""POST /report."""

from typing import Annotated, Any

from fastapi import Request, Response

from app.api.http.answering import example_body
from app.api.http.problems import problems
from app.api.http.replies import WARNINGS_HEADER, warning_headers
from app.api.http.routing import body_warnings, context_of, make_router, run_heavy
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.presets import PRESETS
from app.services.questions.report import REPORT, XLSX

router = make_router("Contracts")

_WORKBOOK: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The offer sheet, or a letter.",
        "content": {XLSX: {"schema": {"type": "string", "format": "binary"}}},
        "headers": {
            WARNINGS_HEADER: {
                "description": "The codes of the warnings about the offers and the site list.",
                "schema": {"type": "string"},
            }
        },
    }
}
_EXAMPLES = example_body(
    {
        "Street small cells": {
            "scenario": PRESETS[1]["scenario"],
            "title": "Offers for the centre",
        },
        "With agreed terms": {
            "scenario": PRESETS[4]["scenario"],
            "agreed": {"Alder": {"price_per_tb": 5.3, "max_storage_gb": 400_000}, "Damson": None},
            "negotiation": True,
            "guesses": ["economics.surcharge_per_gb", "retailers"],
        },
        "A letter to one retailer": {"scenario": PRESETS[4]["scenario"], "for_retailer": "Birch"},
        "The paper's market": {"demand_uncertainty": 0.1},
    }
)


@router.post("/report", response_class=Response, responses=_WORKBOOK | problems(413, 429, 503))
async def write_an_offer_sheet(
    request: Request, body: Annotated[ReportRequest, _EXAMPLES]
) -> Response:
    """A workbook to take to a meeting: totals, the offers of `POST /offers`, the assumptions with
    their units, and the warnings.

    When whole sites of a layout are leased, it also lists each retailer's sites up to its cap, as
    `POST /assignments` chooses them.

    That workbook is for the operator alone. With `for_retailer` it is a letter that can be handed
    to that retailer.
    """
    written = await run_heavy(request, REPORT.ask, context_of(request), body)
    name = "offer-sheet" if body.for_retailer is None else "letter"
    headers = {"Content-Disposition": f'attachment; filename="{name}.xlsx"'}
    headers |= warning_headers(written["warnings"] + body_warnings(request))
    return Response(written["workbook"], headers=headers, media_type=XLSX)
