"""What every route does before its handler: check the query, and read a JSON body within limits."""

import re
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar, get_args, get_origin

from fastapi import APIRouter, Request, Response
from fastapi.dependencies.utils import request_params_to_args
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from app import limits
from app.api.http.lanes import Lanes
from app.api.http.problems import problems
from app.api.http.replies import raw_header
from app.errors import FieldError, InvalidInputError, TooLargeError
from app.schemas.common import Notice
from app.schemas.validation import parse, pointer_to, suggestion
from app.services.context import Context

Result = TypeVar("Result")
Handler = Callable[[Request], Coroutine[Any, Any, Response]]

_PARSE_SECONDS_PER_BYTE = 3e-8


def make_router(tag: str) -> APIRouter:
    return APIRouter(tags=[tag], route_class=StrictRoute, responses=problems(400, 422))


def context_of(request: Request) -> Context:
    context: Context = request.scope["app"].state["context"]
    return context


def lanes_of(request: Request) -> Lanes:
    lanes: Lanes = request.scope["app"].state["lanes"]
    return lanes


def body_warnings(request: Request) -> list[Notice]:
    """The doubts with which the JSON body was read."""
    warnings: list[Notice] = request.scope.get("body_warnings", [])
    return warnings


async def run_heavy(request: Request, work: Callable[..., Result], *arguments: object) -> Result:
    return await lanes_of(request).heavy.run(work, *arguments)


class StrictRoute(APIRoute):
    """Refuses unknown and repeated query parameters, and parses a large body off the event loop.

    A handler with a JSON body is a coroutine that takes the body, the request and any headers,
    and returns a Response. The body is JSON whatever its Content-Type, as `curl -d` sends it.
    """

    @property
    def json_model(self) -> type[BaseModel] | None:
        model = self.body_field and self.body_field.field_info.annotation
        return model if isinstance(model, type) and issubclass(model, BaseModel) else None

    def get_route_handler(self) -> Handler:
        model = self.json_model
        answer = self._json_handler(model) if model else super().get_route_handler()
        repeatable = self._query_parameters()

        async def handler(request: Request) -> Response:
            if request.scope["query_string"]:
                _check_query(request, repeatable)
            return await answer(request)

        return handler

    def _query_parameters(self) -> dict[str, bool]:
        """Each query parameter's name, and whether it may be repeated."""
        kinds: dict[str, Any] = {}
        for parameter in self.dependant.query_params:
            kind = parameter.field_info.annotation
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                kinds |= {name: field.annotation for name, field in kind.model_fields.items()}
            else:
                kinds[parameter.alias] = kind
        return {name: _is_list(kind) for name, kind in kinds.items()}

    def _json_handler(self, model: type[BaseModel]) -> Handler:
        dependant, endpoint = self.dependant, self.endpoint
        body_name, request_name = dependant.body_params[0].name, str(dependant.request_param_name)

        async def handler(request: Request) -> Response:
            arguments: dict[str, Any] = {}
            if dependant.header_params:
                arguments, errors = request_params_to_args(dependant.header_params, request.headers)
                if errors:
                    raise RequestValidationError(errors)
            body = await _read_body(request)
            seconds = len(body) * _PARSE_SECONDS_PER_BYTE
            arguments[body_name], request.scope["body_warnings"] = await lanes_of(request).run(
                seconds, parse, model, body, None if body.isascii() else _charset(request)
            )
            arguments[request_name] = request
            del body
            response: Response = await endpoint(**arguments)
            return response

        return handler


def _charset(request: Request) -> str | None:
    named = re.search(rb'charset="?([\w-]{1,30})', raw_header(request, b"content-type"), re.I)
    return named[1].decode() if named else None


def _is_list(kind: Any) -> bool:
    return get_origin(kind) in (list, tuple) or any(map(_is_list, get_args(kind)))


def _check_query(request: Request, repeatable: dict[str, bool]) -> None:
    errors = []
    for name in list(request.query_params)[:50]:
        if name not in repeatable:
            detail = f"Unknown query parameter. {suggestion(name, list(repeatable))}"
            errors.append(FieldError(pointer_to([name]), detail))
        elif not repeatable[name] and len(request.query_params.getlist(name)) > 1:
            errors.append(FieldError(pointer_to([name]), "This parameter is given more than once."))
    if errors:
        raise InvalidInputError(f"{errors[0].pointer}: {errors[0].detail}", errors=errors)


async def _read_body(request: Request) -> bytes:
    declared = raw_header(request, b"content-length")
    size, chunks = 0, []
    expected = int(declared) if declared.isdigit() else 0
    while max(size, expected) <= limits.MAX_JSON_BYTES:
        message = await request.receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunks.append(message.get("body", b""))
        size += len(chunks[-1])
        if size <= limits.MAX_JSON_BYTES and not message.get("more_body"):
            return b"".join(chunks)
    raise TooLargeError(
        f"A JSON body may be at most {limits.MAX_JSON_BYTES // 2**20} MiB. Upload a long list of "
        "views to /catalogues and refer to it by its id.",
        pointer="",
    )
