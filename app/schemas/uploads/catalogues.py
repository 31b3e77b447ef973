"""POST /catalogues: how to read a viewing report, and what is made of it."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.common import ResponseModel, Warnings, about
from app.schemas.described import described
from app.schemas.uploads.files import (
    ANY_CASE,
    COLUMN,
    NAME,
    PREVIEW,
    UNSET,
    NextCursor,
    Option,
    PreviewRow,
    SourceUsed,
    Stored,
    Suggestions,
)
from app.schemas.uploads.retailers import CountColumns, RetailerOptions

SizeUnit = Literal["bytes", "kb", "mb", "gb", "kib", "mib", "gib"]
DurationUnit = Literal["milliseconds", "seconds", "minutes", "hours"]


class CatalogueOptions(RetailerOptions):
    """How to read a viewing report."""

    name: Option = described("Name", NAME)
    repeats: Annotated[Literal["sum", "max", "keep"] | None, UNSET] = described(
        "Rows with the same title",
        "Rows with the same title: `sum` their counts (the default), take the `max` "
        "of running totals, or `keep` them as different videos.",
        choices={"sum": "Add them up", "max": "Take the largest", "keep": "Keep them apart"},
    )
    size: Option = described(
        "Column of sizes", f"The column of the videos' sizes, {COLUMN}; `none` reads no sizes."
    )
    duration: Option = described(
        "Column of run times", f"The column of the videos' run times, {COLUMN}; `none` reads none."
    )
    size_unit: Annotated[SizeUnit | None, UNSET, ANY_CASE] = described(
        "Unit of the sizes", "The unit of sizes whose cells give none. A `gb` is 10⁹ bytes."
    )
    duration_unit: Annotated[DurationUnit | None, UNSET, ANY_CASE] = described(
        "Unit of the run times",
        "The unit of a bare number, or of the first part of a time like 2:00.",
    )
    query: Annotated[Literal["drop", "keep"] | None, UNSET] = described(
        "Query strings in a log",
        "The query strings of a log's paths: `drop` all but a parameter that names "
        "the video (the default), or `keep` them.",
    )
    segments: Annotated[Literal["separate", "merge"] | None, UNSET] = described(
        "Segments in a log",
        "The segments of a stream in a log: count them as `separate` videos (the "
        "default), or `merge` them into one.",
    )
    date: Option = described(
        "Column of dates",
        f"The column of the dates or times of viewing, {COLUMN}; `none` keeps no history.",
    )
    date_order: Annotated[Literal["day_first", "month_first", "year_first"] | None, UNSET] = (
        described(
            "Order in the dates",
            "Whether 03/04/25 has the day, month or year first, if the column leaves doubt.",
            choices={
                "day_first": "Day first",
                "month_first": "Month first",
                "year_first": "Year first",
            },
        )
    )


class CatalogueColumns(CountColumns):
    """The columns used, by name or, if that would not identify them, by number."""

    size: Annotated[str | None, about("The sizes; null if none were stored.")] = None
    duration: Annotated[str | None, about("The run times; null if none were stored.")] = None
    date: Annotated[str | None, about("The dates; null if no history was stored.")] = None


class VideoRow(PreviewRow):
    """A row of a report or a log, before rows of the same video are merged."""

    title: Annotated[str, about("The title or path, shortened if long; empty if it has none.")]
    views: Annotated[float, about("The count.")]
    size_gb: Annotated[float | None, about("The size, in 10⁹ bytes.")]
    duration_s: Annotated[float | None, about("The run time, in seconds.")]
    date: Annotated[str | None, about("The day, as YYYY-MM-DD in UTC; null without one.")] = None


class TopVideo(ResponseModel):
    title: Annotated[str, about("Its title, shortened if long; empty if it has none.")]
    views: Annotated[float, about("Its count.")]


class HistoryKept(ResponseModel):
    """When the views took place."""

    days: Annotated[int, about("The days that the rows cover, a month counting as 30.")]
    period_days: Annotated[
        int, about("The days that one row covers: 1 in a log or a daily export, 7, 30 and so on.")
    ]
    is_request_log: Annotated[bool, about("Whether the order of single requests is known.")]
    top_titles: Annotated[
        int | None, about("The most titles that a period lists, if only the most watched are.")
    ] = None


class CatalogueSummary(ResponseModel):
    videos: Annotated[int, about("N: the videos, with or without views.")]
    total_views: Annotated[float, about("The sum of the counts, in the file's unit.")]
    total_size_gb: Annotated[float | None, about("All videos together, if sizes were read.")] = None
    total_duration_hours: Annotated[
        float | None, about("All videos end to end, if run times were read.")
    ] = None
    zipf_exponent: Annotated[
        float,
        about("The β that fits best (maximum likelihood, 0 to 10). Prices use the counts instead."),
    ]
    first_day: Annotated[
        str | None, about("The earliest date, as YYYY-MM-DD in UTC; null if it is undated.")
    ] = None
    last_day: Annotated[str | None, about("The latest date, likewise.")] = None
    history: Annotated[HistoryKept | None, about("Null if it is undated.")] = None
    most_viewed: Annotated[list[TopVideo], about("Up to five videos, to check the reading by.")]
    preview: Annotated[list[VideoRow], about(PREVIEW)] = Field([])
    columns: Annotated[CatalogueColumns, about("The columns used.")]
    suggestions: Suggestions = Field({})
    source: SourceUsed
    warnings: Warnings

    @property
    def contents(self) -> str:
        dates = f", {self.first_day} to {self.last_day}" if self.history else ""
        return f"{self.videos:,} videos, total {self.total_views:,.15g}{dates}"


class StoredCatalogue(CatalogueSummary, Stored):
    """An uploaded viewing report."""


class CataloguePage(ResponseModel):
    """Some of the catalogues."""

    items: Annotated[list[StoredCatalogue], about("Newest first.")]
    next_cursor: NextCursor
