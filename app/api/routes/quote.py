"""POST /quote."""

from typing import Annotated

from fastapi import Request, Response

from app.api.http.answering import TABLE_RESPONSES, answer
from app.api.http.routing import make_router
from app.api.routes import examples
from app.schemas.questions.quote import Quote, QuoteRequest
from app.services.questions.quote import quote, quote_seconds, quote_table

router = make_router("Pricing")

_NAMED = {
    "retailers": [
        {"name": "Alder", "share": 50},
        {"name": "Birch", "share": 30},
        {"name": "Cedar", "share": 20},
    ]
}
_EXAMPLES = examples.body(
    {
        "One price for all": {"scenario": {}, "prices": 12},
        "A price each, and no offer to the smallest": {
            "scenario": _NAMED,
            "prices": [15, 12, None],
        },
        "Round prices with caps, when demand is known to about 20%": {
            "scenario": _NAMED,
            "prices": [12, 10, 9],
            "max_fractions": [0.45, 0.3, 0.25],
            "demand_uncertainty": 0.2,
        },
    }
)


@router.post("/quote", response_model=Quote, responses=TABLE_RESPONSES)
async def try_your_own_prices(
    request: Request, body: Annotated[QuoteRequest, _EXAMPLES]
) -> Response:
    """What the retailers would rent at your prices, and the profit forgone against the optimum.

    With `max_fractions` no retailer rents more than its cap, so any price list has a profit. With
    `demand_uncertainty` the figures are averages over demand, and the profit has percentiles.
    """
    return await answer(request, quote_seconds(body), quote, body, quote_table)
