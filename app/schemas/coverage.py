"""GET /coverage: one retailer's hit probability."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator
from typing_extensions import TypedDict

from app.schemas import scenario as fields
from app.schemas.common import Identifier, RequestModel, Warnings, about
from app.schemas.network import Network
from app.schemas.scenario import (
    FRACTION,
    Cache,
    Catalogue,
)
from app.schemas.sites_used import ON_POISSON, Layout


class RentalQuery(RequestModel):
    """One retailer's sites and caches, as query parameters."""

    model_config = ConfigDict(strict=False)

    fraction: fields.Fraction = Field(1.0, description=FRACTION)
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


class PoissonHit(TypedDict):
    """The Poisson model's hit probability."""

    hit_probability: Annotated[float, about("g(τ) on Poisson sites.")]


class RentalHit(TypedDict):
    hit_probability: Annotated[
        float, about("g(τ), the paper's Pr(E): the share of the retailer's requests that are hits.")
    ]
    layout: Layout
    poisson: Annotated[PoissonHit | None, ON_POISSON]
    warnings: Warnings


class Constants(TypedDict):
    """Theorem 1's constants, which depend on α and δ alone."""

    a: Annotated[float, about("A(δ, α). No unit.")]
    c: Annotated[float, about("C(δ, α). No unit.")]
    theta: Annotated[float, about("Θ = A − C + 1, between 0 and 1. No unit.")]


class Coverage(RentalHit):
    """One retailer's hit probability."""

    constants: Annotated[Constants, about("Theorem 1's constants.")]
    inputs: Annotated[dict[str, Any], about("The query with its defaults filled in.")]
