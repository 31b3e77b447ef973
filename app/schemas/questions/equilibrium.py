"""The reply of POST /equilibrium. Its request is a `Scenario`."""

from typing import Annotated

from typing_extensions import TypedDict

from app.schemas.common import Warnings, about
from app.schemas.questions.accounts import (
    MONEY_UNIT,
    Currency,
    Inputs,
    MinStorage,
    Retailers,
    Summary,
    UsedLease,
    UsedScheme,
)
from app.schemas.questions.sites_used import ON_POISSON, Derived, Layout


class Selection(TypedDict):
    """The working of the paper's Algorithm 1."""

    eligible: Annotated[int, about("T: how many storage thresholds the cache size exceeds.")]
    objective: Annotated[list[float], about(f"S_1 to S_T, {MONEY_UNIT}; û is where it is least.")]


class Certificate(TypedDict):
    """Evidence of optimality, computed from the prices and fractions returned. 0 is perfect."""

    follower_regret: Annotated[
        float, about("The most that any retailer gains by deviating, over the total profit.")
    ]
    leader_gap: Annotated[
        float,
        about(
            "(upper bound − objective) / gross profit. The gross profit is `profit.nsp`, or "
            "`profit.total` under `global`, and the objective is that less `profit.fill_cost`. No "
            "prices do better than the bound."
        ),
    ]


class CatalogueSize(TypedDict):
    """The size of a catalogue."""

    videos: Annotated[int, about("The number of videos.")]
    size_gb: Annotated[float | None, about("All of them together, in GB; null without sizes.")]


class PoissonEquilibrium(Summary):
    """The Poisson model's answer, and how its prices would fare on the real sites."""

    prices: Annotated[list[float | None], about("Its prices, per site per month, in order.")]
    posted_prices: Annotated[list[float | None], about("Those prices rounded for posting.")]
    demand_on_layout: Annotated[
        float, about("Σ τ_v if those prices were posted on the layout; above 1 is oversubscribed.")
    ]


class Equilibrium(Summary):
    """Optimal prices, what follows from them, and the evidence."""

    scheme: UsedScheme
    lease: UsedLease
    currency: Currency
    retailers: Retailers
    selection: Annotated[Selection | None, about("Algorithm 1; null outside the paper's case.")]
    min_storage: MinStorage
    largest_catalogue: Annotated[CatalogueSize, about("The cache that holds any one catalogue.")]
    certificate: Annotated[Certificate, about("Evidence that the prices are optimal.")]
    layout: Layout
    derived: Derived
    poisson: Annotated[PoissonEquilibrium | None, ON_POISSON]
    inputs: Inputs
    warnings: Warnings
