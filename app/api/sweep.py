"""POST /sweep."""

from typing import Annotated

from fastapi import Request, Response

from app.api import examples
from app.api.answering import TABLE_RESPONSES, answer
from app.api.routing import make_router
from app.schemas.sweep import Sweep, SweepRequest
from app.services import workload
from app.services.sweep import sweep, sweep_table

router = make_router("Pricing")


@router.post("/sweep", response_model=Sweep, responses=TABLE_RESPONSES)
async def sweep_a_parameter(
    request: Request, body: Annotated[SweepRequest, examples.SWEEP]
) -> Response:
    """The optimum at each of several values of one numeric field of the scenario."""
    seconds = workload.sweep_seconds(body)
    return await answer(request, seconds, sweep, body, sweep_table)
