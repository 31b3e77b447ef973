"""POST /catalogues: how to read a viewing report, and what is made of it."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.common import ResponseModel, Warnings, about
from app.schemas.retailers import CountColumns, RetailerOptions
from app.schemas.uploads import (
    NAME,
    UNSET,
    NextCursor,
    Option,
    SourceUsed,
    Stored,
)


class CatalogueOptions(RetailerOptions):
    """How to read a viewing report."""

    name: Option = Field(None, description=NAME)
    repeats: Annotated[Literal["sum", "max", "keep"] | None, UNSET] = Field(
        None,
        description="Rows with the same title: `sum` their counts (the default), take the `max` "
        "of running totals, or `keep` them as different videos.",
    )


class TopVideo(ResponseModel):
    title: Annotated[str, about("Its title, shortened if long; empty if it has none.")]
    views: Annotated[float, about("Its count.")]


class CatalogueSummary(ResponseModel):
    videos: Annotated[int, about("N: the videos, with or without views.")]
    total_views: Annotated[float, about("The sum of the counts, in the file's unit.")]
    zipf_exponent: Annotated[
        float,
        about("The β that fits best (maximum likelihood, 0 to 10). Prices use the counts instead."),
    ]
    most_viewed: Annotated[list[TopVideo], about("Up to five videos, to check the reading by.")]
    columns: Annotated[CountColumns, about("The columns used.")]
    source: SourceUsed
    warnings: Warnings


class StoredCatalogue(CatalogueSummary, Stored):
    """An uploaded viewing report."""


class CataloguePage(ResponseModel):
    """Some of the catalogues."""

    items: Annotated[list[StoredCatalogue], about("Newest first.")]
    next_cursor: NextCursor
