"""POST /sweep: the optimum as one field of a scenario varies."""

from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from app import limits
from app.schemas.common import Warnings, about, fault
from app.schemas.questions.accounts import (
    Currency,
    Inputs,
    MinStorage,
    PostedPrice,
    Summary,
    UsedLease,
    UsedScheme,
)
from app.schemas.questions.offers import NOT_GLOBAL, OfferTerms, check_offers
from app.schemas.questions.sites_used import ON_POISSON, Derived
from app.schemas.scenario.scenario import ScenarioRequest, Scheme

MOST_LISTED = 50


class SweepRequest(ScenarioRequest):
    """One scenario priced at several values of one field."""

    parameter: str = Field(
        max_length=100,
        description="The path of a numeric field of the scenario, such as `cache.size` or "
        "`retailers.zipf_exponent`; for the first retailer of a list, `retailers.0.share`, "
        "`retailers.0.surcharge_per_gb` or `retailers.0.catalogue.zipf_exponent`.",
    )
    values: list[float] = Field(
        title="Values",
        min_length=1,
        max_length=limits.MAX_SWEEP_VALUES,
        fail_fast=True,
        description="The values to give that field, in its own unit.",
    )
    schemes: Annotated[list[Scheme], Field(min_length=1, max_length=3)] | None = Field(
        None, description="The schemes to price each value under; by default the scenario's."
    )
    offers: OfferTerms | None = Field(
        None,
        description="With this, each value is priced as `POST /offers` would, with any agreed "
        "terms held. A row's money and fractions are then means over the uncertain demand.",
    )

    @model_validator(mode="after")
    def _can_be_offered(self) -> Self:
        if self.offers:
            if "global" in (self.schemes or ()):
                raise fault(NOT_GLOBAL, at="schemes")
            scheme = self.schemes[0] if self.schemes else self.scenario.scheme
            check_offers(self.scenario.changed(scheme=scheme), self.offers, "offers/")
        return self


class SweptRetailer(TypedDict):
    """One retailer's terms in a row of a sweep."""

    name: Annotated[str, about("The retailer's name.")]
    price: Annotated[float | None, about("s_v, per site per month; null if it rents nothing.")]
    posted_price: PostedPrice
    fraction: Annotated[float, about("τ_v: the fraction that it rents.")]


class SweepRow(Summary):
    """The optimum at one value under one scheme."""

    value: Annotated[float, about("The value of the swept field.")]
    scheme: UsedScheme
    min_storage: MinStorage
    lowest_price: Annotated[float | None, about("The lowest posted price that anyone pays.")]
    highest_price: Annotated[float | None, about("The highest posted price that anyone pays.")]
    retailers: Annotated[
        list[SweptRetailer] | None,
        about(f"In the scenario's order; null for more than {MOST_LISTED} retailers."),
    ]
    derived: Derived
    poisson: Annotated[Summary | None, ON_POISSON]


class Sweep(TypedDict):
    """The optimum as one field varies."""

    parameter: Annotated[str, about("The path of the swept field.")]
    lease: UsedLease
    currency: Currency
    rows: Annotated[list[SweepRow], about("For each value in order, a row for each scheme.")]
    inputs: Inputs
    warnings: Warnings
