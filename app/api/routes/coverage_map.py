"""GET /layouts/{id}/coverage-map."""

from typing import Annotated

from fastapi import Path, Query, Request, Response

from app.api.http.answering import answer
from app.api.http.problems import problems
from app.api.http.routing import make_router
from app.codes import Fault
from app.errors import InvalidInputError, NotFoundError
from app.schemas.questions.coverage_map import CoverageMap, CoverageMapQuery, CoverageMapRequest
from app.services.questions.coverage_map import COVERAGE_MAP
from app.services.uploads.example_layout import EXAMPLE_ID

router = make_router("Layouts")

LayoutId = Annotated[
    str,
    Path(
        description="The `id` that the upload returned.",
        openapi_examples={"example": {"summary": "60 made-up sites", "value": EXAMPLE_ID}},
    ),
]


@router.get(
    "/layouts/{id}/coverage-map", response_model=CoverageMap, responses=problems(404, 429, 503)
)
async def map_the_coverage(
    request: Request, id: LayoutId, query: Annotated[CoverageMapQuery, Query()]
) -> Response:
    """The sites, the service area, and the hit probability of one retailer on a grid over it.

    Each cell averages over fading, shadowing, floors and walls, and over which of the sites the
    retailer rents. For example, with caches at two of 60 made-up sites, under the own-cell rule:

    `/layouts/example/coverage-map?handover_margin_db=0&cache_sites=S07&cache_sites=S21`
    """
    asked = CoverageMapRequest.model_construct(layout_id=id, **vars(query))
    try:
        return await answer(request, COVERAGE_MAP, asked, has_formats=False)
    except InvalidInputError as error:
        raise NotFoundError(error.detail) if error.code == Fault.unknown_layout else error from None
