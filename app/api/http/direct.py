"""A short way to the routes that take a JSON body, which pricing tools call at a high rate."""

from collections.abc import Iterable

from fastapi import APIRouter, Request
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.http.problems import EXPECTED, handle
from app.api.http.routing import StrictRoute


class Direct:
    """Finds such a route by its path alone. FastAPI's own matching, and its set-up for dependencies
    that these routes do not have, take half as long as pricing the paper's market."""

    def __init__(self, app: ASGIApp, routers: Iterable[APIRouter]) -> None:
        self._app = app
        self._routes = {
            route.path: (route, route.get_route_handler())
            for router in routers
            for route in router.routes
            if isinstance(route, StrictRoute) and route.json_model and not route.param_convertors
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_post = scope.get("method") == "POST"
        found = is_post and self._routes.get(scope["path"].removeprefix(scope.get("root_path", "")))
        if not found:
            await self._app(scope, receive, send)
            return
        scope["route"], handler = found
        request = Request(scope, receive)
        try:
            response = await handler(request)
        except EXPECTED as error:
            response = await handle(request, error)
        await response(scope, receive, send)
