"""POST /assignments: which sites of a layout go to which retailer."""

from typing import Annotated, Self

from pydantic import model_validator
from typing_extensions import TypedDict

from app.schemas import units
from app.schemas.common import Warnings, about, fault
from app.schemas.described import described, like
from app.schemas.questions.accounts import Currency, Inputs, NetTotals
from app.schemas.questions.offers import (
    Fractions,
    Keep,
    OffersRequest,
    Prices,
    check_one_each,
    check_within_sites,
)
from app.schemas.questions.sites_used import Derived, Layout
from app.schemas.scenario.scenario import ScenarioRequest


class AssignmentsRequest(ScenarioRequest):
    """A market on an uploaded layout, and how much of it each retailer is to get."""

    # fmt: off
    fractions: Fractions | None = described(
        "Fractions", "Each retailer's fraction of the sites, in the scenario's order, such as the "
        "`max_fraction` of its offer. They sum to at most 1. null means the equilibrium's.",
        units.SHARE,
    )
    prices: Prices | None = described(
        "Prices", "For the bills: one for all, or one for each retailer. null means the price at "
        "which a retailer would choose its fraction.", units.MONEY.per("site per month"),
    )
    keep: Keep = like(OffersRequest, "keep")
    # fmt: on

    @model_validator(mode="after")
    def _can_be_assigned(self) -> Self:
        scenario = self.scenario
        if scenario.network.layout_id is None:
            message = "a list of sites needs a layout; give one with `POST /layouts`"
            raise fault(message, at="scenario/network/layout_id")
        if scenario.cache.hubs:
            raise fault(
                "with caches at hubs no site has one, so there are no sites to assign",
                at="scenario/cache/hubs",
            )
        if scenario.lease != "sites":
            raise fault(
                "under a lease of storage every retailer has a part of every site, so there are no "
                "sites to assign; set `lease=sites`",
                at="scenario/lease",
            )
        check_one_each(scenario, self.prices, "prices")
        check_one_each(scenario, self.fractions, "fractions", or_one=False)
        check_within_sites(sum(self.fractions or ()), "fractions")
        return self


class AssignedSite(TypedDict):
    """One site, and who gets it."""

    label: Annotated[str, about("The site's label in the layout.")]
    lon: Annotated[float, about("Its longitude, in degrees.")]
    lat: Annotated[float, about("Its latitude, in degrees.")]
    retailer: Annotated[str | None, about("The retailer's name; null if the site is unleased.")]
    in_area: Annotated[bool, about("Whether it is in the service area. Only those are billed.")]
    kept: Annotated[bool, about("Whether `keep` named it.")]
    equipped: Annotated[bool, about("Whether it has a cache. Only those can have a retailer.")]


class MeasuredHits(TypedDict):
    """Hits, measured on users that the search did not see."""

    hit_probability: Annotated[float, about("The share of the requests that are hits.")]
    random_hit_probability: Annotated[
        float, about("The same, averaged over all random lists with as many sites.")
    ]
    hit_probability_bound: Annotated[
        float, about("No list with as many sites has a higher `hit_probability`.")
    ]
    byte_hit_probability: Annotated[
        float | None, about("The share of the bytes that are hits; null if sizes are unknown.")
    ]
    random_byte_hit_probability: Annotated[float | None, about("The same for random lists.")]


class Contract(TypedDict):
    """What one retailer gets and pays."""

    name: Annotated[str, about("The name given, or `Retailer v` under a Zipf law.")]
    fraction: Annotated[float, about("The fraction that it was to get.")]
    sites: Annotated[int, about("Its sites in the service area, kept ones included.")]
    sites_outside_area: Annotated[int, about("Its sites outside the area, which are not billed.")]
    price: Annotated[
        float | None, about("Per site per month; null if it has no site, or was given no price.")
    ]
    monthly_bill: Annotated[
        float | None, about("`price` times `sites`; null if it has sites but no price.")
    ]


class AssignedRetailer(Contract, MeasuredHits):
    """One retailer's sites, bill and hits."""


class AssignedTotals(NetTotals):
    """The whole area, and its money per month at the forecast demand."""

    area_km2: Annotated[float, about("The layout's service area.")]
    sites: Annotated[int, about("The sites in that area that have a cache.")]
    leased_sites: Annotated[int, about("Those of them that have a retailer.")]
    rent: Annotated[float, about("The sum of the bills.")]
    backhaul_saving: Annotated[float, about("The backhaul cost that this list avoids.")]
    random_backhaul_saving: Annotated[float, about("What a random list avoids on average.")]
    backhaul_saving_bound: Annotated[float, about("No list with as many sites avoids more.")]
    nsp: Annotated[float, about("The operator's profit: rent plus saving.")]


class SearchMade(TypedDict):
    """How the list was found."""

    users: Annotated[int, about("The simulated users whom the search saw.")]
    judged_users: Annotated[int, about("The other users, on whom the hits were measured.")]
    proven_best: Annotated[
        bool,
        about(
            "Whether every possible list was tried on the search's users, which needs few free "
            "sites. Otherwise the list is a good one, and a better one may exist."
        ),
    ]


class Assignments(MeasuredHits):
    """A list of sites for each retailer, found by a search, beside a bound on any list."""

    standard_error: Annotated[
        float,
        about("Of `hit_probability` (by bytes, under money per GB), estimated on the high side."),
    ]
    currency: Currency
    totals: Annotated[AssignedTotals, about("Sites and money for the whole area.")]
    retailers: Annotated[list[AssignedRetailer], about("The retailers, in the request's order.")]
    sites: Annotated[list[AssignedSite], about("All the layout's sites, in its order.")]
    search: Annotated[SearchMade, about("The size of the search, and whether it is a proof.")]
    layout: Layout
    derived: Derived
    inputs: Inputs
    warnings: Warnings
