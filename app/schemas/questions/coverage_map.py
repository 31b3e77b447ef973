"""A layout's hit probability from place to place."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field
from typing_extensions import TypedDict

from app.errors import InvalidInputError
from app.schemas.common import Identifier, Warnings, about
from app.schemas.described import like
from app.schemas.questions.accounts import ByteHits
from app.schemas.questions.coverage import RentalQuery
from app.schemas.questions.sites_used import LayoutUsed
from app.schemas.scenario.network import Network
from app.schemas.scenario.radio import RadioSetting
from app.schemas.scenario.scenario import Scenario


class CoverageMapQuery(RadioSetting, RentalQuery):
    """The query of GET /layouts/{id}/coverage-map."""

    model_config = ConfigDict(strict=False)

    demand_map_id: Identifier | None = like(Network, "demand_map_id", when=None)
    resolution: int = Field(
        96, ge=8, le=256, description="The number of cells along the area's longer side."
    )

    @classmethod
    def about(cls, scenario: Scenario, **own: object) -> Self:
        if scenario.cache.hubs:
            raise InvalidInputError(
                "With `cache.hubs` every request reaches a cache wherever its user is, so there is "
                "nothing to map. Ask for the coverage, or leave out the hubs.",
                pointer="/cache/hubs",
            )
        return super().about(scenario, **own)


class CoverageMapRequest(CoverageMapQuery):
    layout_id: Identifier


class MapPoints(TypedDict):
    """Points as parallel lists. The kilometres are on an equal-area plane centred on the area."""

    x_km: Annotated[list[float], about("Kilometres east of the centre.")]
    y_km: Annotated[list[float], about("Kilometres north of the centre.")]
    lon: Annotated[list[float], about("WGS 84 longitudes, in degrees.")]
    lat: Annotated[list[float], about("WGS 84 latitudes, in degrees.")]


class MapSites(MapPoints):
    """Every site. Strays may lie far off, so fit a drawing to the area."""

    in_area: Annotated[list[bool], about("Whether each site is inside the service area.")]
    equipped: Annotated[list[bool], about("Whether each site has a cache.")]
    label: Annotated[list[str], about("Each site's name in the upload, or else its row.")]


class MapGrid(TypedDict):
    """Square cells over the service area."""

    cell_km: Annotated[float, about("The side of a cell, in km.")]
    x_km: Annotated[list[float], about("The centres of the columns, from west to east.")]
    y_km: Annotated[list[float], about("The centres of the rows, from south to north.")]
    hit_probability: Annotated[
        list[list[float | None]],
        about("`[row][column]`: the chance of a hit at a cell's centre; null outside the area."),
    ]
    numerical_error: Annotated[
        float, about("How far a cell's value may be off. Cells err independently, like speckle.")
    ]
    demand: Annotated[
        list[list[float | None]] | None,
        about(
            "`[row][column]`: the users in a cell, over what it would hold if they were even over "
            "the area. null outside the area, and as a whole if users are even."
        ),
    ]


class CoverageMap(TypedDict):
    """What it takes to draw a layout and its coverage, without map tiles."""

    layout_id: Annotated[str, about("The layout.")]
    sites: Annotated[MapSites, about("Every site.")]
    area: Annotated[MapPoints, about("The service area's corners: counter-clockwise, not closed.")]
    grid: Annotated[MapGrid, about("The hit probability from place to place.")]
    hit_probability: Annotated[float, about("Its mean over the users, as `GET /coverage` has it.")]
    byte_hit_probability: ByteHits
    layout: Annotated[LayoutUsed, about("The layout, and the numerical error of that mean.")]
    inputs: Annotated[dict[str, Any], about("The query, with defaults filled in.")]
    warnings: Warnings
