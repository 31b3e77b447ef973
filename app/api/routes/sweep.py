"""POST /sweep."""

from typing import Annotated

from fastapi import Request, Response

from app.api.http.answering import TABLE_RESPONSES, answer
from app.api.http.routing import make_router
from app.api.routes import examples
from app.schemas.questions.sweep import Sweep, SweepRequest
from app.services.questions.sweep import sweep, sweep_table
from app.services.scenario import workload

router = make_router("Pricing")


@router.post("/sweep", response_model=Sweep, responses=TABLE_RESPONSES)
async def sweep_a_parameter(
    request: Request, body: Annotated[SweepRequest, examples.SWEEP]
) -> Response:
    """The optimum at each of several values of one numeric field of the scenario."""
    seconds = workload.sweep_seconds(body)
    return await answer(request, seconds, sweep, body, sweep_table)
