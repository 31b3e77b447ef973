"""POST /placement."""

from typing import Annotated

from fastapi import Request, Response

from app.api.http.answering import TABLE_RESPONSES, answer
from app.api.http.routing import make_router
from app.api.routes import examples
from app.schemas.questions.placement import CacheContents, PlacementRequest
from app.services.questions.placement import placement, placement_table
from app.services.scenario import workload

router = make_router("Pricing")


@router.post("/placement", response_model=CacheContents, responses=TABLE_RESPONSES)
async def fill_the_caches(
    request: Request, body: Annotated[PlacementRequest, examples.PLACEMENT]
) -> Response:
    """How often a retailer with `fraction` of the sites should hold each video, and its hits."""
    seconds = workload.placement_seconds(body.scenario)
    return await answer(request, seconds, placement, body, placement_table)
