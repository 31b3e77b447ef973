"""A bound on the request bodies that one process holds at once."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.codes import Fault
from app.errors import BusyError, CellmarketError

# A body this small costs no more than its connection's buffers, and is never refused.
SMALL_BYTES = 64 * 2**10
# A body must bring SMALL_BYTES more in each such time, or give up its share.
PATIENCE_S = 30.0


class StalledError(CellmarketError):
    status = 408
    code = Fault.body_stalled


class BodyBudget:
    """Bytes count from their arrival until their request is answered."""

    def __init__(self, limit_bytes: int) -> None:
        self.limit_bytes = limit_bytes
        self.held_bytes = 0


class _Reader:
    """Stands in for `receive`, so its errors arise in the route that reads the body."""

    def __init__(self, receive: Receive, budget: BodyBudget, declared_bytes: int) -> None:
        self.size = 0
        self._receive, self._budget, self._declared = receive, budget, declared_bytes
        self._ended = False
        self._due_size, self._due_at = 0, 0.0

    async def __call__(self) -> Message:
        if self._ended:
            return await self._receive()
        self._check_room()
        if self.size >= self._due_size:
            self._due_size = self.size + SMALL_BYTES
            self._due_at = asyncio.get_running_loop().time() + PATIENCE_S
        try:
            async with asyncio.timeout_at(self._due_at):
                message = await self._receive()
        except TimeoutError:
            raise StalledError("The body stopped arriving. Send it again.") from None
        size = len(message.get("body", b""))
        self.size += size
        self._budget.held_bytes += size
        self._ended = not message.get("more_body", False)
        return message

    def _check_room(self) -> None:
        """A body that is alone always has room: the route's own limit bounds it."""
        others, own = self._budget.held_bytes - self.size, max(self.size, self._declared)
        if others and own > SMALL_BYTES and others + own > self._budget.limit_bytes:
            raise BusyError("Too many large bodies are being received. Try again shortly.")


class BoundedBodies:
    def __init__(self, app: ASGIApp, budget: BodyBudget) -> None:
        self._app, self._budget = app, budget

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = dict(scope.get("headers", ()))
        length = headers.get(b"content-length", b"")
        declared = int(length) if length.isdigit() and len(length) < 20 else 0
        if declared <= SMALL_BYTES and b"transfer-encoding" not in headers:
            await self._app(scope, receive, send)
            return
        reader = _Reader(receive, self._budget, declared)
        try:
            await self._app(scope, reader, send)
        finally:
            self._budget.held_bytes -= reader.size
