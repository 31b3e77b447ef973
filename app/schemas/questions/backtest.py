"""POST /backtest: what caches that knew only the past would have served."""

from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from app import limits
from app.schemas import units
from app.schemas.common import Warnings, about, fault
from app.schemas.described import Section, described, like
from app.schemas.scenario.caching import (
    CacheSize,
    CacheSizeGb,
    Catalogue,
    HalfLifeDays,
    RefreshDays,
)

USUAL_REFRESH_DAYS = 7
_SOME = Field(min_length=1, max_length=limits.MAX_BACKTEST_SIZES, fail_fast=True)
_Bytes = Annotated[float | None, about("The same by bytes; null if the sizes are unknown.")]


class DatedCatalogue(Catalogue):
    """A scenario's catalogue, with the `id` of an upload that has dates. Its `turnover` may
    stay in it: a backtest measures its own."""

    # fmt: off
    refresh_days: RefreshDays | None = like(
        Catalogue, "refresh_days", hint="", meaning="The days between refills. By default "
        f"{USUAL_REFRESH_DAYS}, or a report's own period if that is longer.",
    )
    half_life_days: HalfLifeDays | None = like(Catalogue, "half_life_days", when=None)
    # fmt: on

    def _check_given(self, names: set[str]) -> None:
        if "id" not in names:
            raise fault("a backtest needs dates, which only an upload has: give its `id`", at="id")


class BacktestRequest(Section):
    """A dated upload, and the sizes of the caches to try on it."""

    catalogue: Annotated[DatedCatalogue, about("The videos, and how the caches are refilled.")]
    # fmt: off
    cache_sizes: Annotated[list[CacheSize], _SOME] | None = described(
        "Cache sizes", "The size of each cache to try. By default, about 20 sizes up to the whole "
        "catalogue, in GB if the videos' sizes are known.", units.VIDEOS,
    )
    cache_sizes_gb: Annotated[list[CacheSizeGb], _SOME] | None = described(
        "Cache sizes", "The size of each cache to try. The catalogue then needs sizes or run "
        "times.", units.GB, replaces=("cache_sizes",),
    )
    # fmt: on


class BacktestRow(TypedDict):
    """One cache, which holds the videos with the most views first, and a part of the last."""

    cache_size: Annotated[float | None, about("The cache in videos; null if it is in GB.")]
    cache_size_gb: Annotated[float | None, about("The cache in GB; null if it is in videos.")]
    in_hindsight: Annotated[
        float, about("The hit probability that the totals of all the whole periods claim.")
    ]
    achieved: Annotated[
        float, about("The share of the judged periods' views that the refilled cache served.")
    ]
    turnover: Annotated[
        float, about("The refilled cache's new content in 30 days, over its size and in its unit.")
    ]
    lru: Annotated[
        float | None,
        about(
            "The share of the judged periods' requests that a cache of the most recently "
            "requested videos served; null without a request log."
        ),
    ]
    byte_in_hindsight: _Bytes
    byte_achieved: _Bytes
    byte_turnover: Annotated[
        float | None,
        about(
            "The same by bytes: a cache in videos has the GB that it holds in the end. Null if the "
            "sizes are unknown."
        ),
    ]
    byte_lru: _Bytes


class Backtest(TypedDict):
    """Hits in hindsight, beside those of caches that knew only the past."""

    refresh_days: Annotated[int, about("R: the days between refills.")]
    half_life_days: Annotated[float, about("H: the days in which a view loses half its weight.")]
    periods: Annotated[int, about("The whole periods of R days in the history.")]
    judged_periods: Annotated[int, about("The later half, in which hits are counted.")]
    cacheable_share: Annotated[
        float,
        about(
            "The share of the judged views that went to videos seen in an earlier period: the most "
            "that any refilled cache could serve. `catalogue.refresh_days` applies it by itself, "
            "so do not state it again. Like every share here, it is multiplied by the "
            "catalogue's own `cacheable_share`."
        ),
    ]
    byte_cacheable_share: _Bytes
    rows: Annotated[list[BacktestRow], about("One for each size, in the order asked.")]
    inputs: Annotated[dict[str, Any], about("The request as it was understood.")]
    warnings: Warnings
