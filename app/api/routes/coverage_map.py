"""GET /layouts/{id}/coverage-map."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.problems import problems
from app.api.http.replies import json_reply
from app.api.http.routing import context_of, make_router, run_heavy
from app.api.routes.stored import UploadId
from app.schemas.questions.coverage_map import CoverageMap, CoverageMapQuery
from app.services.questions.coverage_map import coverage_map

router = make_router("Layouts")


@router.get(
    "/layouts/{id}/coverage-map", response_model=CoverageMap, responses=problems(404, 429, 503)
)
async def map_the_coverage(
    request: Request, id: UploadId, query: Annotated[CoverageMapQuery, Query()]
) -> Response:
    """The sites, the service area, and the hit probability of one retailer on a grid over it.

    Each cell averages over fading, shadowing, floors and walls, and over which of the sites the
    retailer rents.
    """
    context = context_of(request)
    return await run_heavy(request, lambda: json_reply(coverage_map(context, id, query)))
