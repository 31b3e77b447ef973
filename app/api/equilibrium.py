"""POST /equilibrium."""

from typing import Annotated

from fastapi import Request, Response

from app.api import examples
from app.api.answering import TABLE_RESPONSES, answer
from app.api.routing import make_router
from app.schemas.equilibrium import Equilibrium
from app.schemas.scenario import Scenario
from app.services import workload
from app.services.accounts import retailers_table
from app.services.equilibrium import equilibrium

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
