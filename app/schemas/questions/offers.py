"""POST /offers: a price and a cap for each retailer, when demand is not known exactly."""

from typing import Annotated, Literal, NotRequired, Self

from pydantic import Discriminator, Field, Tag, model_validator
from typing_extensions import TypedDict

from app import limits
from app.schemas import units
from app.schemas.common import Warnings, about, fault
from app.schemas.described import Section, described
from app.schemas.questions.accounts import (
    MONEY_UNIT,
    ByteHits,
    Currency,
    Hits,
    Inputs,
    Profit,
    Totals,
    UsedLease,
    UsedScheme,
)
from app.schemas.questions.agreed import Agreed, Price
from app.schemas.questions.sites_used import Derived, Layout
from app.schemas.scenario.scenario import Fraction, Scenario, ScenarioRequest, list_or_one

# Fractions that were printed to a few decimals less than a float has may sum to this.
_ALL_SITES = 1 + 1e-6

NOT_GLOBAL = (
    "offers maximise the operator's expected profit, and `scheme=global` aims at the total profit; "
    "set `scheme=non_uniform` or `scheme=uniform`"
)

_EACH = Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True)
_Deviation = Annotated[float, Field(ge=0, le=limits.MAX_DEMAND_UNCERTAINTY)]

Fractions = Annotated[list[Fraction], _EACH]
Prices = Annotated[
    Annotated[Price, Tag("<one>")] | Annotated[list[Price | None], _EACH, Tag("<list>")],
    Discriminator(list_or_one),
]
Uncertainty = Annotated[
    Annotated[_Deviation, Tag("<one>")] | Annotated[list[_Deviation], _EACH, Tag("<list>")],
    Discriminator(list_or_one),
]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Keep = Annotated[dict[str, str | None], Field(max_length=limits.MAX_SITES)]


def check_one_each(scenario: Scenario, values: object, field: str, or_one: bool = True) -> None:
    """A list must have an entry for each retailer."""
    count = scenario.retailer_count
    if isinstance(values, list) and len(values) != count:
        entries = "prices" if field == "prices" else "entries"
        raise fault(
            f"the scenario has {count} retailers but the list has {len(values)} {entries}; "
            f"give one for each retailer{', or a single number for all' * or_one}",
            at=field,
        )


def check_within_sites(total: float, field: str) -> None:
    if total > _ALL_SITES:
        message = f"the fractions sum to {total:.7g}, which is more than all the sites (1)"
        raise fault(message, at=field)


def lists_sites(scenario: Scenario) -> bool:
    at_sites = scenario.network.layout_id is not None and not scenario.cache.hubs
    return at_sites and scenario.lease == "sites"


def check_keep(scenario: Scenario, keep: Keep, inside: str = "") -> None:
    if keep and not lists_sites(scenario):
        message = "sites can be kept only on a layout, with `lease=sites` and no hubs"
        raise fault(message, at=f"{inside}keep")


def check_uncertainty(
    scenario: Scenario, uncertainty: object, correlation: float, inside: str = ""
) -> None:
    count = scenario.retailer_count
    if count > limits.MAX_GENERAL_RETAILERS:
        raise fault(
            f"at most {limits.MAX_GENERAL_RETAILERS:,} retailers can be priced under uncertain "
            "demand",
            at="scenario/retailers",
        )
    check_one_each(scenario, uncertainty, f"{inside}demand_uncertainty")
    if correlation * (count - 1) < -1:
        raise fault(
            f"{count} retailers cannot all have a correlation below {-1 / (count - 1):.4g} with "
            "one another",
            at=f"{inside}correlation",
        )


class OfferTerms(Section):
    """How far off the forecast of demand may be, and what is settled already."""

    # fmt: off
    demand_uncertainty: Uncertainty = described(
        "Demand is uncertain by", "The standard deviation of the logarithm of a retailer's demand, "
        "whose mean is the scenario's; 0.2 is about ±20%. One for all, or one for each retailer in "
        "the scenario's order.", units.SHARE, default=0.2, symbol="σ", published=True,
    )
    correlation: Correlation = described(
        "Correlation between retailers", "Between the errors in any two retailers' demand: 0 if "
        "they are independent, 1 if they move together. It changes the percentiles of profit, and "
        "nothing else.", units.SHARE._replace(is_share=False), default=0.5, published=True,
    )
    keep: Keep = described(
        "Sites that are already let", "Each one's label, and its retailer's name. They count "
        "towards the retailer's cap or fraction, which must leave room for them. null in place of "
        "a name keeps a site unleased.", default={}, published=True,
        # Left out of dumps when empty, so that the published default request stays the same.
        exclude_if=lambda keep: not keep,
    )
    agreed: Agreed = described(
        "Agreed terms", "Each retailer's name, and the terms that it has settled; null if it has "
        "declined. Those are held, and the other offers are the best for the space that is left.",
        default={}, published=True, exclude_if=lambda agreed: not agreed,
    )
    # fmt: on


def check_offers(scenario: Scenario, terms: OfferTerms, inside: str = "") -> None:
    """`inside` starts the path of the terms, where they are not beside the scenario."""
    if scenario.scheme == "global":
        raise fault(NOT_GLOBAL, at="scenario/scheme")
    check_uncertainty(scenario, terms.demand_uncertainty, terms.correlation, inside)
    check_keep(scenario, terms.keep, inside)


class OffersRequest(OfferTerms, ScenarioRequest):
    """A market whose demand is a forecast, how far off that may be, and what is settled."""

    # fmt: off
    negotiation: bool = described(
        "Floor prices", "Whether to give each retailer's `net_profit_without` and `floor_price`, "
        "which cost a search each.", default=False, published=True, exclude_if=lambda on: not on,
    )
    # fmt: on

    @model_validator(mode="after")
    def _can_be_offered(self) -> Self:
        check_offers(self.scenario, self)
        return self


class Spread(TypedDict):
    """The operator's profit, rent plus saving, when demand is uncertain."""

    expected: Annotated[float, about("The operator's mean profit; the same as `nsp`.")]
    p5: Annotated[float, about("Its profit is lower than this with a chance of 5%.")]
    p50: Annotated[float, about("Its median profit.")]
    p95: Annotated[float, about("Its profit is higher than this with a chance of 5%.")]
    net_p5: Annotated[float, about("Its net profit is lower than this with a chance of 5%.")]
    net_p95: Annotated[float, about("Its net profit is higher than this with a chance of 5%.")]


class UncertainProfit(Spread, Profit):
    """The spread of the operator's profit, and the mean of each term."""


class UncertainTotals(Spread, Totals):
    """The same for the whole area, per month."""


ExpectedFraction = Annotated[float, about("The fraction that it rents on average.")]
ChanceOfRenting = Annotated[float, about("The chance that it rents anything.")]
_NO_OFFER = "null if it gets no offer"


class RetailerOffer(TypedDict):
    """What one retailer is offered, and what it is expected to make of that."""

    name: Annotated[str, about("The name given, or `Retailer v` under a Zipf law.")]
    price: Annotated[float | None, about(f"Per month for a site's whole cache; {_NO_OFFER}.")]
    max_fraction: Annotated[
        float, about("Its cap: the most that it may rent of the sites, or of every cache.")
    ]
    expected_fraction: ExpectedFraction
    chance_of_renting: ChanceOfRenting
    posted_price: Annotated[float | None, about(f"`price` rounded for posting; {_NO_OFFER}.")]
    share: Annotated[float, about("q_v: its share of the forecast demand.")]
    max_sites: Annotated[
        int | None,
        about(
            "Its cap in whole sites: rounded so that the caps fit together or, if agreed, down; "
            "all the sites under a `storage` lease. null if the area is unknown."
        ),
    ]
    max_storage_gb: Annotated[
        float | None, about("Its cap in GB over the whole area; null without area or `size_gb`.")
    ]
    sites: Annotated[
        float | None, about("The sites at which it caches on average; null if the area is unknown.")
    ]
    storage_gb: Annotated[
        float | None, about("The GB that it rents on average; null without area or `size_gb`.")
    ]
    monthly_bill: Annotated[
        float | None, about("Its mean rent per month for the whole area; null if that is unknown.")
    ]
    max_monthly_bill: Annotated[
        float | None, about("Its rent at `posted_price` if it takes all that its cap allows.")
    ]
    price_per_gb: Annotated[
        float | None, about("`price` per GB of storage per month; null without `cache.size_gb`.")
    ]
    hit_probability: Annotated[float, about("Its expected hits over its expected requests.")]
    byte_hit_probability: ByteHits
    equilibrium_price: Annotated[
        float | None, about("Its price from `POST /equilibrium`; null if it rents nothing there.")
    ]
    equilibrium_fraction: Annotated[
        float, about("Its fraction from `POST /equilibrium`, made to fit any `keep`.")
    ]
    status: Annotated[
        Literal["open", "agreed", "declined"],
        about("`open` unless `agreed` names it. An agreed price is given even with a cap of 0."),
    ]
    price_per_tb: Annotated[
        float | None,
        about("`posted_price` for each TB that it rents, per month; null without `cache.size_gb`."),
    ]
    expected_gain: Annotated[
        float | None,
        about(
            "Its mean surcharges less its rent, per month for the whole area; null without area."
        ),
    ]
    net_profit_without: NotRequired[
        Annotated[
            float | None,
            about(
                "The operator's mean net profit per month if this retailer declines and its space "
                "is offered to the others; null without area. Only with `negotiation`."
            ),
        ]
    ]
    floor_price: NotRequired[
        Annotated[
            float | None,
            about(
                "The lowest `price`, with this cap, that still earns that much; 0 if a free lease "
                "does. null if it has no cap, or if no price does. Only with `negotiation`."
            ),
        ]
    ]


class OffersCertificate(TypedDict):
    """Evidence that no other offers would do much better."""

    leader_gap: Annotated[
        float, about("(`upper_bound` − (`nsp` − `fill_cost`)) / `nsp`; 0 is perfect.")
    ]
    upper_bound: Annotated[
        float,
        about(
            f"No offers of the scheme that hold `agreed` have a higher `nsp` less `fill_cost`, "
            f"{MONEY_UNIT}."
        ),
    ]


class Offers(TypedDict):
    """The prices and caps with the highest expected profit. Quantities are averages over demand."""

    scheme: UsedScheme
    lease: UsedLease
    currency: Currency
    demand_uncertainty: Annotated[float | list[float], about("σ, as it was asked for.")]
    correlation: Annotated[float, about("The correlation that the percentiles assume.")]
    participants: Annotated[int, about("How many retailers get an offer.")]
    leased_fraction: Annotated[float, about("The fraction that is leased on average.")]
    hit_probability: Hits
    byte_hit_probability: ByteHits
    profit: Annotated[UncertainProfit, about(f"What the offers earn, {MONEY_UNIT}.")]
    totals: Annotated[
        UncertainTotals | None, about("`profit` for the whole area; null if that is unknown.")
    ]
    profit_at_equilibrium_prices: Annotated[
        UncertainProfit,
        about("What the prices of `POST /equilibrium` would earn, with its fractions as caps."),
    ]
    totals_at_equilibrium_prices: Annotated[
        UncertainTotals | None, about("That for the whole area; null if the area is unknown.")
    ]
    retailers: Annotated[list[RetailerOffer], about("The offers, in the request's order.")]
    certificate: Annotated[OffersCertificate, about("How far the offers can be from the best.")]
    layout: Layout
    derived: Derived
    inputs: Inputs
    warnings: Warnings
