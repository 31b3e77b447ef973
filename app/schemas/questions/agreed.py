"""`agreed`: the terms that retailers have settled, or their refusal."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app import limits
from app.schemas import units
from app.schemas.common import WHOLE, fault
from app.schemas.described import Section, described
from app.schemas.scenario.scenario import Fraction

Price = Annotated[float, Field(ge=0, le=1e100)]
Name = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)]


class AgreedTerms(Section):
    """A price, and at most one cap. Without a cap, the retailer gets the best one for its price."""

    # fmt: off
    price: Price | None = described(
        "Agreed price", "For a site's whole cache, as every `price` is.",
        units.MONEY.per("site per month"),
    )
    price_per_tb: Annotated[float, Field(ge=0, le=1e50)] | None = described(
        "Agreed price per TB", "For each TB that the retailer rents. It needs `cache.size_gb`.",
        units.MONEY.per("TB per month"), replaces=("price",),
    )
    max_fraction: Fraction | None = described(
        "Cap as a share", "The most that it may rent of the sites, or of every cache.", units.SHARE,
    )
    max_sites: Annotated[int, Field(ge=0, le=10**12), WHOLE] | None = described(
        "Cap in sites", "The most sites, or hubs, that it may rent. It needs the area and "
        "`lease=sites`.", units.Unit("sites", is_whole=True), replaces=("max_fraction",),
    )
    max_storage_gb: Annotated[float, Field(ge=0, le=1e24)] | None = described(
        "Cap in storage", "The most that it may rent in all the caches together. It needs the area "
        "and `cache.size_gb`.", units.GB, replaces=("max_fraction", "max_sites"),
    )
    # fmt: on

    @model_validator(mode="after")
    def _has_price(self) -> Self:
        if self.price is None and self.price_per_tb is None:
            message = "give `price` or `price_per_tb`; null in place of the terms means it declined"
            raise fault(message, at="price")
        return self


Agreed = Annotated[dict[Name, AgreedTerms | None], Field(max_length=limits.MAX_GENERAL_RETAILERS)]
