"""Viewing reports."""

from typing import Annotated

from fastapi import Path, Query, Request, Response

from app.api.problems import problems
from app.api.routing import context_of, make_router
from app.api.upload_body import answer_upload, file_body, upload_errors
from app.schemas.uploads import CatalogueOptions, CataloguePage, PageQuery, StoredCatalogue
from app.services import datasets, uploads

router = make_router("Catalogues")

_Id = Annotated[str, Path(description="The `id` that the upload returned.")]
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
    return await answer_upload(request, uploads.add_catalogue, options)


@router.get("/catalogues", responses=problems(503))
def list_catalogues(request: Request, query: Annotated[PageQuery, Query()]) -> CataloguePage:
    """The stored catalogues, newest first."""
    return datasets.list_catalogues(context_of(request), query)


@router.get("/catalogues/{id}", responses=problems(404, 503))
def get_a_catalogue(request: Request, id: _Id) -> StoredCatalogue:
    """The same summary that the upload returned."""
    return datasets.get_catalogue(context_of(request), id)


@router.delete("/catalogues/{id}", status_code=204, responses=problems(404, 503, 507))
def delete_a_catalogue(request: Request, id: _Id) -> None:
    """Remove a catalogue. Simulations that use it run on."""
    datasets.delete(context_of(request), "catalogue", id)
