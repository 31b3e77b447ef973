"""POST /assignments."""

from typing import Annotated

import orjson
from fastapi import Request, Response

from app.api.http.answering import TABLE_RESPONSES
from app.api.http.replies import csv_reply, json_reply, prefers, wants_csv, warning_headers
from app.api.http.routing import body_warnings, context_of, lanes_of, make_router, run_heavy
from app.api.routes import examples
from app.schemas.questions.assignments import Assignments, AssignmentsRequest
from app.services.questions.assignment_checks import affordable_layout
from app.services.questions.assignments import assignments, assignments_geojson, assignments_table
from app.services.uploads.example_layout import EXAMPLE_ID

router = make_router("Contracts")

_GEOJSON = "application/geo+json"
_RESPONSES = TABLE_RESPONSES | {
    200: TABLE_RESPONSES[200]
    | {
        "description": f"The result; with `Accept: text/csv` or `{_GEOJSON}`, its sites.",
        "content": TABLE_RESPONSES[200]["content"] | {_GEOJSON: {"schema": {"type": "object"}}},
    }
}
_SCENARIO = {
    "network": {"layout_id": EXAMPLE_ID},
    "retailers": [
        {"name": "Alder", "share": 45},
        {"name": "Birch", "share": 35},
        {"name": "Cedar", "share": 20},
    ],
}
_EXAMPLES = examples.body(
    {
        "The equilibrium's fractions, on 60 made-up sites": {"scenario": _SCENARIO},
        "The caps and prices of offers, and a site that is already let": {
            "scenario": _SCENARIO,
            "fractions": [0.45, 0.33, 0.22],
            "prices": [12, 10, 9],
            "keep": {"S07": "Birch"},
        },
    }
)


@router.post("/assignments", response_model=Assignments, responses=_RESPONSES)
async def assign_the_sites(
    request: Request, body: Annotated[AssignmentsRequest, _EXAMPLES]
) -> Response:
    """Which sites of an uploaded layout each retailer should get.

    The list saves the operator as much backhaul as the search can find, and gives no retailer
    fewer hits than a random sample would. It is a search and not a proof: `hit_probability_bound`
    is what no list can exceed. The same request gives the same list.
    """
    context = context_of(request)

    def reply() -> Response:
        result = assignments(context, body)
        result["warnings"] += body_warnings(request)
        if prefers(request, _GEOJSON):
            points, headers = assignments_geojson(result), warning_headers(result["warnings"])
            return Response(orjson.dumps(points), headers=headers, media_type=_GEOJSON)
        if wants_csv(request):
            return csv_reply(assignments_table(result), result["warnings"])
        return json_reply(result)

    # Too much work is refused before it can wait behind other searches.
    await lanes_of(request).quick.run(affordable_layout, context, body)
    return await run_heavy(request, reply)
