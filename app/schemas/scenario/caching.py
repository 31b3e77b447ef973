"""The sections of a scenario that say what there is to cache, and how much room there is."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app import limits
from app.schemas.common import WHOLE, Identifier, RequestModel, fault

DEFAULT_BITRATE_MBPS = 5.0
SIZE_FIELDS = "sizes_gb", "video_size_gb", "durations_s", "video_duration_s"
LIST_FIELDS = "views", "sizes_gb", "durations_s"

Placement = Literal["uniform", "popularity"]
Lease = Literal["sites", "storage"]

CacheSize = Annotated[float, Field(ge=1, le=limits.MAX_CACHE_SIZE)]
CacheSizeGb = Annotated[float, Field(ge=1e-6, le=limits.MAX_CACHE_SIZE)]
VideoSizeGb = Annotated[float, Field(ge=1e-9, le=1e6)]
Duration = Annotated[float, Field(ge=1e-3, le=1e8)]
Bitrate = Annotated[float, Field(ge=1e-3, le=1e5)]
Videos = Annotated[int, Field(ge=1, le=limits.MAX_VIDEOS), WHOLE]
ZipfExponent = Annotated[float, Field(ge=0, le=10)]
_ONE_EACH = Field(min_length=1, max_length=limits.MAX_VIDEOS, fail_fast=True)

VIDEOS = "N: the number of videos. 500 unless the catalogue is given in another way."
ZIPF_EXPONENT = (
    "β: the n-th most popular video is requested in proportion to n^−β; 0.8 by default. "
    "Under `uniform` placement popularity has no effect on any result."
)
VIDEO_SIZE_GB = "The size of every video, in GB (10⁹ bytes). It overrides an upload's sizes."
BITRATE = (
    "Turns durations into sizes, in Mbit/s. By default the network's `bitrate_mbps`, or else "
    f"{DEFAULT_BITRATE_MBPS:g}."
)
CACHE_SIZE = (
    "Q: the videos that each site has room for. It need not divide the catalogue or be whole; "
    "a size above N acts as N, unless retailers share it under a `storage` lease."
)
CACHE_SIZE_GB = (
    "Each site's storage in GB (2 TB is 2000), in place of a size in videos. The catalogues "
    "then need sizes or durations."
)
PLACEMENT = (
    "How a retailer fills its caches. `uniform` (the paper): every video is equally likely to be "
    "held, so popularity has no effect on any result. `popularity`: so as to get the most hits."
)
LEASE = (
    "What a retailer's fraction is of. `sites` (the paper): that fraction of the sites, each with "
    "its whole cache. `storage`: that fraction of the cache at every site. Either way, prices are "
    "per site per month for a whole cache."
)


class Catalogue(RequestModel):
    """The videos and their popularity: a Zipf law, a list of `views`, or an upload's `id`."""

    videos: Videos | None = Field(None, description=VIDEOS)
    zipf_exponent: ZipfExponent | None = Field(None, description=ZIPF_EXPONENT)
    views: Annotated[list[Annotated[float, Field(ge=0)]], _ONE_EACH] | None = Field(
        None,
        description="One count for each video, in any order and on any scale; t_n is in "
        "proportion to it. Zeros and ties are allowed.",
    )
    id: Identifier | None = Field(None, description="The `id` of an uploaded viewing report.")
    sizes_gb: Annotated[list[VideoSizeGb], _ONE_EACH] | None = Field(
        None,
        description="Each video's size in GB (10⁹ bytes), in the order of the views or the "
        "upload; under a Zipf law, the most popular first.",
    )
    video_size_gb: VideoSizeGb | None = Field(None, description=VIDEO_SIZE_GB)
    durations_s: Annotated[list[Duration], _ONE_EACH] | None = Field(
        None, description="Each video's run time in seconds, in place of `sizes_gb`."
    )
    video_duration_s: Duration | None = Field(
        None, description="The run time of every video in seconds, in place of `video_size_gb`."
    )
    bitrate_mbps: Bitrate | None = Field(None, description=BITRATE)

    @property
    def has_sizes(self) -> bool:
        """Whether the request itself gives sizes or durations; an upload may have its own."""
        return bool(
            self.sizes_gb or self.video_size_gb or self.durations_s or self.video_duration_s
        )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._at_most_one(*SIZE_FIELDS)
        each = self.sizes_gb or self.durations_s
        if self.views is None and self.id is None:
            self._fill("videos", self.videos or (len(each) if each else 500))
            self._fill("zipf_exponent", 0.8 if self.zipf_exponent is None else self.zipf_exponent)
        else:
            self._at_most_one("videos", "views", "id")
            self._at_most_one("zipf_exponent", "views", "id")
        if self.views is not None and not any(self.views):
            raise fault("at least one video must have views", at="views")
        videos = self.videos or len(self.views or ())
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


class Cache(RequestModel):
    """The storage at each site."""

    size: CacheSize | None = Field(500.0, description=CACHE_SIZE)
    size_gb: CacheSizeGb | None = Field(None, description=CACHE_SIZE_GB)
    placement: Placement = Field("uniform", description=PLACEMENT)

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.size_gb is None:
            self._fill("size", self.size or 500.0)
        elif "size" in self.model_fields_set:
            self._at_most_one("size", "size_gb")
        else:
            self._fill("size", None)
        return self
