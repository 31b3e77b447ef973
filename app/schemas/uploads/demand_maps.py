"""POST /demand-maps: how to read a map of the users, what is made of it, and how it was used."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from app.schemas.common import ResponseModel, Warnings, about
from app.schemas.described import described, like
from app.schemas.uploads.files import (
    COLUMN,
    NAME,
    PREVIEW,
    UNSET,
    FileOptions,
    NextCursor,
    Option,
    PreviewRow,
    SourceUsed,
    Stored,
)
from app.schemas.uploads.layouts import BoxOption, LayoutOptions, OrderOption

MapKind = Literal["points", "polygons", "raster"]
Values = Literal["count", "density"]


class DemandMapOptions(FileOptions):
    """How to read a demand map."""

    name: Option = described("Name", NAME)
    count: Option = described(
        "Column of weights",
        f"The column of weights, such as people or traffic, {COLUMN}; or `rows`, to "
        "give every row the weight 1.",
    )
    values: Annotated[Values | None, UNSET] = described(
        "The numbers are",
        "What the cells of a GeoTIFF or the weights of polygons hold: a `count` for "
        "the whole cell or polygon, or a `density` per km².",
        choices={"count": "A count for each cell or polygon", "density": "A density per km²"},
    )
    band: Annotated[Annotated[int, Field(ge=1, le=65_535)] | None, UNSET] = described(
        "Band of a GeoTIFF", "The band of a GeoTIFF that has several, from 1."
    )
    nodata: Annotated[float | None, UNSET] = described(
        "Value for no data", "A value that stands for no data, such as -9999, if the file omits it."
    )
    shape: Option = described(
        "Column of polygons", f"The column of polygons, as WKT, GeoJSON or hex WKB, {COLUMN}."
    )
    lat: Option = described(
        "Latitude column",
        f"For points, the column of latitudes or northings, {COLUMN}; or one that "
        "holds both coordinates.",
    )
    lon: Option = described("Longitude column", f"The column of longitudes or eastings, {COLUMN}.")
    order: OrderOption = like(LayoutOptions, "order")
    crs: Option = described(
        "Coordinate system",
        "The coordinate system, as a code such as `EPSG:2154`; `local` or `local_km` "
        "for a layout that was uploaded so. By default the file's own, or WGS 84 degrees.",
    )
    bbox: BoxOption = described(
        "Part to keep, in degrees",
        "Keep only the points, polygons or cells that touch `west,south,east,north`, "
        "in WGS 84 degrees. It brings a map of a continent within the limits.",
    )


class DemandColumns(ResponseModel):
    """The columns used, by name or, if that would not identify them, by number."""

    count: Annotated[str | None, about("The weights; null if each row counts as 1.")] = None
    shape: Annotated[str | None, about("The polygons.")] = None
    lat: Annotated[str | None, about("The latitudes or northings of points.")] = None
    lon: Annotated[str | None, about("The longitudes or eastings of points.")] = None


class DemandRow(PreviewRow):
    """A point, a polygon, or a cell of a raster with its row counted from 1."""

    lon: Annotated[float, about("The longitude of the point, or of a point within the shape.")]
    lat: Annotated[float, about("Its latitude.")]
    count: Annotated[float, about("Its weight; for a density, that times its area.")]
    area_km2: Annotated[float | None, about("The size of a polygon or a cell.")]


class DemandMapSummary(ResponseModel):
    kind: Annotated[MapKind, about("What the map is made of.")]
    total: Annotated[float, about("The sum of the weights, in the file's unit: is it plausible?")]
    features: Annotated[int, about("The points, polygons or cells that have a value, even 0.")]
    area_km2: Annotated[float | None, about("The size of those polygons or cells together.")]
    values: Annotated[Values, about("How the numbers were read.")]
    bounds: Annotated[
        list[float], about("West, south, east and north of the map, in degrees: is it the place?")
    ]
    crs: Annotated[str, about("The coordinate system that the file was read in.")]
    columns: Annotated[DemandColumns, about("The columns used; all null for a raster.")]
    preview: Annotated[list[DemandRow], about(PREVIEW)]
    suggestions: Annotated[
        dict[str, list[str]], about("For an option that was not set, other values to consider.")
    ]
    source: SourceUsed
    warnings: Warnings

    @property
    def contents(self) -> str:
        parts = "cells" if self.kind == "raster" else self.kind
        return f"{self.features:,} {parts}, total {self.total:,.10g}"


class StoredDemandMap(DemandMapSummary, Stored):
    """An uploaded map of where the users are."""

    id: Annotated[str, about("Use it as `network.demand_map_id`.")]


class DemandMapPage(ResponseModel):
    """Some of the demand maps."""

    items: Annotated[list[StoredDemandMap], about("Newest first.")]
    next_cursor: NextCursor


class UsersUsed(TypedDict):
    """Where the users were placed, when they are not spread evenly."""

    source: Annotated[
        Literal["demand_map", "traffic"], about("A demand map, or the traffic of each site.")
    ]
    demand_map_id: Annotated[str | None, about("The map's id; null for traffic.")]
    share_in_area: Annotated[
        float, about("The share of the map's total, or of the traffic, in the service area.")
    ]
    area_covered: Annotated[
        float,
        about("The share of the service area that the map has data for, or that has traffic."),
    ]
