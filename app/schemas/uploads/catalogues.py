"""POST /catalogues: how to read a viewing report, and what is made of it."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.schemas.common import ResponseModel, Warnings, about
from app.schemas.uploads.files import (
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

_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
SizeUnit = Literal["bytes", "kb", "mb", "gb", "kib", "mib", "gib"]
DurationUnit = Literal["milliseconds", "seconds", "minutes", "hours"]


class CatalogueOptions(RetailerOptions):
    """How to read a viewing report."""

    name: Option = Field(None, description=NAME)
    repeats: Annotated[Literal["sum", "max", "keep"] | None, UNSET] = Field(
        None,
        description="Rows with the same title: `sum` their counts (the default), take the `max` "
        "of running totals, or `keep` them as different videos.",
    )
    size: Option = Field(
        None, description=f"The column of the videos' sizes, {COLUMN}; `none` reads no sizes."
    )
    duration: Option = Field(
        None, description=f"The column of the videos' run times, {COLUMN}; `none` reads none."
    )
    size_unit: Annotated[SizeUnit | None, UNSET, _ANY_CASE] = Field(
        None, description="The unit of sizes whose cells give none. A `gb` is 10⁹ bytes."
    )
    duration_unit: Annotated[DurationUnit | None, UNSET, _ANY_CASE] = Field(
        None, description="The unit of a bare number, or of the first part of a time like 2:00."
    )
    query: Annotated[Literal["drop", "keep"] | None, UNSET] = Field(
        None,
        description="The query strings of a log's paths: `drop` all but a parameter that names "
        "the video (the default), or `keep` them.",
    )
    segments: Annotated[Literal["separate", "merge"] | None, UNSET] = Field(
        None,
        description="The segments of a stream in a log: count them as `separate` videos (the "
        "default), or `merge` them into one.",
    )


class CatalogueColumns(CountColumns):
    """The columns used, by name or, if that would not identify them, by number."""

    size: Annotated[str | None, about("The sizes; null if none were stored.")] = None
    duration: Annotated[str | None, about("The run times; null if none were stored.")] = None


class VideoRow(PreviewRow):
    """A row of a report or a log, before rows of the same video are merged."""

    title: Annotated[str, about("The title or path, shortened if long; empty if it has none.")]
    views: Annotated[float, about("The count.")]
    size_gb: Annotated[float | None, about("The size, in 10⁹ bytes.")]
    duration_s: Annotated[float | None, about("The run time, in seconds.")]


class TopVideo(ResponseModel):
    title: Annotated[str, about("Its title, shortened if long; empty if it has none.")]
    views: Annotated[float, about("Its count.")]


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
    most_viewed: Annotated[list[TopVideo], about("Up to five videos, to check the reading by.")]
    preview: Annotated[list[VideoRow], about(PREVIEW)] = Field([])
    columns: Annotated[CatalogueColumns, about("The columns used.")]
    suggestions: Suggestions = Field({})
    source: SourceUsed
    warnings: Warnings


class StoredCatalogue(CatalogueSummary, Stored):
    """An uploaded viewing report."""


class CataloguePage(ResponseModel):
    """Some of the catalogues."""

    items: Annotated[list[StoredCatalogue], about("Newest first.")]
    next_cursor: NextCursor
