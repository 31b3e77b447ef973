"""The scenario: everything that prices depend on. Every field is optional."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator, with_config
from typing_extensions import TypedDict

from app import limits
from app.schemas.common import STRICT, WHOLE, Identifier, RequestModel, about, fault
from app.schemas.network import Network

__all__ = [
    "Cache",
    "CacheSize",
    "Catalogue",
    "Economics",
    "Fraction",
    "Network",
    "Placement",
    "Retailer",
    "Scenario",
    "ScenarioRequest",
    "Scheme",
    "ZipfRetailers",
]

Placement = Literal["uniform", "popularity"]
Scheme = Literal["non_uniform", "uniform", "global"]

CacheSize = Annotated[float, Field(ge=1, le=limits.MAX_CACHE_SIZE)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Videos = Annotated[int, Field(ge=1, le=limits.MAX_VIDEOS), WHOLE]
ZipfExponent = Annotated[float, Field(ge=0, le=10)]
Money = Annotated[float, Field(ge=1e-12, le=1e12)]
Views = Annotated[
    list[Annotated[float, Field(ge=0)]],
    Field(min_length=1, max_length=limits.MAX_VIDEOS, fail_fast=True),
]

FRACTION = "τ: the fraction of the sites that the retailer rents, from 0 to 1."
VIDEOS = "N: the number of videos. 500 unless the catalogue is given in another way."
ZIPF_EXPONENT = (
    "β: the n-th most popular video is requested in proportion to n^−β; 0.8 by default. "
    "Under `uniform` placement popularity has no effect on any result."
)
CACHE_SIZE = (
    "Q: the videos that each site has room for. It need not divide the catalogue or be whole; "
    "a size above N acts as N."
)
PLACEMENT = (
    "How a retailer fills its caches. `uniform` (the paper): every video is equally likely to be "
    "held, so popularity has no effect on any result. `popularity`: so as to get the most hits."
)
SCHEME = (
    "`non_uniform`: a price for each retailer, for the operator's highest profit. `uniform`: the "
    "one price that earns the operator most. `global`: the one price at which operator and "
    "retailers together earn most."
)


class Catalogue(RequestModel):
    """The videos and their popularity: a Zipf law, a list of `views`, or an upload's `id`."""

    videos: Videos | None = Field(None, description=VIDEOS)
    zipf_exponent: ZipfExponent | None = Field(None, description=ZIPF_EXPONENT)
    views: Views | None = Field(
        None,
        description="One count for each video, in any order and on any scale; t_n is in "
        "proportion to it. Zeros and ties are allowed.",
    )
    id: Identifier | None = Field(None, description="The `id` of an uploaded viewing report.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.views is None and self.id is None:
            self._fill("videos", self.videos or 500)
            self._fill("zipf_exponent", 0.8 if self.zipf_exponent is None else self.zipf_exponent)
            return self
        self._at_most_one("videos", "views", "id")
        self._at_most_one("zipf_exponent", "views", "id")
        if self.views is not None and not any(self.views):
            raise fault("at least one video must have views", at="views")
        return self


class Cache(RequestModel):
    """The storage at each site."""

    size: CacheSize = Field(500.0, description=CACHE_SIZE)
    placement: Placement = Field("uniform", description=PLACEMENT)


class ZipfRetailers(RequestModel):
    """Retailers whose shares follow a Zipf law, as in the paper."""

    count: Annotated[int, Field(ge=1, le=limits.MAX_RETAILERS), WHOLE] = Field(
        15,
        description=f"V: the number of retailers; at most {limits.MAX_GENERAL_RETAILERS:,} "
        "outside the paper's case.",
    )
    zipf_exponent: ZipfExponent = Field(
        0.5, description="γ: the v-th largest retailer's share is in proportion to v^−γ."
    )


@with_config(STRICT)
class Retailer(TypedDict):
    """A video retailer and its share of all requests."""

    name: Annotated[
        str,
        Field(min_length=1, max_length=limits.MAX_NAME_LENGTH, description="A unique name."),
    ]
    share: Annotated[
        float,
        Field(ge=0, description="q_v, on any scale (percent, subscribers); 0 keeps it out."),
    ]


def _a_market(retailers: list[Retailer]) -> list[Retailer]:
    seen = set()
    for index, retailer in enumerate(retailers):
        if retailer["name"] in seen:
            raise fault(f"the name {retailer['name']!r} is used twice", at=f"{index}/name")
        seen.add(retailer["name"])
    if not any(retailer["share"] for retailer in retailers):
        raise fault("at least one retailer must have a share above 0", at="")
    return retailers


RetailerList = Annotated[
    list[Retailer],
    Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True),
    AfterValidator(_a_market),
]


def list_or_one(value: object) -> str:
    """Chooses a union's branch. Error pointers leave out tags in angle brackets."""
    return "<list>" if isinstance(value, list) else "<one>"


class Economics(RequestModel):
    """What a request is worth. Any currency will do, the same throughout."""

    requests_per_user: float = Field(
        10.0, ge=1e-6, le=1e9, description="K: video requests per user per month."
    )
    backhaul_cost: Money = Field(
        1.0, description="s^bh: what one transfer of a video over the backhaul costs the operator."
    )
    surcharge: Money | None = Field(
        None,
        description="s^ld: what a retailer earns for each video served from a cache. "
        "null means equal to `backhaul_cost`, as in the paper.",
    )


class Scenario(RequestModel):
    """A market to price. The defaults are the paper's, without noise."""

    network: Annotated[Network, about("The sites, the users and the radio.")] = Network()
    catalogue: Annotated[Catalogue, about("The videos and their popularity.")] = Catalogue()
    cache: Annotated[Cache, about("The size of the caches, and how they are filled.")] = Cache()
    retailers: Annotated[
        Annotated[ZipfRetailers, Tag("<one>")] | Annotated[RetailerList, Tag("<list>")],
        Discriminator(list_or_one),
        about("A Zipf law, or named retailers in any order."),
    ] = ZipfRetailers()
    economics: Annotated[Economics, about("What a request is worth.")] = Economics()
    scheme: Scheme = Field("non_uniform", description=SCHEME)

    @property
    def retailer_count(self) -> int:
        return len(self.retailers) if isinstance(self.retailers, list) else self.retailers.count

    @property
    def is_paper_case(self) -> bool:
        """Poisson sites, no noise, uniform placement, and s^ld = s^bh."""
        return (
            self.network.layout_id is None
            and not self.network.noise_power_w
            and self.cache.placement == "uniform"
            and self.economics.surcharge in (None, self.economics.backhaul_cost)
        )

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if self.retailer_count > limits.MAX_GENERAL_RETAILERS and not self.is_paper_case:
            raise fault(
                f"at most {limits.MAX_GENERAL_RETAILERS:,} retailers can be priced with noise, a "
                "layout, popularity placement or a surcharge other than the backhaul cost",
                at="retailers" if isinstance(self.retailers, list) else "retailers/count",
            )
        return self


class ScenarioRequest(RequestModel):
    scenario: Annotated[Scenario, about("The market, as for `POST /equilibrium`.")] = Scenario()
