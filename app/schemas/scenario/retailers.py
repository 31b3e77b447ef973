"""The retailers of a scenario: a Zipf law, or a list in which each may have its own terms."""

from typing import Annotated

from pydantic import AfterValidator, Field, with_config
from typing_extensions import TypedDict

from app import limits
from app.schemas import units
from app.schemas.common import STRICT, WHOLE, about, fault
from app.schemas.described import Section, described, like
from app.schemas.scenario.caching import Cache, Catalogue, Placement, ZipfExponent
from app.schemas.scenario.economics import Economics, Money
from app.wording import quoted


class ZipfRetailers(Section):
    """Retailers whose shares follow a Zipf law, as in the paper."""

    # fmt: off
    count: Annotated[int, Field(ge=1, le=limits.MAX_RETAILERS), WHOLE] = described(
        "Number of retailers", f"At most {limits.MAX_GENERAL_RETAILERS:,} outside the paper's "
        "case.", units.Unit("retailers", is_whole=True), default=15, symbol="V", published=True,
    )
    zipf_exponent: ZipfExponent = described(
        "Market concentration", "The v-th largest retailer's share is in proportion to v^−γ.",
        default=0.5, symbol="γ", hint="0 is equal shares.", published=True,
    )
    # fmt: on


_NAME = described(
    "Name", "A unique name.", default=..., min_length=1, max_length=limits.MAX_NAME_LENGTH
)
_SHARE = described(
    "Share of demand",
    "Its share of the requests or, with money per GB, of the gigabytes. On any scale (percent, "
    "subscribers); 0 keeps it out.",
    units.ANY_SCALE,
    default=...,
    ge=0,
)
_OWN = {"meaning": "What a hit earns this retailer.", "default": ..., "when": None, "replaces": ()}


@with_config(STRICT)
class Retailer(TypedDict):
    """A video retailer and its share of all traffic."""

    name: Annotated[str, _NAME]
    share: Annotated[float, _SHARE]


@with_config(STRICT)
class ListedRetailer(Retailer, total=False):
    """A video retailer. What it does not have of its own, it takes from the scenario."""

    catalogue: Annotated[Catalogue | None, about("Its own videos.")]
    placement: Annotated[Placement | None, like(Cache, "placement", default=...)]
    surcharge: Annotated[Money | None, like(Economics, "surcharge", **_OWN)]
    surcharge_per_gb: Annotated[Money | None, like(Economics, "surcharge_per_gb", **_OWN)]


def _a_market(retailers: list[ListedRetailer]) -> list[ListedRetailer]:
    names = [retailer["name"] for retailer in retailers]
    if len(set(names)) < len(names):
        first: dict[str, int] = {}
        index = next(at for at, name in enumerate(names) if first.setdefault(name, at) != at)
        raise fault(f"the name {quoted(names[index])} is used twice", at=f"{index}/name")
    if not any(retailer["share"] for retailer in retailers):
        raise fault("at least one retailer must have a share above 0", at="")
    return retailers


RetailerList = Annotated[
    list[ListedRetailer],
    Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True),
    AfterValidator(_a_market),
]
