"""GET /coverage."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.answering import answer
from app.api.http.problems import problems
from app.api.http.routing import make_router
from app.schemas.questions.coverage import Coverage, CoverageQuery
from app.services.questions.coverage import COVERAGE

router = make_router("Pricing")


@router.get("/coverage", response_model=Coverage, responses=problems(429, 503))
async def find_hit_probability(
    request: Request, query: Annotated[CoverageQuery, Query()]
) -> Response:
    """The chance that a request is served from the caches of a retailer with `fraction` of the
    sites: the strongest of its sites that holds the video covers the user. With
    `distribution=true`, also the distribution of SINR over the users.

    With `handover_margin_db`, a user's own site always serves, and another only within that margin.
    Repeat `cache_sites` for each site that has a cache. For example, on 60 made-up sites:

    `/coverage?layout_id=example&handover_margin_db=3&cache_sites=S07&cache_sites=S21`
    """
    return await answer(request, COVERAGE, query, has_formats=False)
