"""POST /quote: prices of the caller's choosing, and the demand that they draw."""

from typing import Annotated, NotRequired, Self

from pydantic import Discriminator, Tag, model_validator
from typing_extensions import TypedDict

from app.schemas import units
from app.schemas.common import Warnings, about, fault
from app.schemas.described import When, described, like
from app.schemas.questions import offers
from app.schemas.questions.accounts import (
    MONEY_UNIT,
    ByteHits,
    Currency,
    Inputs,
    Participants,
    Profit,
    RetailerTerms,
    Totals,
    UsedLease,
    UsedScheme,
)
from app.schemas.questions.sites_used import ON_POISSON, Derived, Layout
from app.schemas.scenario.scenario import Fraction, ScenarioRequest, list_or_one

Caps = Annotated[
    Annotated[Fraction, Tag("<one>")] | Annotated[offers.Fractions, Tag("<list>")],
    Discriminator(list_or_one),
]
_FOR_OFFERS = "Only with `max_fractions` or `demand_uncertainty`."


class QuoteRequest(ScenarioRequest):
    """Prices of your own choosing, to be tried on a market."""

    # fmt: off
    prices: offers.Prices = described(
        "Prices", "One price for all, or one for each retailer in the scenario's order, with null "
        "for a retailer that gets no offer.", units.MONEY.per("site per month"), default=...,
    )
    max_fractions: Caps | None = described(
        "Caps", "The most that each retailer may rent: one cap for all, or one for each. The caps "
        "sum to at most 1, so that demand cannot exceed the sites. null means no caps.",
        units.SHARE,
    )
    demand_uncertainty: offers.Uncertainty | None = like(
        offers.OffersRequest, "demand_uncertainty", default=None
    )
    correlation: offers.Correlation | None = like(
        offers.OffersRequest, "correlation",
        when=When("demand_uncertainty"), published=False, echoed=True,
    )
    keep: offers.Keep = like(offers.OffersRequest, "keep")
    # fmt: on

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        scenario, caps = self.scenario, self.max_fractions
        offers.check_one_each(scenario, self.prices, "prices")
        offers.check_one_each(scenario, caps, "max_fractions")
        if isinstance(caps, list):
            offers.check_within_sites(sum(caps), "max_fractions")
        elif caps is not None:
            unpriced = self.prices.count(None) if isinstance(self.prices, list) else 0
            offers.check_within_sites(caps * (scenario.retailer_count - unpriced), "max_fractions")
        if self.demand_uncertainty is not None:
            offers.check_uncertainty(scenario, self.demand_uncertainty, self.correlation or 0.0)
        offers.check_keep(scenario, self.keep)
        if self.keep and (caps is None or scenario.scheme == "global"):
            message = "kept sites need `max_fractions`, and cannot have `scheme=global`"
            raise fault(message, at="keep")
        if self.keep and self.demand_uncertainty is None:
            offers.check_uncertainty(scenario, 0.0, 0.0)
        return self


class QuotedTerms(RetailerTerms):
    """What one retailer is charged, rents and earns; on average, if its demand is uncertain."""

    max_fraction: NotRequired[
        Annotated[float | None, about(f"Its cap; null if it has none. {_FOR_OFFERS}")]
    ]
    expected_fraction: NotRequired[Annotated[float, about(f"As `fraction`. {_FOR_OFFERS}")]]
    chance_of_renting: NotRequired[
        Annotated[float, about(f"The chance that it rents anything. {_FOR_OFFERS}")]
    ]


class Demand(TypedDict):
    """What follows from posted prices; on average, if demand is uncertain."""

    participants: Participants
    leased_fraction: Annotated[
        float, about("Σ τ_v: the demand for sites, which is above 1 when oversubscribed.")
    ]
    oversubscribed: Annotated[
        bool,
        about(
            "Whether the retailers want more sites than exist or, if demand is uncertain, whether "
            "the chance of that is above 1%. Never with `max_fractions`."
        ),
    ]
    hit_probability: Annotated[
        float | None, about("The share of all requests that are hits; null when oversubscribed.")
    ]
    byte_hit_probability: ByteHits
    profit: Annotated[
        offers.UncertainProfit | Profit | None,
        about(
            f"Earnings {MONEY_UNIT}; null when oversubscribed. With `max_fractions` or "
            "`demand_uncertainty` it has percentiles."
        ),
    ]
    totals: Annotated[
        offers.UncertainTotals | Totals | None,
        about("`profit` for the whole area; null when oversubscribed, or if the area is unknown."),
    ]
    chance_oversubscribed: NotRequired[
        Annotated[float, about(f"The chance that demand exceeds the sites. {_FOR_OFFERS}")]
    ]


class Quote(Demand):
    """The retailers' answer to your prices, against the best that the scheme can do."""

    scheme: UsedScheme
    lease: UsedLease
    currency: Currency
    retailers: Annotated[list[QuotedTerms], about("The retailers, in the request's order.")]
    optimal_profit: Annotated[
        float,
        about(
            "The operator's profit less any cost of fill at the scheme's own prices, "
            f"{MONEY_UNIT}. With `demand_uncertainty` it is the expected profit of `POST /offers` "
            "or, under `global`, of the equilibrium's prices capped at its fractions."
        ),
    ]
    forgone_profit: Annotated[
        float | None,
        about(
            f"How much less your prices net than the scheme's, {MONEY_UNIT}; null when "
            "oversubscribed. It is negative if your prices beat the scheme: several prices can "
            "beat `uniform`, and `global` does not aim at the operator's profit."
        ),
    ]
    layout: Layout
    derived: Derived
    poisson: Annotated[Demand | None, ON_POISSON]
    inputs: Inputs
    warnings: Warnings
