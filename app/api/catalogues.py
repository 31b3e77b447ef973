"""Viewing reports."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.routing import make_router
from app.api.stored import add_stored_routes
from app.api.upload_body import answer_upload, file_body, upload_errors
from app.schemas.catalogues import CatalogueOptions, StoredCatalogue
from app.services.catalogues import add_catalogue
from app.services.stored_catalogues import CATALOGUES

router = make_router("Catalogues")
_EXAMPLE = "title,views\nVideo A,9100\nVideo B,4800\nVideo C,2950\nVideo D,610\nVideo E,0\n"


@router.post(
    "/catalogues",
    status_code=201,
    response_model=StoredCatalogue,
    responses=upload_errors(503),
    openapi_extra=file_body("A viewing report: titles, and a count for each.", _EXAMPLE),
)
async def upload_a_catalogue(
    request: Request, options: Annotated[CatalogueOptions, Query()]
) -> Response:
    """Store a viewing report, to price with `catalogue.id`.

    The counts may be views, hours or shares: only their proportions matter, and only under
    `popularity` placement. Videos keep the order in which they first appear.
    """
    return await answer_upload(request, add_catalogue, options)


add_stored_routes(router, CATALOGUES)
