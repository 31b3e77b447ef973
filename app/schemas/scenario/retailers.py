"""The retailers of a scenario: a Zipf law, or a list in which each may have its own terms."""

from typing import Annotated, NotRequired

from pydantic import AfterValidator, Field, with_config
from typing_extensions import TypedDict

from app import limits
from app.schemas.common import STRICT, WHOLE, RequestModel, about, fault
from app.schemas.scenario.caching import Catalogue, Placement, ZipfExponent
from app.schemas.scenario.economics import Money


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
    """A video retailer and its share of all traffic."""

    name: Annotated[
        str,
        Field(min_length=1, max_length=limits.MAX_NAME_LENGTH, description="A unique name."),
    ]
    share: Annotated[
        float,
        Field(
            ge=0,
            description="q_v: its share of the requests or, with money per GB, of the gigabytes. "
            "On any scale (percent, subscribers); 0 keeps it out.",
        ),
    ]


@with_config(STRICT)
class ListedRetailer(Retailer):
    """A video retailer. What it does not have of its own, it takes from the scenario."""

    catalogue: NotRequired[Annotated[Catalogue | None, about("Its own videos.")]]
    placement: NotRequired[Annotated[Placement | None, about("How it fills its caches.")]]
    surcharge: NotRequired[Annotated[Money | None, about("What it earns per video that hits.")]]
    surcharge_per_gb: NotRequired[
        Annotated[Money | None, about("What it earns per GB that hits, when money is per GB.")]
    ]


def _a_market(retailers: list[ListedRetailer]) -> list[ListedRetailer]:
    seen = set()
    for index, retailer in enumerate(retailers):
        if retailer["name"] in seen:
            raise fault(f"the name {retailer['name']!r} is used twice", at=f"{index}/name")
        seen.add(retailer["name"])
    if not any(retailer["share"] for retailer in retailers):
        raise fault("at least one retailer must have a share above 0", at="")
    return retailers


RetailerList = Annotated[
    list[ListedRetailer],
    Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True),
    AfterValidator(_a_market),
]
