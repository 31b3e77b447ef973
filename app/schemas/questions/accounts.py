"""What the replies of the pricing routes share: profits, retailers' terms and inputs.

Replies are plain dictionaries, so that one with 100,000 rows is built and written quickly.
"""

from typing import Annotated, Any

from typing_extensions import TypedDict

from app.schemas.common import about
from app.schemas.scenario.caching import Lease
from app.schemas.scenario.scenario import Scheme

MONEY_UNIT = "per km² per month"
_EQUIPMENT = "What the caches cost, with their purchase spread over their lifetime"
_UNKNOWN = "It is 0 if no costs are given; the net profit is then before the cost of the caches."
Inputs = Annotated[
    dict[str, Any],
    about(
        "The request's scenario with its defaults filled in. A list of more than 100 retailers "
        "or videos is replaced by its length and a member `omitted`."
    ),
]
UsedScheme = Annotated[Scheme, about("The pricing scheme.")]
UsedLease = Annotated[Lease, about("Whether fractions are of the sites, or of every cache.")]
Currency = Annotated[str | None, about("The scenario's label for all the money; null if none.")]
Participants = Annotated[int, about("û: how many retailers rent.")]
Leased = Annotated[float, about("Σ τ_v: the fraction of the sites, or storage, that is leased.")]
Hits = Annotated[float, about("The share of all requests that is served from caches.")]
ByteHits = Annotated[
    float | None,
    about("The share of the bytes that is served from caches; null if the sizes are unknown."),
]
PostedPrice = Annotated[
    float | None,
    about(
        "`price` rounded for posting, so that demand stays within the sites and at most 0.1% of it "
        "is lost. Where demand moves in whole videos it is usually rounded down, and up to 0.5% "
        "may be lost. null if the retailer rents nothing."
    ),
]
MinStorage = Annotated[
    float | None,
    about(
        "Q_min, in videos of mean size: every retailer with a share rents when the cache is larger "
        "than this. No cache is enough if it is N or more. null outside the paper's case."
    ),
]


class Profit(TypedDict):
    """The terms of the operator's and the retailers' profit."""

    rent: Annotated[float, about(f"S^RT: what the retailers pay the operator, {MONEY_UNIT}.")]
    backhaul_saving: Annotated[float, about(f"S^BH: the backhaul cost avoided, {MONEY_UNIT}.")]
    nsp: Annotated[float, about(f"S^NSP: the operator's profit, rent plus saving, {MONEY_UNIT}.")]
    retailers: Annotated[float, about(f"Σ S^VR: the retailers' profit after rent, {MONEY_UNIT}.")]
    total: Annotated[float, about(f"S^GLB: the operator's and retailers' profit, {MONEY_UNIT}.")]
    fill_cost: Annotated[float, about(f"What filling the rented space costs, {MONEY_UNIT}.")]
    equipment_cost: Annotated[float, about(f"{_EQUIPMENT}, {MONEY_UNIT}. {_UNKNOWN}")]
    net_profit: Annotated[float, about(f"`nsp` less those two costs, {MONEY_UNIT}.")]


Profits = Annotated[Profit, about(f"Everyone's earnings, {MONEY_UNIT}.")]


class NetTotals(TypedDict):
    """From the operator's profit to its net profit, per month for the whole area."""

    fill_cost: Annotated[float, about("What filling the rented space costs the operator.")]
    equipment_cost: Annotated[float, about(f"{_EQUIPMENT}. {_UNKNOWN}")]
    net_profit: Annotated[float, about("`nsp` less `fill_cost` and `equipment_cost`.")]
    payback_months: Annotated[
        float | None,
        about(
            "The purchase, over a month's net profit before its part of the purchase. 0 if nothing "
            "is bought; null if that profit is not positive, or without `costs`."
        ),
    ]
    net_profit_without_rent: Annotated[
        float | None,
        about(
            "`net_profit` less `rent`: what is left if the retailers use the same space and pay "
            "nothing. null without `costs` or a cost of filling."
        ),
    ]


class Totals(NetTotals):
    """The whole area, and the terms of `profit` for all of it, per month."""

    area_km2: Annotated[float, about("The layout's service area, or the network's `area_km2`.")]
    sites: Annotated[float, about("The sites in that area that have a cache, or the hubs.")]
    rent: Annotated[float, about("What the retailers pay the operator: its revenue.")]
    backhaul_saving: Annotated[float, about("The backhaul cost that the operator avoids.")]
    nsp: Annotated[float, about("The operator's profit: rent plus saving.")]
    retailers: Annotated[float, about("The retailers' profit after rent.")]
    total: Annotated[float, about("The operator's and the retailers' profit together.")]


AreaTotals = Annotated[
    Totals | None, about("Money per month for the whole area; null if the area is unknown.")
]


class RetailerTerms(TypedDict):
    """What one retailer is charged, rents and earns."""

    name: Annotated[str, about("The name given, or `Retailer v` under a Zipf law.")]
    share: Annotated[float, about("q_v: its share of all requests, or GB; they sum to 1.")]
    participates: Annotated[bool, about("ξ_v: whether it rents any sites.")]
    price: Annotated[
        float | None, about("s_v, per month for a site's whole cache; null if it rents nothing.")
    ]
    reserve_price: Annotated[
        float, about("The price per site per month at or above which it rents nothing.")
    ]
    fraction: Annotated[
        float, about("τ_v: the fraction of the sites, or of every cache, that it rents.")
    ]
    hit_probability: Annotated[float, about("Pr(E_v): the share of its requests that are hits.")]
    revenue: Annotated[
        float | None, about(f"S^LD: its surcharges, {MONEY_UNIT}; null in an oversubscribed quote.")
    ]
    rent: Annotated[
        float | None, about(f"S_v^RT: its rent, {MONEY_UNIT}; null in an oversubscribed quote.")
    ]
    profit: Annotated[
        float | None,
        about(f"S^VR: revenue less rent, {MONEY_UNIT}; null in an oversubscribed quote."),
    ]
    storage_threshold: Annotated[
        float | None,
        about(
            "U_v (Ū_v under one price), in videos: at the scheme's optimal prices it rents when "
            "the cache is larger than this. No cache is enough if it is N or more. null for a "
            "zero share and outside the paper's case."
        ),
    ]
    posted_price: PostedPrice
    byte_hit_probability: ByteHits
    sites: Annotated[
        float | None,
        about(
            "The sites at which it caches: its fraction of them or, under a `storage` lease, all. "
            "null if the area is unknown."
        ),
    ]
    storage_gb: Annotated[
        float | None, about("Its storage over the whole area; null without area or `size_gb`.")
    ]
    gb_per_site: Annotated[
        float | None, about("Its storage at each of its sites; null without `cache.size_gb`.")
    ]
    monthly_bill: Annotated[
        float | None, about("Its rent per month for the whole area; null if that is unknown.")
    ]
    price_per_gb: Annotated[
        float | None, about("`price` per GB of storage per month; null without `cache.size_gb`.")
    ]


Retailers = Annotated[list[RetailerTerms], about("The retailers, in the request's order.")]


class Summary(TypedDict):
    """The totals of a priced market."""

    participants: Participants
    leased_fraction: Leased
    hit_probability: Hits
    byte_hit_probability: ByteHits
    profit: Profits
    totals: AreaTotals
