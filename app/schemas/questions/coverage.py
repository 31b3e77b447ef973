"""GET /coverage: one retailer's hit probability."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator
from typing_extensions import TypedDict

from app.schemas.common import Identifier, RequestModel, Warnings, about, fault
from app.schemas.questions.accounts import ByteHits
from app.schemas.questions.sites_used import ON_POISSON, Derived, Layout
from app.schemas.scenario import caching as fields
from app.schemas.scenario.caching import Cache, Catalogue
from app.schemas.scenario.network import Network
from app.schemas.scenario.scenario import FRACTION, Fraction

PER_GB = (
    "Whether the caches are filled for the most bytes, as when money is per GB, and not for the "
    "most requests. False by default."
)
LEASE = f"{fields.LEASE} `sites` by default."


class RentalQuery(RequestModel):
    """One retailer's sites and caches, as query parameters."""

    model_config = ConfigDict(strict=False)

    fraction: Fraction = Field(1.0, description=FRACTION)
    cache_size: fields.CacheSize | None = Field(500.0, description=fields.CACHE_SIZE)
    cache_size_gb: fields.CacheSizeGb | None = Field(None, description=fields.CACHE_SIZE_GB)
    placement: fields.Placement = Field("uniform", description=fields.PLACEMENT)
    lease: fields.Lease | None = Field(None, description=LEASE)
    per_gb: bool | None = Field(None, description=PER_GB)
    videos: fields.Videos | None = Field(None, description=fields.VIDEOS)
    zipf_exponent: fields.ZipfExponent | None = Field(None, description=fields.ZIPF_EXPONENT)
    catalogue_id: Identifier | None = Field(
        None, description="The `id` of an uploaded viewing report, in place of a Zipf law."
    )
    video_size_gb: fields.VideoSizeGb | None = Field(None, description=fields.VIDEO_SIZE_GB)
    catalogue_bitrate_mbps: fields.Bitrate | None = Field(None, description=fields.BITRATE)

    @model_validator(mode="after")
    def _one_catalogue(self) -> Self:
        self._at_most_one("videos", "catalogue_id")
        self._at_most_one("zipf_exponent", "catalogue_id")
        self._at_most_one("video_size_gb", "catalogue_bitrate_mbps")
        if self.catalogue_bitrate_mbps and self.catalogue_id is None:
            message = "it only turns the durations of an uploaded report into sizes"
            raise fault(message, at="catalogue_bitrate_mbps")
        if self.cache_size_gb is None:
            self._fill("cache_size", self.cache_size or 500.0)
        elif "cache_size" in self.model_fields_set:
            self._at_most_one("cache_size", "cache_size_gb")
        else:
            self._fill("cache_size", None)
        catalogue = self.catalogue
        self._fill("videos", catalogue.videos)
        self._fill("zipf_exponent", catalogue.zipf_exponent)
        return self

    @property
    def catalogue(self) -> Catalogue:
        return Catalogue(
            videos=self.videos,
            zipf_exponent=self.zipf_exponent,
            id=self.catalogue_id,
            video_size_gb=self.video_size_gb,
            bitrate_mbps=self.catalogue_bitrate_mbps,
        )

    @property
    def cache(self) -> Cache:
        return Cache(size=self.cache_size, size_gb=self.cache_size_gb, placement=self.placement)


class CoverageQuery(Network, RentalQuery):
    """The query of GET /coverage."""

    model_config = ConfigDict(strict=False)

    distribution: bool | None = Field(
        None, description="Whether to give the distribution of SINR and SIR too. False by default."
    )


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
    """Theorem 1's constants, which depend on α and δ alone. They describe the paper's radio; under
    `umi` and `uma` α is that model's exponent without a line of sight, and no result uses them."""

    a: Annotated[float, about("A(δ, α). No unit.")]
    c: Annotated[float, about("C(δ, α). No unit.")]
    theta: Annotated[float, about("Θ = A − C + 1, between 0 and 1. No unit.")]


class Distribution(TypedDict):
    """The SINR from each user's strongest site, and the SIR, which leaves out the noise. Both take
    in fading and other sites' activity unless `fading` is `none`. Shares are good to 0.003."""

    thresholds_db: Annotated[list[float], about("From −80 to 80 dB.")]
    sinr: Annotated[list[float], about("The share of users whose SINR is above each threshold.")]
    sir: Annotated[list[float], about("The same for the SIR.")]
    percentiles: Annotated[list[int], about("5, 10 and so on to 95.")]
    sinr_db: Annotated[
        list[float | None], about("The SINR at each percentile; null beyond the thresholds.")
    ]
    sir_db: Annotated[list[float | None], about("The same for the SIR.")]


class Coverage(RentalHit):
    """One retailer's hit probability."""

    byte_hit_probability: ByteHits
    derived: Derived
    constants: Annotated[Constants, about("Theorem 1's constants.")]
    distribution: Annotated[Distribution | None, about("null unless it was asked for.")]
    inputs: Annotated[dict[str, Any], about("The query with its defaults filled in.")]
