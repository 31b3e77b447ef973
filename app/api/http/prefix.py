"""Serving behind a proxy at a path such as https://example.com/pricing/."""

import re
from collections.abc import Sequence

from fastapi.routing import iter_route_contexts
from starlette.datastructures import MutableHeaders
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Prefix:
    """Gives every request's path the prefix, whether or not the proxy took it off.

    The routes build links from that path. A health check can still call /health directly.
    """

    def __init__(self, app: ASGIApp, prefix: str, routes: Sequence[BaseRoute]) -> None:
        self._app, self._prefix = app, prefix
        # Under a prefix such as /layouts, a path that begins with it names the route.
        paths = (f"{route.path}/" for route in iter_route_contexts(routes))
        self._may_be_kept = not any(path.startswith(f"{prefix}/") for path in paths)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            if not (self._may_be_kept and f"{scope['path']}/".startswith(f"{self._prefix}/")):
                scope["path"] = self._prefix + scope["path"]
                scope["raw_path"] = self._prefix.encode() + (scope.get("raw_path") or b"")
            scope["root_path"] = self._prefix

        async def send_without_host(message: Message) -> None:
            """The router's redirects name a scheme and host, which may be only the proxy's."""
            if message.get("status") == 307:
                headers = MutableHeaders(scope=message)
                headers["location"] = re.sub(r"^\w+://[^/]*", "", headers["location"])
            await send(message)

        await self._app(scope, receive, send_without_host)
