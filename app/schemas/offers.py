"""POST /offers: a price and a cap for each retailer, when demand is not known exactly."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app import limits
from app.schemas.common import about, fault
from app.schemas.scenario import Fraction, Scenario, ScenarioRequest, list_or_one

MAX_UNCERTAINTY = 2.0
DEFAULT_CORRELATION = 0.5
# Fractions that were printed to a few decimals less than a float has may sum to this.
_ALL_SITES = 1 + 1e-6

_EACH = Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True)
_Price = Annotated[float, Field(ge=0, le=1e100)]
_Deviation = Annotated[float, Field(ge=0, le=MAX_UNCERTAINTY)]

Fractions = Annotated[list[Fraction], _EACH]
Prices = Annotated[
    Annotated[_Price, Tag("<one>")] | Annotated[list[_Price | None], _EACH, Tag("<list>")],
    Discriminator(list_or_one),
]
Uncertainty = Annotated[
    Annotated[_Deviation, Tag("<one>")] | Annotated[list[_Deviation], _EACH, Tag("<list>")],
    Discriminator(list_or_one),
]
Correlation = Annotated[float, Field(ge=-1, le=1)]

UNCERTAINTY = (
    "σ: the standard deviation of the logarithm of a retailer's demand, whose mean is the "
    "scenario's; 0.2 is about ±20%. One for all, or one for each retailer in the scenario's order."
)
CORRELATION = (
    "The correlation between the errors in any two retailers' demand: 0 if they are independent, "
    "1 if they move together. It changes the percentiles of profit, and nothing else."
)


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


def check_uncertainty(scenario: Scenario, uncertainty: object, correlation: float) -> None:
    count = scenario.retailer_count
    if count > limits.MAX_GENERAL_RETAILERS:
        raise fault(
            f"at most {limits.MAX_GENERAL_RETAILERS:,} retailers can be priced under uncertain "
            "demand",
            at="scenario/retailers",
        )
    check_one_each(scenario, uncertainty, "demand_uncertainty")
    if correlation * (count - 1) < -1:
        raise fault(
            f"{count} retailers cannot all have a correlation below {-1 / (count - 1):.4g} with "
            "one another",
            at="correlation",
        )


class OffersRequest(ScenarioRequest):
    """A market whose demand is a forecast, and how far off the forecast may be."""

    demand_uncertainty: Annotated[Uncertainty, about(UNCERTAINTY)] = 0.2
    correlation: Annotated[Correlation, about(CORRELATION)] = DEFAULT_CORRELATION

    @model_validator(mode="after")
    def _can_be_offered(self) -> Self:
        if self.scenario.scheme == "global":
            raise fault(
                "offers maximise the operator's expected profit, so the scheme must be "
                "`non_uniform` or `uniform`; `global` aims at the total profit",
                at="scenario/scheme",
            )
        check_uncertainty(self.scenario, self.demand_uncertainty, self.correlation)
        return self
