"""GET /coverage: one retailer's hit probability."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator
from typing_extensions import TypedDict

from app.schemas import units
from app.schemas.common import Identifier, Warnings, about, fault
from app.schemas.described import Section, When, described, like
from app.schemas.questions.accounts import ByteHits
from app.schemas.questions.sites_used import ON_POISSON, Derived, Layout
from app.schemas.scenario import caching
from app.schemas.scenario.caching import Cache, Catalogue, Hubs
from app.schemas.scenario.network import Network
from app.schemas.scenario.scenario import Fraction, Scenario
from app.schemas.validation import validate

# Where a query has a field of the scenario under another name.
RENAMED = {
    "cache.size": "cache_size",
    "cache.size_gb": "cache_size_gb",
    "cache.sites": "cache_sites",
    "catalogue.id": "catalogue_id",
    "catalogue.bitrate_mbps": "catalogue_bitrate_mbps",
}
_UPLOAD = ("catalogue_id",)


def check_cache_sites(labels: list[str] | None, network: Network) -> None:
    if labels and not network.layout_id:
        raise fault("the labels are those of a site list: give `layout_id`", at="cache_sites")


class RentalQuery(Section):
    """One retailer's sites and caches, as query parameters."""

    model_config = ConfigDict(strict=False)

    # fmt: off
    fraction: Fraction = described(
        "Fraction rented", "What the retailer rents, from 0 to 1: of the sites or, under a lease "
        "of storage, of every cache.", units.SHARE, default=1.0, symbol="τ", published=True,
    )
    cache_size: caching.CacheSize | None = like(Cache, "size")
    cache_size_gb: caching.CacheSizeGb | None = like(Cache, "size_gb", replaces=("cache_size",))
    placement: caching.Placement = like(Cache, "placement")
    lease: caching.Lease | None = like(Scenario, "lease", published=False)
    per_gb: bool | None = described(
        "Filled for bytes", "Whether the caches are filled for the most bytes, as when money is "
        "per GB, and not for the most requests. False by default.",
    )
    videos: caching.Videos | None = like(Catalogue, "videos", unless=_UPLOAD)
    zipf_exponent: caching.ZipfExponent | None = like(Catalogue, "zipf_exponent", unless=_UPLOAD)
    catalogue_id: Identifier | None = like(Catalogue, "id")
    video_size_gb: caching.VideoSizeGb | None = like(Catalogue, "video_size_gb", replaces=())
    catalogue_bitrate_mbps: caching.Bitrate | None = like(
        Catalogue, "bitrate_mbps", when=When("catalogue_id"), unless=("video_size_gb",)
    )
    cacheable_share: caching.CacheableShare | None = like(Catalogue, "cacheable_share")
    refresh_days: caching.RefreshDays | None = like(
        Catalogue, "refresh_days", when=When("catalogue_id")
    )
    half_life_days: caching.HalfLifeDays | None = like(Catalogue, "half_life_days")
    cache_sites: caching.SiteLabels | None = like(Cache, "sites")
    # fmt: on
    _catalogue: Catalogue | None = None
    _hubs: Hubs | None = None

    @classmethod
    def about(cls, scenario: Scenario, **own: object) -> Self:
        """The query for a scenario. It keeps the catalogue's lists and any hubs, which no
        address could hold."""
        fields = {
            RENAMED.get(f"{section}.{name}", name): value
            for section in ("network", "catalogue", "cache")
            for name, value in vars(getattr(scenario, section)).items()
        }
        fields["lease"] = None if scenario.lease == "sites" else scenario.lease
        fields["per_gb"] = scenario.economics.per_gb or None
        if not scenario.catalogue.id:
            fields["catalogue_bitrate_mbps"] = None
        query = validate(cls, {n: fields[n] for n in fields if n in cls.model_fields} | own)
        query._catalogue, query._hubs = scenario.catalogue, scenario.cache.hubs
        videos = scenario.catalogue.listed_videos or None
        vars(query).update(videos=videos, zipf_exponent=scenario.catalogue.zipf_exponent)
        return query

    @property
    def catalogue(self) -> Catalogue:
        return self._catalogue or Catalogue(**self._section("catalogue", Catalogue))

    @property
    def cache(self) -> Cache:
        return Cache(**self._section("cache", Cache), hubs=self._hubs)

    def _section(self, section: str, model: type[Section]) -> dict[str, Any]:
        names = {name: RENAMED.get(f"{section}.{name}", name) for name in model.model_fields}
        return {name: vars(self)[own] for name, own in names.items() if own in vars(self)}


class CoverageQuery(Network, RentalQuery):
    """The query of GET /coverage."""

    model_config = ConfigDict(strict=False)

    distribution: bool | None = Field(
        None, description="Whether to give the distribution of SINR and SIR too. False by default."
    )

    @model_validator(mode="after")
    def _has_sites(self) -> Self:
        check_cache_sites(self.cache_sites, self)
        return self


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
