"""Viewing reports."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.routing import make_router
from app.api.http.upload_body import answer_upload, file_body, upload_errors
from app.api.routes.stored import add_stored_routes
from app.schemas.uploads.catalogues import CatalogueOptions, StoredCatalogue
from app.schemas.uploads.files import Reusing
from app.services.uploads.stored_catalogues import CATALOGUES

router = make_router("Catalogues")
_EXAMPLE = (
    "title,views,runtime (min)\n"
    "Video A,9100,95\nVideo B,4800,42\nVideo C,2950,120\nVideo D,610,24\nVideo E,0,58\n"
)


class CatalogueQuery(Reusing, CatalogueOptions):
    pass


@router.post(
    "/catalogues",
    status_code=201,
    response_model=StoredCatalogue,
    responses=upload_errors(503),
    openapi_extra=file_body("A viewing report with titles and counts, or a request log.", _EXAMPLE),
)
async def upload_a_catalogue(
    request: Request, options: Annotated[CatalogueQuery, Query()]
) -> Response:
    """Store a viewing report or a request log, to price with `catalogue.id`.

    The counts may be views, hours or shares: only their proportions matter, and only under
    `popularity` placement. Videos keep the order in which they first appear. Their titles
    are stored, and so are their sizes and run times if the file has them.

    A file that dates its views also keeps its history, for `POST /backtest` and
    `catalogue.refresh_days`. The column is used unasked when it clearly holds the times of
    viewing; `date` names another, and `date_order` settles dates such as 03/04/2025. A fault
    in a column that you asked for gets a 422. Otherwise the catalogue is stored undated, with
    a warning. The totals are the same either way.
    """
    return await answer_upload(request, "catalogue", options)


add_stored_routes(router, CATALOGUES)
