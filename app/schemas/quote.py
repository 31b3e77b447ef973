"""POST /quote: prices of the caller's choosing, and the demand that they draw."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator
from typing_extensions import TypedDict

from app import limits
from app.schemas import scenario as fields
from app.schemas.accounts import MONEY_UNIT, Inputs, Participants, Profit, Retailers, UsedScheme
from app.schemas.common import Warnings, about, fault
from app.schemas.scenario import (
    ScenarioRequest,
)
from app.schemas.sites_used import ON_POISSON, Layout

Price = Annotated[float, Field(ge=0, le=1e100)]
Prices = Annotated[
    list[Price | None], Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True)
]


class QuoteRequest(ScenarioRequest):
    """Prices of your own choosing, to be tried on a market."""

    prices: Annotated[
        Annotated[Price, Tag("<one>")] | Annotated[Prices, Tag("<list>")],
        Discriminator(fields.list_or_one),
        about(
            "s_v, per site per month: one price for all, or one for each retailer in the "
            "scenario's order, with null for a retailer that gets no offer."
        ),
    ]

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        count = self.scenario.retailer_count
        if isinstance(self.prices, list) and len(self.prices) != count:
            raise fault(
                f"the scenario has {count} retailers but the list has {len(self.prices)} prices; "
                "give one for each retailer, or a single number for all",
                at="prices",
            )
        return self


class Demand(TypedDict):
    """What follows from posted prices."""

    participants: Participants
    leased_fraction: Annotated[
        float, about("Σ τ_v: the demand for sites, which is above 1 when oversubscribed.")
    ]
    oversubscribed: Annotated[bool, about("Whether the retailers want more sites than exist.")]
    hit_probability: Annotated[
        float | None, about("The share of all requests that are hits; null when oversubscribed.")
    ]
    profit: Annotated[Profit | None, about(f"Earnings {MONEY_UNIT}; null when oversubscribed.")]


class Quote(Demand):
    """The retailers' answer to your prices, against the best that the scheme can do."""

    scheme: UsedScheme
    retailers: Retailers
    optimal_profit: Annotated[
        float, about(f"The operator's profit at the scheme's own prices, {MONEY_UNIT}.")
    ]
    forgone_profit: Annotated[
        float | None,
        about(
            f"`optimal_profit` less `profit.nsp`, {MONEY_UNIT}; null when oversubscribed. It is "
            "negative if your prices beat the scheme: several prices can beat `uniform`, and "
            "`global` does not aim at the operator's profit."
        ),
    ]
    layout: Layout
    poisson: Annotated[Demand | None, ON_POISSON]
    inputs: Inputs
    warnings: Warnings
