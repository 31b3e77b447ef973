"""POST /layouts: how to read a site list, and what is made of it."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from app.schemas.common import ResponseModel, Warnings, about, fault
from app.schemas.described import described
from app.schemas.uploads.files import (
    ANY_CASE,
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
    Suggestions,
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


BoxOption = Annotated[Annotated[Text, AfterValidator(_a_box)] | None, UNSET]
OrderOption = Annotated[Literal["lat_lon", "lon_lat"] | None, UNSET]
_SIBLINGS = "Columns numbered like it are read too, unless you list the columns with commas."


class LayoutOptions(FileOptions):
    """How to read a site list."""

    name: Option = described("Name", NAME)
    lat: Option = described(
        "Latitude column",
        f"The column of latitudes or northings, {COLUMN}; or one that holds both coordinates.",
    )
    lon: Option = described("Longitude column", f"The column of longitudes or eastings, {COLUMN}.")
    order: OrderOption = described(
        "Order within one field",
        "Which coordinate comes first, when one field holds both.",
        choices={"lat_lon": "Latitude first", "lon_lat": "Longitude first"},
    )
    crs: Option = described(
        "Coordinate system",
        "The coordinate system, as a code such as `EPSG:2154`; `local` or `local_km` "
        "for metres or kilometres on a plane. By default the file's own, or WGS 84 degrees.",
    )
    bbox: BoxOption = described(
        "Service area, in degrees",
        "The service area as `west,south,east,north` in WGS 84 degrees. By default, "
        "the convex hull of the sites without strays. Sites outside still serve and interfere.",
    )
    label: Option = described(
        "Column of site ids",
        f"The column of your own ids for the sites, {COLUMN}; `none` labels them by "
        "row. By default, a column with a name such as `Site ID`.",
    )
    merge_within: Annotated[Annotated[float, Field(ge=0, le=500)] | None, UNSET] = described(
        "Merge rows within, in metres",
        "Rows within this many metres of each other are one site, whatever their ids; "
        "0 merges only rows at one position. By default, rows with one site id within 50 m.",
    )
    height: Option = described(
        "Column of heights",
        f"The column of antenna heights above the ground, {COLUMN}. {_SIBLINGS}",
    )
    height_unit: Annotated[Literal["m", "ft"] | None, UNSET] = described(
        "Unit of the heights",
        "The unit of `height` where no cell or header gives it. By default, m.",
        choices={"m": "Metres", "ft": "Feet"},
    )
    power: Option = described(
        "Column of powers", f"The column of transmit powers for each sector, {COLUMN}. {_SIBLINGS}"
    )
    power_unit: Annotated[Literal["w", "dbm", "dbw"] | None, ANY_CASE, UNSET] = described(
        "Unit of the powers",
        "The unit of `power`, needed where no cell or header gives it.",
        choices={"w": "Watts", "dbm": "dBm", "dbw": "dBW"},
    )
    azimuth: Option = described(
        "Column of azimuths",
        f"The column of compass bearings, {COLUMN}. A site's distinct bearings on "
        f"one band are its sectors. {_SIBLINGS}",
    )
    traffic: Option = described(
        "Column of traffic",
        f"The column of traffic in any unit, {COLUMN}. Users then follow each site's "
        "sum, instead of being spread evenly.",
    )
    backhaul_cost: Option = described(
        "Column of backhaul costs",
        f"The column of each site's backhaul cost per GB, {COLUMN}. It is in the scenario's "
        "currency; cents and costs per TB are converted. A blank takes the scenario's cost.",
    )

    @model_validator(mode="after")
    def _units_have_columns(self) -> Self:
        for column in ("height", "power"):
            if getattr(self, f"{column}_unit") and not getattr(self, column):
                raise fault(f"name the column too, with {column}", at=f"{column}_unit")
        return self


_IF_READ = Field(exclude_if=lambda column: column is None)


class CoordinateColumns(ResponseModel):
    """The columns used, by name or, if that would not identify them, by number.

    A column that was not read is left out.
    """

    lat: Annotated[str, about("The latitudes or northings.")]
    lon: Annotated[str, about("The longitudes or eastings; the same column if one holds both.")]
    label: Annotated[str | None, about("The sites' labels."), _IF_READ] = None
    height: Annotated[str | None, about("The antenna heights."), _IF_READ] = None
    power: Annotated[str | None, about("The transmit powers."), _IF_READ] = None
    azimuth: Annotated[str | None, about("The sectors' bearings."), _IF_READ] = None
    traffic: Annotated[str | None, about("The traffic."), _IF_READ] = None
    backhaul_cost: Annotated[str | None, about("The backhaul costs."), _IF_READ] = None


class SiteRow(PreviewRow):
    """A row of a site list. A value is null if its column was not read or its cell is blank."""

    label: Annotated[str | None, about("The label of the row's site.")]
    lon: Annotated[float, about("The longitude, in WGS 84 degrees.")]
    lat: Annotated[float, about("The latitude, in WGS 84 degrees.")]
    height_m: Annotated[float | None, about("The antenna's height, in metres.")]
    power_w: Annotated[float | None, about("The transmit power, in watts.")]
    azimuth_deg: Annotated[float | None, about("The bearing; the first, if the cell has several.")]
    traffic: Annotated[float | None, about("The row's traffic.")]
    backhaul_cost_per_gb: Annotated[float | None, about("Its backhaul cost, per GB.")] = None


class BackhaulCosts(ResponseModel):
    """What `backhaul_cost` gives, in money per GB. Other sites take the scenario's cost."""

    sites: Annotated[int, about("The sites with a cost of their own.")]
    lowest: Annotated[float, about("The lowest of their costs.")]
    median: Annotated[float, about("The median of their costs.")]
    highest: Annotated[float, about("The highest of their costs.")]


class FilterValue(ResponseModel):
    value: Annotated[str, about("The value as the file has it.")]
    rows: Annotated[int, about("The rows that have it, among those that were used.")]
    where: Annotated[str, about("The `where` option that keeps those rows.")]


class ColumnFilter(ResponseModel):
    """A column by which the rows could be narrowed, such as the operator."""

    column: Annotated[str, about("The column.")]
    values: Annotated[list[FilterValue], about("Up to 30 of its values, the commonest first.")]
    distinct_values: Annotated[int, about("How many values it has in all.")]


class LayoutSummary(ResponseModel):
    sites: Annotated[int, about("The sites, inside the service area or not.")]
    sites_in_area: Annotated[int, about("The sites inside the service area.")]
    area_km2: Annotated[float, about("The size of the service area, in km².")]
    site_density: Annotated[float, about("λ: `sites_in_area` per km².")]
    bounds: Annotated[
        list[float],
        about("West, south, east and north of the sites in the area, in degrees: is it the place?"),
    ]
    crs: Annotated[str, about("The coordinate system that the file was read in.")]
    columns: Annotated[CoordinateColumns, about("The columns used.")]
    sectors: Annotated[int | None, about("The sectors that `azimuth` gives, at all sites.")] = None
    total_traffic: Annotated[float | None, about("The sum of `traffic` over all sites.")] = None
    backhaul_costs: Annotated[BackhaulCosts | None, about("The sites' own costs, if any.")] = None
    preview: list[SiteRow] = Field([], description=PREVIEW)
    suggestions: Suggestions = Field({})
    filters: list[ColumnFilter] = Field([], description="Columns worth a `where`, best first.")
    source: SourceUsed
    warnings: Warnings

    @property
    def contents(self) -> str:
        inside = f"{self.sites_in_area:,} in the service area of {self.area_km2:,.6g} km²"
        if costs := self.backhaul_costs:
            span = f"{costs.lowest:g} to {costs.highest:g} per GB"
            inside += f"; {costs.sites:,} with their own backhaul cost, {span}"
        return f"{self.sites:,} sites, {inside}"


class StoredLayout(LayoutSummary, Stored):
    """An uploaded site list."""


class LayoutPage(ResponseModel):
    """Some of the layouts."""

    items: Annotated[list[StoredLayout], about("Newest first.")]
    next_cursor: NextCursor
