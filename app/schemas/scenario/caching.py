"""The sections of a scenario that say what there is to cache, and how much room there is."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from app import limits
from app.schemas import units
from app.schemas.common import WHOLE, Identifier, fault
from app.schemas.described import Section, When, described
from app.wording import quoted

DEFAULT_BITRATE_MBPS = 5.0
LIST_FIELDS = "views", "sizes_gb", "durations_s"

Placement = Literal["uniform", "popularity"]
Lease = Literal["sites", "storage"]


def _some_sites(labels: list[str]) -> list[str]:
    if not labels:
        raise fault("name at least one site, or leave it out for a cache at every site", at="")
    if len(set(labels)) < len(labels):
        first: dict[str, int] = {}
        index = next(at for at, label in enumerate(labels) if first.setdefault(label, at) != at)
        raise fault(f"the site {quoted(labels[index])} is named twice", at=str(index))
    return labels


CacheSize = Annotated[float, Field(ge=1, le=limits.MAX_CACHE_SIZE)]
CacheSizeGb = Annotated[float, Field(ge=1e-6, le=limits.MAX_CACHE_SIZE)]
VideoSizeGb = Annotated[float, Field(ge=1e-9, le=1e6)]
Duration = Annotated[float, Field(ge=1e-3, le=1e8)]
Bitrate = Annotated[float, Field(ge=1e-3, le=1e5)]
Videos = Annotated[int, Field(ge=1, le=limits.MAX_VIDEOS), WHOLE]
CacheableShare = Annotated[float, Field(ge=1e-6, le=1)]
RefreshDays = Annotated[int, Field(ge=1, le=limits.MAX_HISTORY_DAYS // 4), WHOLE]
HalfLifeDays = Annotated[float, Field(ge=0.1, le=1e6)]
SiteLabels = Annotated[
    list[str], Field(max_length=limits.MAX_SITES, fail_fast=True), AfterValidator(_some_sites)
]
ZipfExponent = Annotated[float, Field(ge=0, le=10)]
_ONE_EACH = Field(min_length=1, max_length=limits.MAX_VIDEOS, fail_fast=True)
_LISTED = "views", "id"


class Catalogue(Section):
    """The videos and their popularity: a Zipf law, a list of `views`, or an upload's `id`."""

    # fmt: off
    videos: Videos | None = described(
        "Catalogue size", "The number of videos. A list of sizes or run times sets it too.",
        units.VIDEOS, default=500, unless=_LISTED, symbol="N", echoed=True,
    )
    zipf_exponent: ZipfExponent | None = described(
        "Viewing concentration", "The n-th most popular video is requested in proportion to n^−β. "
        "Under uniform placement popularity has no effect on any result.",
        default=0.8, unless=_LISTED, symbol="β", echoed=True,
        hint="0 is equal views. It counts only when caches are filled by popularity.",
    )
    views: Annotated[list[Annotated[float, Field(ge=0)]], _ONE_EACH] | None = described(
        "View counts", "One count for each video, in any order and on any scale; t_n is in "
        "proportion to it. Zeros and ties are allowed.", unless=("id",),
    )
    id: Identifier | None = described("Viewing report", "The `id` of an uploaded viewing report.")
    sizes_gb: Annotated[list[VideoSizeGb], _ONE_EACH] | None = described(
        "Sizes of the videos", "One for each video, in the order of the views or the upload; under "
        "a Zipf law, the most popular first.", units.GB,
    )
    video_size_gb: VideoSizeGb | None = described(
        "Size of a video", "The size of every video; a GB is 10⁹ bytes. It overrides an upload's "
        "sizes.", units.GB, replaces=("sizes_gb",),
    )
    durations_s: Annotated[list[Duration], _ONE_EACH] | None = described(
        "Run times of the videos", "One for each video.", units.SECONDS,
        replaces=("sizes_gb", "video_size_gb"),
    )
    video_duration_s: Duration | None = described(
        "Run time of a video", "The run time of every video.", units.SECONDS,
        replaces=("sizes_gb", "video_size_gb", "durations_s"),
    )
    bitrate_mbps: Bitrate | None = described(
        "Bit rate of the files", "It turns run times into sizes. By default the network's bit "
        f"rate, or else {DEFAULT_BITRATE_MBPS:g}.", units.MBPS,
        unless=("sizes_gb", "video_size_gb"), hint="It turns run times into sizes.",
    )
    cacheable_share: CacheableShare | None = described(
        "Demand that can be cached", "The share of the demand that a cache can serve at all: "
        "neither live nor brand new. It multiplies every hit probability.", units.SHARE,
        default=1.0, hint="Leave out live and brand-new video.",
    )
    turnover: float | None = described(
        "Turnover", "How many times in 30 days a retailer's rented space is written anew, over the "
        "operator's backhaul. It is 0 for a cache that only keeps what users have fetched. Above 0 "
        "it needs `cache.size_gb` and money per GB.", units.Unit("times a month"),
        default=0.0, ge=0, le=1000, hint="How often the rented space is written anew.",
    )
    refresh_days: RefreshDays | None = described(
        "Refilled every", "Prices a cache that is refilled at this interval from what was watched "
        "before, where the default is one that knows what will be watched. The upload needs dates.",
        units.DAYS, when=When("id"), symbol="R", hint="Blank fills the caches with hindsight.",
    )
    half_life_days: HalfLifeDays | None = described(
        "Half-life of a view", "The age at which a view counts half, when a refill ranks the "
        "videos.", units.DAYS._replace(is_whole=False), default=14.0, when=When("refresh_days"),
        symbol="H", echoed=True, hint="Shorter follows trends sooner, and rewrites more.",
    )
    # fmt: on

    @property
    def listed_videos(self) -> int:
        """0 for an upload, whose length the request does not tell."""
        return self.videos or len(self.views or ())

    @property
    def has_sizes(self) -> bool:
        """Whether the request itself gives sizes or durations; an upload may have its own."""
        return bool(
            self.sizes_gb or self.video_size_gb or self.durations_s or self.video_duration_s
        )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        each = self.sizes_gb or self.durations_s
        if each and self.videos and "videos" not in self.model_fields_set:
            self._fill("videos", len(each))
        if self.views is not None and not any(self.views):
            raise fault("at least one video must have views", at="views")
        videos = self.listed_videos
        if each and videos and len(each) != videos:
            name = "sizes_gb" if self.sizes_gb else "durations_s"
            raise fault(length_mismatch(videos, len(each)), at=name)
        timed = self.durations_s or self.video_duration_s or (self.id and not self.has_sizes)
        if self.bitrate_mbps is not None and not timed:
            message = "it only turns durations into sizes, and this catalogue has no durations"
            raise fault(message, at="bitrate_mbps")
        return self


def length_mismatch(videos: int, entries: int) -> str:
    return f"the catalogue has {videos:,} videos but this list has {entries:,}; give one for each"


class Hubs(Section):
    """Equal caches at the points where the sites' backhaul comes together."""

    # fmt: off
    count: Annotated[int, Field(ge=1, le=limits.MAX_SITES), WHOLE] = described(
        "Number of hubs", "How many hubs have a cache. All the area's traffic passes through them.",
        units.Unit("hubs", is_whole=True), default=...,
    )
    saving_share: float = described(
        "Backhaul saved at a hub", "The share of the backhaul cost that a hit at a hub saves: the "
        "part that lies beyond the hub.", units.SHARE, default=..., ge=0, le=1,
        hint="The link from the hub to the site is still paid for.",
    )
    # fmt: on


class Cache(Section):
    """The caches: their size, their contents and where they are."""

    # fmt: off
    size: CacheSize | None = described(
        "Cache size", "The videos that each site has room for. It need not divide the catalogue or "
        "be whole; a size above N acts as N, unless retailers share it under a lease of storage.",
        units.VIDEOS.per("site"), default=500.0, symbol="Q", published=True,
    )
    size_gb: CacheSizeGb | None = described(
        "Cache size", "Each site's storage; 2 TB is 2000. The catalogues then need sizes or run "
        "times.", units.GB.per("site"), replaces=("size",), symbol="Q",
    )
    placement: Placement = described(
        "Caches are filled", "`uniform` (the paper): every video is equally likely to be held, so "
        "popularity has no effect on any result. `popularity`: so as to get the most hits.",
        default="uniform", published=True,
        choices={"uniform": "Uniformly, with any videos", "popularity": "By popularity"},
    )
    sites: SiteLabels | None = described(
        "Sites with a cache", "The labels of the layout's sites that have a cache; by default all "
        "in its area. The others still serve and interfere. Fractions and prices refer to the "
        "sites with a cache.",
    )
    hubs: Hubs | None = described(
        "Caches at hubs", "Caches at aggregation points, and none at the sites. Every request "
        "reaches its hub's cache, and a price is for one hub's cache. It needs a layout or "
        "`area_km2`.", replaces=("sites",),
    )
    # fmt: on
