"""Errors as RFC 9457 problem documents, in replies and in the OpenAPI document."""

import errno
from collections.abc import Mapping
from http import HTTPStatus
from typing import Annotated, Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match, Mount

from app.errors import CellmarketError, DiskFullError, MalformedError
from app.schemas.common import about
from app.schemas.validation import invalid_input

PROBLEM_JSON = "application/problem+json"
EXPECTED = CellmarketError, RequestValidationError, ClientDisconnect, HTTPException, OSError

_MEANINGS = {
    400: "The request is not valid HTTP, or its address or headers are too long.",
    401: "The service requires a key, and none or a wrong one was sent.",
    403: "The request came from another web site, or under a host name that is not allowed.",
    404: "There is no such resource.",
    409: "The resource is not in a state that allows this.",
    413: "The body is larger than the limit.",
    422: "A field is invalid, or the fields together ask for too much work.",
    429: "The service is busy. Try again after `Retry-After` seconds.",
    503: "The database is unavailable. Try again after `Retry-After` seconds.",
    507: "The server's disk is full. Nothing was stored.",
}


class FieldFault(BaseModel):
    """What is wrong with one field."""

    pointer: Annotated[str, about("A JSON pointer into the body, or /name of a parameter.")]
    detail: Annotated[str, about("The cause.")]


class Problem(BaseModel):
    """An error, as RFC 9457 describes."""

    model_config = ConfigDict(extra="allow")

    type: Annotated[str, about("Always `about:blank`; `code` tells errors apart.")]
    title: Annotated[str, about("The HTTP status in words.")]
    status: Annotated[int, about("The HTTP status.")]
    code: Annotated[str, about("A stable name for the kind of error.")]
    detail: Annotated[str, about("What went wrong, and what to do about it.")]
    errors: Annotated[list[FieldFault], about("For bad input, each field at fault.")]


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's `responses` entries for these error statuses."""
    content = {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def problem_reply(error: CellmarketError, headers: Mapping[str, str] | None = None) -> Response:
    document = {
        "type": "about:blank",
        "title": HTTPStatus(error.status).phrase,
        "status": error.status,
        "code": error.code,
        "detail": error.detail,
        "errors": [fault._asdict() for fault in error.errors],
        **error.extra,
    }
    headers = dict(headers or {})
    if error.retry_after_s is not None:
        headers["Retry-After"] = str(error.retry_after_s)
    return Response(orjson.dumps(document), error.status, headers, PROBLEM_JSON)


async def handle(request: Request, error: Exception) -> Response:
    if isinstance(error, OSError):  # Uploads and the readers of some formats use temporary files.
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise error
        error = DiskFullError("The server has no room for its temporary files.")
    if isinstance(error, CellmarketError):
        return problem_reply(error)
    if isinstance(error, RequestValidationError):
        details = [{**detail, "loc": detail["loc"][1:]} for detail in error.errors()]
        return problem_reply(invalid_input(details))
    if isinstance(error, ClientDisconnect):
        return problem_reply(MalformedError("The connection closed before the body ended."))
    if isinstance(error, HTTPException):
        known = CellmarketError(error.detail, code=HTTPStatus(error.status_code).name.lower())
        known.status = error.status_code
        is_wrong_method = known.status == HTTPStatus.METHOD_NOT_ALLOWED
        return problem_reply(known, _allow(request) if is_wrong_method else error.headers)
    raise error


async def _apologise(request: Request, error: Exception) -> Response:
    return problem_reply(CellmarketError("The service failed; its log holds the cause."))


def _allow(request: Request) -> dict[str, str]:
    """The methods of every route at this path; the router names those of the first alone."""
    routes = [route for route in request.app.routes if not isinstance(route, Mount)]
    root = request.scope.get("app_root_path", request.scope.get("root_path", ""))
    asked = {"type": "http", "path": request.scope["path"], "root_path": root, "headers": []}
    methods = {
        method
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE")
        if any(route.matches(asked | {"method": method})[0] is Match.FULL for route in routes)
    } or {"GET"}  # A static file.
    return {"Allow": ", ".join(sorted(methods | {"HEAD"} if "GET" in methods else methods))}


def install_handlers(app: FastAPI) -> None:
    for kind in EXPECTED:
        app.add_exception_handler(kind, handle)
    app.add_exception_handler(Exception, _apologise)
