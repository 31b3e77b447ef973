"""Site lists."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.routing import make_router
from app.api.http.upload_body import answer_upload, file_body, upload_errors
from app.api.routes.stored import add_stored_routes
from app.schemas.uploads.files import Reusing
from app.schemas.uploads.layouts import LayoutOptions, StoredLayout
from app.services.uploads.stored_layouts import LAYOUTS

router = make_router("Layouts")
_EXAMPLE = """\
site,latitude,longitude,height (m),power (dBm),azimuth,sessions
A,45.5012,-20.2531,12,37,0/120/240,410
B,45.5068,-20.2447,10,37,60/180/300,250
C,45.4957,-20.2412,8,33,90/270,180
D,45.4931,-20.2566,15,40,30/150/270,520
E,45.5049,-20.2618,10,37,0/120/240,90
"""


class LayoutQuery(Reusing, LayoutOptions):
    pass


@router.post(
    "/layouts",
    status_code=201,
    response_model=StoredLayout,
    responses=upload_errors(503),
    openapi_extra=file_body("A site list: a row for each site or sector.", _EXAMPLE),
)
async def upload_a_layout(request: Request, options: Annotated[LayoutQuery, Query()]) -> Response:
    """Store a site list, to price with `network.layout_id`.

    Rows at one position become one site. Users are spread evenly over the service area: `bbox`,
    or else the convex hull of the sites without strays. Check `preview`, and read the `warnings`:
    they count what was merged, assumed or left out.

    `height`, `power`, `azimuth`, `traffic` and `backhaul_cost` are read only from columns that you
    name. `suggestions` lists likely ones, and `filters` the values that `where` could keep.
    """
    return await answer_upload(request, "sites", options)


add_stored_routes(router, LAYOUTS)
