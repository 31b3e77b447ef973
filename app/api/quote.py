"""POST /quote."""

from typing import Annotated

from fastapi import Request, Response

from app.api import examples
from app.api.answering import TABLE_RESPONSES, answer
from app.api.routing import make_router
from app.schemas.quote import Quote, QuoteRequest
from app.services import workload
from app.services.accounts import retailers_table
from app.services.quote import quote

router = make_router("Pricing")


@router.post("/quote", response_model=Quote, responses=TABLE_RESPONSES)
async def try_your_own_prices(
    request: Request, body: Annotated[QuoteRequest, examples.QUOTE]
) -> Response:
    """What the retailers would rent at your prices, and the profit forgone against the optimum."""
    seconds = 2 * workload.reply_seconds(body.scenario)
    return await answer(request, seconds, quote, body, retailers_table)
