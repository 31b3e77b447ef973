"""The warning that optimal prices would not survive a small error in the demand."""

from app.codes import Warn
from app.core import Market, Outcome
from app.core.market.offers.fragility import profit_lost
from app.schemas.common import Notice

_FALL = 0.1
_TOLERABLE_LOSS = 0.25


def about_fragility(market: Market, outcome: Outcome) -> list[Notice]:
    lost = profit_lost(market, outcome, _FALL, _TOLERABLE_LOSS)
    if lost is None:
        return []
    message = (
        f"At these prices, {_FALL:.0%} less demand than forecast would cost about {lost:.0%} of "
        "the operator's profit. `POST /offers` gives prices and caps that allow for uncertain "
        "demand."
    )
    return [Notice(Warn.fragile_prices, message)]
