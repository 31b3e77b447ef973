"""POST /layouts: how to read a site list, and what is made of it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from app.schemas.common import ResponseModel, Warnings, about
from app.schemas.uploads import (
    COLUMN,
    NAME,
    UNSET,
    FileOptions,
    NextCursor,
    Option,
    SourceUsed,
    Stored,
    Text,
)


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


class LayoutOptions(FileOptions):
    """How to read a site list."""

    name: Option = Field(None, description=NAME)
    lat: Option = Field(
        None,
        description=f"The column of latitudes or northings, {COLUMN}; or one that holds both "
        "coordinates.",
    )
    lon: Option = Field(None, description=f"The column of longitudes or eastings, {COLUMN}.")
    order: Annotated[Literal["lat_lon", "lon_lat"] | None, UNSET] = Field(
        None, description="Which coordinate comes first, when one field holds both."
    )
    crs: Option = Field(
        None,
        description="The coordinate system, as a code such as `EPSG:2154`; `local` or `local_km` "
        "for metres or kilometres on a plane. By default a GeoJSON file's own, or WGS 84 degrees.",
    )
    bbox: Annotated[Annotated[Text, AfterValidator(_a_box)] | None, UNSET] = Field(
        None,
        description="The service area as `west,south,east,north` in WGS 84 degrees. By default, "
        "the convex hull of the sites without strays. Sites outside still serve and interfere.",
    )


class CoordinateColumns(ResponseModel):
    """The columns used, by name or, if that would not identify them, by number."""

    lat: Annotated[str, about("The latitudes or northings.")]
    lon: Annotated[str, about("The longitudes or eastings; the same column if one holds both.")]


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
    source: SourceUsed
    warnings: Warnings


class StoredLayout(LayoutSummary, Stored):
    """An uploaded site list."""


class LayoutPage(ResponseModel):
    """Some of the layouts."""

    items: Annotated[list[StoredLayout], about("Newest first.")]
    next_cursor: NextCursor
