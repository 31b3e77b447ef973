"""POST /equilibrium."""

from typing import Annotated

from fastapi import Request, Response

from app.api.http.answering import TABLE_RESPONSES, answer
from app.api.http.routing import make_router
from app.api.routes import examples
from app.schemas.questions.equilibrium import Equilibrium
from app.schemas.scenario.scenario import Scenario
from app.services.questions.equilibrium import equilibrium
from app.services.replies.accounts import retailers_table
from app.services.scenario import workload

router = make_router("Pricing")
_DEFAULT = Scenario()


@router.post("/equilibrium", response_model=Equilibrium, responses=TABLE_RESPONSES)
async def find_optimal_prices(
    request: Request, scenario: Annotated[Scenario, examples.EQUILIBRIUM] = _DEFAULT
) -> Response:
    """What to charge each retailer, who rents how much, and what everyone earns.

    `certificate` is the evidence that no retailer would rather rent another amount and that no
    other prices would do better.
    """
    seconds = workload.reply_seconds(scenario)
    return await answer(request, seconds, equilibrium, scenario, retailers_table)
