"""Gives every request an id, a line in the log and a place in the metrics."""

import asyncio
import logging
import os
import re
import time
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.http.metrics import Metrics
from app.api.http.problems import problem_reply
from app.codes import Fault
from app.errors import CellmarketError
from app.logs import request_id

logger = logging.getLogger("app.requests")

_ID_HEADER = b"x-request-id"
_HARMLESS_ID = re.compile(rb"[A-Za-z0-9][A-Za-z0-9._:-]{0,63}")
_POLLED_ROUTES = frozenset({"/health", "/ready", "/metrics"})
_LOGGED_PATH_LENGTH = 200


class ShuttingDownError(CellmarketError):
    status = 503
    code = Fault.shutting_down
    retry_after_s = 5


class Observe:
    """The outermost layer, so that it sees refusals and failures too. It answers HEAD as GET."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status, identifier = time.perf_counter(), 0, _identify(scope)
        method = scope["method"]
        if method == "HEAD":
            # In a copy: the server leaves the body out because its own scope says HEAD.
            scope = {**scope, "method": "GET"}
        # Never reset: the task ends with the request, and the server logs a failure after we do.
        request_id.set(identifier.decode())

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (_ID_HEADER, identifier)]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except asyncio.CancelledError:
            if status:
                raise
            # The server cancels what outlasts its shutdown, and would answer it with a 500.
            error = ShuttingDownError("The service is stopping. Send the request again.")
            await problem_reply(error)(scope, receive, send_with_id)
        finally:
            self._record(method, scope, status or 500, time.perf_counter() - began)

    def _record(self, method: str, scope: Scope, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.count(method, route, status, seconds)
        level = logging.DEBUG if status == 200 and route in _POLLED_ROUTES else logging.INFO
        if logger.isEnabledFor(level):
            # The query and the headers are left out: they may hold a key.
            path = quote(scope["path"][:_LOGGED_PATH_LENGTH], errors="replace")
            fields = {
                "method": method,
                "path": path,
                "status": status,
                "duration_ms": round(seconds * 1e3, 2),
                "client": (scope.get("client") or [None])[0],
            }
            # Skips the search for the calling line that logger.log would make.
            line = f"{method} {path} {status}"
            logger.handle(
                logger.makeRecord(
                    logger.name, level, "", 0, line, (), None, extra={"fields": fields}
                )
            )


def _identify(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == _ID_HEADER and _HARMLESS_ID.fullmatch(value):
            return bytes(value)
    return os.urandom(8).hex().encode()
