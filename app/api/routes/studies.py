"""Saving a study with its files, and opening one."""

from typing import Annotated, Any

from fastapi import Request, Response

from app.api.http.answering import example_body
from app.api.http.problems import problems
from app.api.http.replies import json_reply, warning_headers
from app.api.http.routing import body_warnings, context_of, make_router, run_heavy
from app.api.http.upload_body import received
from app.api.routes.examples import IN_EUROS
from app.schemas.scenario.scenario import Scenario
from app.schemas.studies import FORMAT, OpenedStudy, SaveRequest
from app.schemas.validation import decoded, validate
from app.study.document import is_study, open_document, save_document

router = make_router("Studies")

_STUDY = {"scenario": IN_EUROS, "decisions": {"demand_uncertainty": 0.3, "title": "The centre"}}
_JSON = {"application/json": {"schema": {"type": "object"}, "example": {"study": FORMAT} | _STUDY}}
_DOCUMENT: dict[int | str, dict[str, Any]] = {200: {"description": "The study.", "content": _JSON}}


@router.post("/studies/save", responses=_DOCUMENT | problems(413, 429, 503))
async def save_a_study(
    request: Request, body: Annotated[SaveRequest, example_body({"Without files": _STUDY})]
) -> Response:
    """One JSON document with the scenario, the decisions, and every upload that the scenario names.

    It opens on any server, in the command and in the library. Nothing is stored. If an upload is
    gone, the study only names it, and the header `Cellmarket-Warnings` has `file_not_saved`.
    """
    arguments = context_of(request), body.scenario, body.decisions
    document, warnings = await run_heavy(request, save_document, *arguments)
    headers = {"Content-Disposition": 'attachment; filename="cellmarket-study.json"'}
    headers |= warning_headers(warnings + body_warnings(request))
    return Response(document, headers=headers, media_type="application/json")


@router.post(
    "/studies/open",
    response_model=OpenedStudy,
    responses=problems(413, 429, 503, 507),
    openapi_extra={"requestBody": {"required": True, "content": _JSON}},
)
async def open_a_study(request: Request) -> Response:
    """Check a saved study, or a bare scenario, and store the study's files as uploads.

    A file that this server already has is not stored again. The body may be as large as an upload.
    """

    def reply(body: bytes) -> Response:
        data, warnings = decoded(body)
        if is_study(data):
            scenario, decisions = open_document(context_of(request), data)
        else:
            validate(Scenario, data)
            scenario, decisions = data, {}
        return json_reply({"scenario": scenario, "decisions": decisions, "warnings": warnings})

    async with received(request) as upload:
        return await run_heavy(request, lambda: reply(upload.file.read()))
