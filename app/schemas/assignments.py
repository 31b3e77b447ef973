"""POST /assignments: which sites of a layout go to which retailer."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app import limits
from app.schemas.common import about, fault
from app.schemas.offers import Fractions, Prices, check_one_each, check_within_sites
from app.schemas.scenario import ScenarioRequest

Keep = Annotated[dict[str, str | None], Field(max_length=limits.MAX_SITES)]
KEEP = (
    "The sites that are already let: each one's label, and its retailer's name. They count "
    "towards the retailer's fraction. null in place of a name keeps a site unleased."
)


class AssignmentsRequest(ScenarioRequest):
    """A market on an uploaded layout, and how much of it each retailer is to get."""

    fractions: Annotated[
        Fractions | None,
        about(
            "Each retailer's fraction of the sites, in the scenario's order, such as the "
            "`max_fraction` of its offer. They sum to at most 1. null means the equilibrium's."
        ),
    ] = None
    prices: Annotated[
        Prices | None,
        about(
            "The prices for the bills, per site per month: one for all, or one for each retailer. "
            "null means the price at which a retailer would choose its fraction."
        ),
    ] = None
    keep: Annotated[Keep, about(KEEP)] = {}

    @model_validator(mode="after")
    def _can_be_assigned(self) -> Self:
        scenario = self.scenario
        if scenario.network.layout_id is None:
            raise fault(
                "a list of sites needs a layout; upload the sites to `POST /layouts` and give its "
                "`id` here",
                at="scenario/network/layout_id",
            )
        check_one_each(scenario, self.prices, "prices")
        check_one_each(scenario, self.fractions, "fractions", or_one=False)
        check_within_sites(sum(self.fractions or ()), "fractions")
        return self
