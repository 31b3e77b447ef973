"""The requests that ask something about a scenario."""

from typing import Annotated, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from app import limits
from app.schemas import scenario as fields
from app.schemas.common import Identifier, RequestModel, about, fault
from app.schemas.network import Network
from app.schemas.scenario import Cache, Catalogue, Scenario, Scheme

_FRACTION = "τ: the fraction of the sites that the retailer rents, from 0 to 1."


class RentalQuery(RequestModel):
    """One retailer's sites and caches, as query parameters."""

    model_config = ConfigDict(strict=False)

    fraction: fields.Fraction = Field(1.0, description=_FRACTION)
    cache_size: fields.CacheSize = Field(500.0, description=fields.CACHE_SIZE)
    placement: fields.Placement = Field("uniform", description=fields.PLACEMENT)
    videos: fields.Videos | None = Field(None, description=fields.VIDEOS)
    zipf_exponent: fields.ZipfExponent | None = Field(None, description=fields.ZIPF_EXPONENT)
    catalogue_id: Identifier | None = Field(
        None, description="The `id` of an uploaded viewing report, in place of a Zipf law."
    )

    @model_validator(mode="after")
    def _one_catalogue(self) -> Self:
        self._at_most_one("videos", "catalogue_id")
        self._at_most_one("zipf_exponent", "catalogue_id")
        catalogue = self.catalogue
        self._fill("videos", catalogue.videos)
        self._fill("zipf_exponent", catalogue.zipf_exponent)
        return self

    @property
    def catalogue(self) -> Catalogue:
        return Catalogue(videos=self.videos, zipf_exponent=self.zipf_exponent, id=self.catalogue_id)

    @property
    def cache(self) -> Cache:
        return Cache(size=self.cache_size, placement=self.placement)


class CoverageQuery(Network, RentalQuery):
    """The query of GET /coverage."""

    model_config = ConfigDict(strict=False)


class ScenarioRequest(RequestModel):
    scenario: Annotated[Scenario, about("The market, as for `POST /equilibrium`.")] = Scenario()


Price = Annotated[float, Field(ge=0, le=1e100)]
Prices = Annotated[
    list[Price | None], Field(min_length=1, max_length=limits.MAX_RETAILERS, fail_fast=True)
]


class QuoteRequest(ScenarioRequest):
    """Prices of your own choosing, to be tried on a market."""

    prices: Annotated[
        Annotated[Price, Tag("<one>")] | Annotated[Prices, Tag("<list>")],
        Discriminator(fields.list_or_one),
        about(
            "s_v, per site per month: one price for all, or one for each retailer in the "
            "scenario's order, with null for a retailer that gets no offer."
        ),
    ]

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        count = self.scenario.retailer_count
        if isinstance(self.prices, list) and len(self.prices) != count:
            raise fault(
                f"the scenario has {count} retailers but the list has {len(self.prices)} prices; "
                "give one for each retailer, or a single number for all",
                at="prices",
            )
        return self


class SweepRequest(ScenarioRequest):
    """One scenario priced at several values of one field."""

    parameter: str = Field(
        max_length=100,
        description="The path of a numeric field of the scenario, such as `cache.size` or "
        "`retailers.zipf_exponent`; for the first retailer of a list, `retailers.0.share`.",
    )
    values: list[float] = Field(
        min_length=1,
        max_length=limits.MAX_SWEEP_VALUES,
        fail_fast=True,
        description="The values to give that field, in its own unit.",
    )
    schemes: Annotated[list[Scheme], Field(min_length=1, max_length=3)] | None = Field(
        None, description="The schemes to price each value under; by default the scenario's."
    )


class StoragePlanRequest(ScenarioRequest):
    """The cost of storage. The scenario's own `cache.size` is not used."""

    cost_per_slot: float = Field(
        ge=0, le=1e12, description="The monthly cost of room for one video at one site."
    )


class PlacementRequest(ScenarioRequest):
    """One retailer's sites, to be filled as the scenario's `cache.placement` says."""

    fraction: fields.Fraction = Field(1.0, description=_FRACTION)
