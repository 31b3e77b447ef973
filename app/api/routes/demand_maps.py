"""Maps of where the users are."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.routing import make_router
from app.api.http.upload_body import answer_upload, file_body, upload_errors
from app.api.routes.stored import add_stored_routes
from app.schemas.uploads.demand_maps import DemandMapOptions, StoredDemandMap
from app.schemas.uploads.files import Reusing
from app.services.uploads.stored_demand_maps import DEMAND_MAPS

router = make_router("Demand maps")
_EXAMPLE = """\
district,population,shape
West,1200,"POLYGON ((-20.27 45.49, -20.25 45.49, -20.25 45.51, -20.27 45.51, -20.27 45.49))"
East,5400,"POLYGON ((-20.25 45.49, -20.23 45.49, -20.23 45.51, -20.25 45.51, -20.25 45.49))"
"""


class DemandMapQuery(Reusing, DemandMapOptions):
    pass


@router.post(
    "/demand-maps",
    status_code=201,
    response_model=StoredDemandMap,
    responses=upload_errors(503),
    openapi_extra=file_body("A GeoTIFF, or a table of weighted points or polygons.", _EXAMPLE),
)
async def upload_a_demand_map(
    request: Request, options: Annotated[DemandMapQuery, Query()]
) -> Response:
    """Store a map of where the users are, to price a layout with `network.demand_map_id`.

    The map sets where the users of the service area are, not how many. `count` names the weight
    of points and polygons; `values` says whether a GeoTIFF holds counts or densities. Check
    `total` and `bounds` against what you know of the place.
    """
    return await answer_upload(request, "demand_map", options)


add_stored_routes(router, DEMAND_MAPS)
