"""Site lists."""

from typing import Annotated

from fastapi import Path, Query, Request, Response

from app.api.problems import problems
from app.api.replies import json_reply
from app.api.routing import context_of, make_router, run_heavy
from app.api.upload_body import answer_upload, file_body, upload_errors
from app.schemas.coverage_map import CoverageMap, CoverageMapQuery
from app.schemas.uploads import LayoutOptions, LayoutPage, PageQuery, StoredLayout
from app.services import datasets, uploads
from app.services.coverage_map import coverage_map

router = make_router("Layouts")

_Id = Annotated[str, Path(description="The `id` that the upload returned.")]
_EXAMPLE = """\
site,latitude,longitude
A,45.5012,-20.2531
B,45.5068,-20.2447
C,45.4957,-20.2412
D,45.4931,-20.2566
E,45.5049,-20.2618
"""


@router.post(
    "/layouts",
    status_code=201,
    response_model=StoredLayout,
    responses=upload_errors(503),
    openapi_extra=file_body("A site list: a row for each site or sector.", _EXAMPLE),
)
async def upload_a_layout(request: Request, options: Annotated[LayoutOptions, Query()]) -> Response:
    """Store a site list, to price with `network.layout_id`.

    Rows at one position become one site. Users are spread evenly over the service area: `bbox`,
    or else the convex hull of the sites without strays. Read the `warnings`: they count what was
    merged, assumed or left out.
    """
    return await answer_upload(request, uploads.add_layout, options)


@router.get("/layouts", responses=problems(503))
def list_layouts(request: Request, query: Annotated[PageQuery, Query()]) -> LayoutPage:
    """The stored layouts, newest first."""
    return datasets.list_layouts(context_of(request), query)


@router.get("/layouts/{id}", responses=problems(404, 503))
def get_a_layout(request: Request, id: _Id) -> StoredLayout:
    """The same summary that the upload returned."""
    return datasets.get_layout(context_of(request), id)


@router.delete("/layouts/{id}", status_code=204, responses=problems(404, 503, 507))
def delete_a_layout(request: Request, id: _Id) -> None:
    """Remove a layout. Simulations that use it run on."""
    datasets.delete(context_of(request), "layout", id)


@router.get(
    "/layouts/{id}/coverage-map", response_model=CoverageMap, responses=problems(404, 429, 503)
)
async def map_the_coverage(
    request: Request, id: _Id, query: Annotated[CoverageMapQuery, Query()]
) -> Response:
    """The sites, the service area, and the hit probability of one retailer on a grid over it.

    Each cell averages over fading and over which of the sites the retailer rents.
    """
    context = context_of(request)
    return await run_heavy(request, lambda: json_reply(coverage_map(context, id, query)))
