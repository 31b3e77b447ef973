"""From a request's catalogue and cache to what the placement layer works on."""

from typing import NamedTuple

import numpy as np

from app.codes import Fault
from app.core import Caching, Popularity
from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.schemas.scenario.caching import (
    DEFAULT_BITRATE_MBPS,
    Cache,
    Catalogue,
    Lease,
    length_mismatch,
)
from app.services.context import Context
from app.services.scenario.refills import Refilled, refilled
from app.services.uploads.stored_catalogues import load_catalogue

_GB_PER_MEGABIT = 1e6 / 8 / 1e9


class Videos(NamedTuple):
    """A catalogue with its stored data loaded and its sizes worked out."""

    catalogue: Catalogue
    popularity: Popularity
    assumed_bitrate: bool = False
    """Whether durations became sizes at a bitrate that the request did not give."""
    refilled: Refilled | None = None
    """With `refresh_days`, where the popularity came from."""
    top_titles: int | None = None
    """How many titles each period of an upload lists, if only the most watched."""


def resolve_videos(
    ctx: Context, catalogue: Catalogue, network_bitrate_mbps: float | None = None
) -> Videos:
    sizes: Floats | list[float] | float | None = catalogue.sizes_gb or catalogue.video_size_gb
    seconds: Floats | list[float] | float | None
    seconds = catalogue.durations_s or catalogue.video_duration_s
    share, past, top = catalogue.cacheable_share, None, None
    if catalogue.videos is not None:
        popularity = Popularity(catalogue.videos, catalogue.zipf_exponent or 0.0)
    elif catalogue.views is not None:
        popularity = Popularity.from_views(catalogue.views)
    else:
        stored = load_catalogue(ctx, str(catalogue.id))
        _check_against_upload(catalogue, stored.views.size, stored.durations_s is not None)
        views, top = stored.views, stored.top_titles
        if catalogue.refresh_days:
            past = refilled(ctx, catalogue, views.size)
            views = past.forecast.by_video
            share = (share or 1.0) * min(float(views.sum()), 1.0)
        popularity = Popularity.from_views(views)
        if not catalogue.has_sizes:
            # A bitrate in the request asks for the durations, even beside stored sizes.
            sizes, seconds = None if catalogue.bitrate_mbps else stored.sizes_gb, stored.durations_s
    if share is not None:
        popularity = popularity.with_cacheable_share(share)

    is_assumed = False
    if sizes is None and seconds is not None:
        bitrate = catalogue.bitrate_mbps or network_bitrate_mbps
        is_assumed = bitrate is None
        sizes = np.asarray(seconds) * ((bitrate or DEFAULT_BITRATE_MBPS) * _GB_PER_MEGABIT)
    if sizes is not None:
        popularity = popularity.with_sizes(sizes)
    return Videos(catalogue, popularity, is_assumed, past, top)


def caching_of(
    videos: Videos, cache: Cache, lease: Lease = "sites", per_gb: bool = False
) -> Caching:
    if cache.size is not None:
        return Caching(videos.popularity, cache.placement, cache.size, False, lease, per_gb)
    if videos.popularity.sizes is None:
        advice = "the cache's size in videos"
        if videos.catalogue.id:
            advice = "upload the report with a column of sizes or durations"
        raise InvalidInputError(
            f"A cache in GB needs the size of the videos. Give `video_size_gb`, or {advice}.",
            code=Fault.sizes_needed,
            pointer="/catalogue",
        )
    return Caching(videos.popularity, cache.placement, cache.size_gb or 0.0, True, lease, per_gb)


def _check_against_upload(catalogue: Catalogue, videos: int, timed: bool) -> None:
    for name in ("sizes_gb", "durations_s"):
        if (each := getattr(catalogue, name)) and len(each) != videos:
            raise InvalidInputError(
                length_mismatch(videos, len(each)), pointer=f"/catalogue/{name}"
            )
    if catalogue.bitrate_mbps and not (timed or catalogue.has_sizes):
        raise InvalidInputError(
            "A bitrate only turns durations into sizes, and this upload has no durations. "
            "Give `video_size_gb` in its place, or `video_duration_s` beside it.",
            pointer="/catalogue/bitrate_mbps",
        )
