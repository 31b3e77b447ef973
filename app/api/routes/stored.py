"""The routes that every kind of stored upload has: list, get and delete."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Request
from pydantic import BaseModel

from app.api.http.problems import problems
from app.api.http.routing import context_of
from app.schemas.uploads.files import PageQuery
from app.services.uploads import datasets
from app.services.uploads.datasets import Kind, Reply

UploadId = Annotated[str, Path(description="The `id` that the upload returned.")]


def add_stored_routes(router: APIRouter, kind: Kind[Reply]) -> None:
    one = f"{kind.path}/{{id}}"

    @router.get(
        kind.path,
        name=f"list_{kind.identifier}s",
        description=f"The stored {kind.noun}s, newest first.",
        response_model=kind.page,
        responses=problems(503),
    )
    def page(request: Request, query: Annotated[PageQuery, Query()]) -> BaseModel:
        return datasets.page(context_of(request), kind, query)

    @router.get(
        one,
        name=f"get_a_{kind.identifier}",
        description="The same summary that the upload returned.",
        response_model=kind.reply,
        responses=problems(404, 503),
    )
    def get(request: Request, id: UploadId) -> BaseModel:
        return datasets.get(context_of(request), kind, id)

    @router.delete(
        one,
        name=f"delete_a_{kind.identifier}",
        description=f"Remove a {kind.noun}. Simulations that use it run on.",
        status_code=204,
        responses=problems(404, 503, 507),
    )
    def delete(request: Request, id: UploadId) -> None:
        datasets.delete(context_of(request), kind, id)
