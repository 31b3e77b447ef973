"""Retailer lists."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.api.http.routing import make_router
from app.api.http.upload_body import answer_upload, file_body, upload_errors
from app.schemas.uploads.retailers import RetailerFile, RetailerOptions

router = make_router("Retailers")

_EXAMPLE = "Retailer;Share\nAlder;37,5 %\nBirch;31 %\nCedar;22,5 %\nHazel;9 %\n"


@router.post(
    "/retailers",
    response_model=RetailerFile,
    responses=upload_errors(),
    openapi_extra=file_body("Retailers, and a share or a number of users for each.", _EXAMPLE),
)
async def read_retailers(
    request: Request, options: Annotated[RetailerOptions, Query()]
) -> Response:
    """Turn a table into the `retailers` of a scenario. Nothing is stored.

    Rows with the same name are added up.
    """
    return await answer_upload(request, "retailers", options)
