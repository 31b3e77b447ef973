"""The responses of the pricing routes.

They are plain dictionaries, so that a reply with 100,000 rows is built and written quickly.
"""

from typing import Annotated, Any

from typing_extensions import TypedDict

from app.schemas.common import Warnings, about
from app.schemas.scenario import Placement, Scheme

_MONEY = "per km² per month"

Inputs = Annotated[
    dict[str, Any],
    about(
        "The request's scenario with its defaults filled in. A list of more than 100 retailers "
        "or views is replaced by its length and a member `omitted`."
    ),
]
UsedScheme = Annotated[Scheme, about("The pricing scheme.")]
Participants = Annotated[int, about("û: how many retailers rent.")]
Leased = Annotated[float, about("Σ τ_v: the fraction of the sites that is leased.")]
Hits = Annotated[float, about("The share of all requests that is served from caches.")]
MinStorage = Annotated[
    float | None,
    about(
        "Q_min, in videos: every retailer with a share rents when the cache is larger than this. "
        "No cache is enough if it is N or more. null outside the paper's case."
    ),
]


class Profit(TypedDict):
    """The terms of the operator's and the retailers' profit."""

    rent: Annotated[float, about(f"S^RT: what the retailers pay the operator, {_MONEY}.")]
    backhaul_saving: Annotated[float, about(f"S^BH: the backhaul cost avoided, {_MONEY}.")]
    nsp: Annotated[float, about(f"S^NSP: the operator's profit, rent plus saving, {_MONEY}.")]
    retailers: Annotated[float, about(f"Σ S^VR: the retailers' profit after rent, {_MONEY}.")]
    total: Annotated[float, about(f"S^GLB: the operator's and retailers' profit, {_MONEY}.")]


Profits = Annotated[Profit, about(f"Everyone's earnings, {_MONEY}.")]


class RetailerTerms(TypedDict):
    """What one retailer is charged, rents and earns."""

    name: Annotated[str, about("The name given, or `Retailer v` under a Zipf law.")]
    share: Annotated[float, about("q_v: its share of all requests; the shares sum to 1.")]
    participates: Annotated[bool, about("ξ_v: whether it rents any sites.")]
    price: Annotated[float | None, about("s_v, per site per month; null if it rents nothing.")]
    reserve_price: Annotated[
        float, about("The price per site per month at or above which it rents nothing.")
    ]
    fraction: Annotated[float, about("τ_v: the fraction of the sites that it rents.")]
    hit_probability: Annotated[float, about("Pr(E_v): the share of its requests that are hits.")]
    revenue: Annotated[
        float | None, about(f"S^LD: its surcharges, {_MONEY}; null in an oversubscribed quote.")
    ]
    rent: Annotated[
        float | None, about(f"S_v^RT: its rent, {_MONEY}; null in an oversubscribed quote.")
    ]
    profit: Annotated[
        float | None, about(f"S^VR: revenue less rent, {_MONEY}; null in an oversubscribed quote.")
    ]
    storage_threshold: Annotated[
        float | None,
        about(
            "U_v (Ū_v under one price), in videos: at the scheme's optimal prices it rents when "
            "the cache is larger than this. No cache is enough if it is N or more. null for a "
            "zero share and outside the paper's case."
        ),
    ]


Retailers = Annotated[list[RetailerTerms], about("The retailers, in the request's order.")]


class Selection(TypedDict):
    """The working of the paper's Algorithm 1."""

    eligible: Annotated[int, about("T: how many storage thresholds the cache size exceeds.")]
    objective: Annotated[list[float], about(f"S_1 to S_T, {_MONEY}; û is where it is least.")]


class Certificate(TypedDict):
    """Evidence of optimality, computed from the prices and fractions returned. 0 is perfect."""

    follower_regret: Annotated[
        float, about("The most that any retailer gains by deviating, over the total profit.")
    ]
    leader_gap: Annotated[
        float,
        about(
            "(upper bound − objective) / objective, the objective being `profit.nsp`, or "
            "`profit.total` under `global`. No prices do better than the bound."
        ),
    ]


class LayoutUsed(TypedDict):
    """The uploaded site list behind a result."""

    id: Annotated[str, about("The layout's id.")]
    site_density: Annotated[float, about("λ: its sites per km² of service area.")]
    numerical_error: Annotated[
        float, about("The estimated absolute error of its hit probabilities.")
    ]


Layout = Annotated[LayoutUsed | None, about("The layout used; null for Poisson sites.")]
_POISSON = about("What Poisson sites at the layout's density would give; null without a layout.")


class Summary(TypedDict):
    """The totals of a priced market."""

    participants: Participants
    leased_fraction: Leased
    hit_probability: Hits
    profit: Profits


class PoissonEquilibrium(Summary):
    """The Poisson model's answer, and how its prices would fare on the real sites."""

    prices: Annotated[list[float | None], about("Its prices, per site per month, in order.")]
    demand_on_layout: Annotated[
        float, about("Σ τ_v if those prices were posted on the layout; above 1 is oversubscribed.")
    ]


class Equilibrium(Summary):
    """Optimal prices, what follows from them, and the evidence."""

    scheme: UsedScheme
    retailers: Retailers
    selection: Annotated[Selection | None, about("Algorithm 1; null outside the paper's case.")]
    min_storage: MinStorage
    certificate: Annotated[Certificate, about("Evidence that the prices are optimal.")]
    layout: Layout
    poisson: Annotated[PoissonEquilibrium | None, _POISSON]
    inputs: Inputs
    warnings: Warnings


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
    profit: Annotated[Profit | None, about(f"Earnings {_MONEY}; null when oversubscribed.")]


class Quote(Demand):
    """The retailers' answer to your prices, against the best that the scheme can do."""

    scheme: UsedScheme
    retailers: Retailers
    optimal_profit: Annotated[
        float, about(f"The operator's profit at the scheme's own prices, {_MONEY}.")
    ]
    forgone_profit: Annotated[
        float | None,
        about(
            f"`optimal_profit` less `profit.nsp`, {_MONEY}; null when oversubscribed. It is "
            "negative if your prices beat the scheme: several prices can beat `uniform`, and "
            "`global` does not aim at the operator's profit."
        ),
    ]
    layout: Layout
    poisson: Annotated[Demand | None, _POISSON]
    inputs: Inputs
    warnings: Warnings


class SweepRow(Summary):
    """The optimum at one value under one scheme."""

    value: Annotated[float, about("The value of the swept field.")]
    scheme: UsedScheme
    min_storage: MinStorage
    poisson: Annotated[Summary | None, _POISSON]


class Sweep(TypedDict):
    """The optimum as one field varies."""

    parameter: Annotated[str, about("The path of the swept field.")]
    rows: Annotated[list[SweepRow], about("For each value in order, a row for each scheme.")]
    inputs: Inputs
    warnings: Warnings


class StoragePoint(TypedDict):
    """One cache size and what it earns."""

    cache_size: Annotated[int, about("Q, in videos; 0 is buying nothing.")]
    nsp_profit: Annotated[float, about(f"S^NSP at the scheme's prices, {_MONEY}.")]
    storage_cost: Annotated[float, about(f"`cost_per_slot` · Q · λ, {_MONEY}.")]
    net_profit: Annotated[float, about(f"`nsp_profit` less `storage_cost`, {_MONEY}.")]


class StoragePlan(TypedDict):
    """The cache size that earns the operator most after paying for it."""

    best: Annotated[StoragePoint, about("The best whole size from 0 to N.")]
    curve: Annotated[list[StoragePoint], about("Sizes from 0 to N, closest around the best.")]
    exhaustive: Annotated[
        bool, about("Whether every size was priced, rather than searched for along each peak.")
    ]
    layout: Layout
    poisson: Annotated[StoragePoint | None, _POISSON]
    inputs: Inputs
    warnings: Warnings


class PoissonHit(TypedDict):
    """The Poisson model's hit probability."""

    hit_probability: Annotated[float, about("g(τ) on Poisson sites.")]


class RentalHit(TypedDict):
    hit_probability: Annotated[
        float, about("g(τ), the paper's Pr(E): the share of the retailer's requests that are hits.")
    ]
    layout: Layout
    poisson: Annotated[PoissonHit | None, _POISSON]
    warnings: Warnings


class CacheContents(RentalHit):
    """How one retailer fills its caches."""

    placement: Annotated[Placement, about("The placement that `probabilities` follow.")]
    probabilities: Annotated[
        list[float],
        about("b_n, in the catalogue's order: the chance that a rented site holds video n."),
    ]
    uniform_hit_probability: Annotated[float, about("g(τ) if every b_n were Q/N.")]
    inputs: Inputs


class Constants(TypedDict):
    """Theorem 1's constants, which depend on α and δ alone."""

    a: Annotated[float, about("A(δ, α). No unit.")]
    c: Annotated[float, about("C(δ, α). No unit.")]
    theta: Annotated[float, about("Θ = A − C + 1, between 0 and 1. No unit.")]


class Coverage(RentalHit):
    """One retailer's hit probability."""

    constants: Annotated[Constants, about("Theorem 1's constants.")]
    inputs: Annotated[dict[str, Any], about("The query with its defaults filled in.")]
