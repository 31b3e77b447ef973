"""The options of an upload, and what is made of the file."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from app import limits
from app.schemas.common import RequestModel, ResponseModel, Warnings, about
from app.schemas.scenario import Retailer


def _blank_is_unset(value: object) -> object:
    return None if value == "" else value


def _printable(text: str) -> str:
    if any(character < " " or "\ud800" <= character <= "\udfff" for character in text):
        raise ValueError("control characters are not allowed")
    return text


def bbox_edges(text: str) -> list[float]:
    try:
        west, south, east, north = edges = [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError("give four numbers: west,south,east,north") from None
    if not (abs(west) <= 180 and abs(east) <= 180 and -90 <= south < north <= 90 and west != east):
        raise ValueError(
            "give west,south,east,north in degrees, with longitudes from -180 to 180, latitudes "
            "from -90 to 90, and south below north"
        )
    return edges


def _a_box(text: str) -> str:
    bbox_edges(text)
    return text


_UNSET = BeforeValidator(_blank_is_unset)
_Text = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH), AfterValidator(_printable)]
_Option = Annotated[_Text | None, _UNSET]
_COLUMN = "by name or by number from 1"
_NAME = "A label for lists. By default, the name of a multipart file."


class FileOptions(RequestModel):
    """What any upload may need. Options matter only when the file is ambiguous."""

    model_config = ConfigDict(strict=False)

    where: list[Annotated[str, Field(max_length=500)]] = Field(
        [],
        max_length=100,
        description="`Column=value`: keep only such rows, ignoring case. Repeat it to allow "
        "several values of one column, or to require values of several columns.",
    )
    sheet: _Option = Field(None, description=f"The sheet of a workbook, {_COLUMN}.")
    member: _Option = Field(None, description="The file to read in a zip archive.")
    encoding: _Option = Field(
        None, description="The encoding of text without a byte-order mark, such as `cp1250`."
    )
    decimal: Annotated[Literal["point", "comma"] | None, _UNSET] = Field(
        None, description="The decimal mark, for numbers such as 1.234 that could have either."
    )


class LayoutOptions(FileOptions):
    """How to read a site list."""

    name: _Option = Field(None, description=_NAME)
    lat: _Option = Field(
        None,
        description=f"The column of latitudes or northings, {_COLUMN}; or one that holds both "
        "coordinates.",
    )
    lon: _Option = Field(None, description=f"The column of longitudes or eastings, {_COLUMN}.")
    order: Annotated[Literal["lat_lon", "lon_lat"] | None, _UNSET] = Field(
        None, description="Which coordinate comes first, when one field holds both."
    )
    crs: _Option = Field(
        None,
        description="The coordinate system, as a code such as `EPSG:2154`; `local` or `local_km` "
        "for metres or kilometres on a plane. By default a GeoJSON file's own, or WGS 84 degrees.",
    )
    bbox: Annotated[Annotated[_Text, AfterValidator(_a_box)] | None, _UNSET] = Field(
        None,
        description="The service area as `west,south,east,north` in WGS 84 degrees. By default, "
        "the convex hull of the sites without strays. Sites outside still serve and interfere.",
    )


class RetailerOptions(FileOptions):
    """How to read a table of names and counts."""

    title: _Option = Field(None, description=f"The column of names, {_COLUMN}.")
    count: _Option = Field(
        None, description=f"The column of counts, {_COLUMN}; `rows` counts each row once."
    )


class CatalogueOptions(RetailerOptions):
    """How to read a viewing report."""

    name: _Option = Field(None, description=_NAME)
    repeats: Annotated[Literal["sum", "max", "keep"] | None, _UNSET] = Field(
        None,
        description="Rows with the same title: `sum` their counts (the default), take the `max` "
        "of running totals, or `keep` them as different videos.",
    )


class PageQuery(RequestModel):
    model_config = ConfigDict(strict=False)

    limit: int = Field(50, ge=1, le=200, description="The most items to return.")
    cursor: str | None = Field(
        None, max_length=64, description="The `next_cursor` of the previous page."
    )


class Source(ResponseModel):
    """How the file was read."""

    format: Annotated[Literal["delimited", "workbook", "json"], about("The kind of table.")]
    encoding: Annotated[str | None, about("The encoding of a text file.")]
    separator: Annotated[str | None, about("What separates the fields of a delimited file.")]
    sheet: Annotated[str | None, about("The sheet of a workbook.")]
    header_row: Annotated[int | None, about("The row that names the columns, if one does.")]
    rows: Annotated[int, about("The rows of data that passed `where`.")]


class CoordinateColumns(ResponseModel):
    """The columns used, by name or, if that would not identify them, by number."""

    lat: Annotated[str, about("The latitudes or northings.")]
    lon: Annotated[str, about("The longitudes or eastings; the same column if one holds both.")]


class CountColumns(ResponseModel):
    """The columns used, by name or, if that would not identify them, by number."""

    title: Annotated[str | None, about("The names; null if the table has none.")]
    count: Annotated[str, about("The counts; `rows` if each row counted once.")]


_Source = Annotated[Source, about("The format and the parts that were read.")]


class Stored(ResponseModel):
    id: Annotated[str, about("Use it as `layout_id`, or as a catalogue's `id`.")]
    name: Annotated[str | None, about("The label given at upload.")]
    created_at: Annotated[datetime, about("When it was uploaded.")]


class LayoutSummary(ResponseModel):
    sites: Annotated[int, about("The distinct positions, inside the service area or not.")]
    sites_in_area: Annotated[int, about("The sites inside the service area.")]
    area_km2: Annotated[float, about("The size of the service area, in km².")]
    site_density: Annotated[float, about("λ: `sites_in_area` per km².")]
    bounds: Annotated[
        list[float],
        about("West, south, east and north of the sites in the area, in degrees: is it the place?"),
    ]
    crs: Annotated[str, about("The coordinate system that the file was read in.")]
    columns: Annotated[CoordinateColumns, about("The columns used.")]
    source: _Source
    warnings: Warnings


class StoredLayout(LayoutSummary, Stored):
    """An uploaded site list."""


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
    source: _Source
    warnings: Warnings


class StoredCatalogue(CatalogueSummary, Stored):
    """An uploaded viewing report."""


class RetailerFile(ResponseModel):
    """The retailers found in a file."""

    retailers: Annotated[list[Retailer], about("In the file's order, ready for a scenario.")]
    columns: Annotated[CountColumns, about("The columns used.")]
    source: _Source
    warnings: Warnings


_NextCursor = Annotated[str | None, about("The `cursor` of the next page; null on the last.")]


class LayoutPage(ResponseModel):
    """Some of the layouts."""

    items: Annotated[list[StoredLayout], about("Newest first.")]
    next_cursor: _NextCursor


class CataloguePage(ResponseModel):
    """Some of the catalogues."""

    items: Annotated[list[StoredCatalogue], about("Newest first.")]
    next_cursor: _NextCursor
