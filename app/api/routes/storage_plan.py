"""POST /storage-plan."""

import math
from typing import Annotated

from fastapi import Request, Response

from app.api.http.answering import TABLE_RESPONSES, answer
from app.api.http.routing import make_router
from app.api.routes import examples
from app.schemas.questions.storage_plan import StoragePlan, StoragePlanRequest
from app.services.questions.storage_plan import storage_plan, storage_table

router = make_router("Pricing")


@router.post("/storage-plan", response_model=StoragePlan, responses=TABLE_RESPONSES)
async def plan_storage(
    request: Request, body: Annotated[StoragePlanRequest, examples.STORAGE_PLAN]
) -> Response:
    """The cache size that earns the operator most after paying for the storage at every site."""
    return await answer(request, math.inf, storage_plan, body, storage_table)
