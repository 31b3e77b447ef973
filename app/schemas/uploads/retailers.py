"""POST /retailers: how to read a table of names and counts, and what is made of it."""

from typing import Annotated

from app.schemas.common import ResponseModel, Warnings, about
from app.schemas.described import described
from app.schemas.scenario.retailers import Retailer
from app.schemas.uploads.files import COLUMN, FileOptions, Option, PreviewRow, SourceUsed


class RetailerOptions(FileOptions):
    """How to read a table of names and counts."""

    title: Option = described("Column of names", f"The column of names, {COLUMN}.")
    count: Option = described(
        "Column of counts", f"The column of counts, {COLUMN}; `rows` counts each row once."
    )


class CountColumns(ResponseModel):
    """The columns used, by name or, if that would not identify them, by number."""

    title: Annotated[str | None, about("The names; null if the table has none.")]
    count: Annotated[str, about("The counts; `rows` if each row counted once.")]


class RetailerRow(PreviewRow):
    """A row of the list, before rows of the same name are added up."""

    name: Annotated[str, about("The name, shortened if long.")]
    share: Annotated[float, about("The count.")]


class RetailerFile(ResponseModel):
    """The retailers found in a file."""

    retailers: Annotated[list[Retailer], about("In the file's order, ready for a scenario.")]
    preview: Annotated[list[RetailerRow], about("The first rows as they were understood.")]
    columns: Annotated[CountColumns, about("The columns used.")]
    source: SourceUsed
    warnings: Warnings

    @property
    def contents(self) -> str:
        return f"{len(self.retailers):,} retailers"
