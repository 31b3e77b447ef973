"""Bounded queues that keep long computations off the event loop, and away from short ones."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from app.errors import BusyError
from app.settings import Settings

Result = TypeVar("Result")

# Work expected to take less than the first runs on the event loop, where a thread would cost
# more than it saves; less than the second, in the quick lane.
_INLINE_SECONDS = 1.5e-3
_QUICK_SECONDS = 0.1
_QUICK_THREADS = 2
_QUICK_QUEUE = 128


class Lane:
    """A few threads, and a limit on what may wait for them. Used from the event loop only."""

    def __init__(self, name: str, threads: int, queue: int) -> None:
        self.name = name
        self.admitted = 0
        self.capacity = threads + queue
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix=name)

    async def run(self, work: Callable[..., Result], *arguments: object) -> Result:
        if self.admitted >= self.capacity:
            raise BusyError("Too many requests are being computed or waiting. Try again shortly.")
        self.admitted += 1
        try:
            job = self._pool.submit(contextvars.copy_context().run, work, *arguments)
            return await asyncio.wrap_future(job)
        finally:
            self.admitted -= 1

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class Lanes:
    def __init__(self, settings: Settings) -> None:
        self.quick = Lane("quick", _QUICK_THREADS, _QUICK_QUEUE)
        self.heavy = Lane("heavy", settings.heavy_threads, settings.heavy_queue)

    async def run(self, seconds: float, work: Callable[..., Result], *arguments: object) -> Result:
        """Run work where its expected duration belongs."""
        if seconds < _INLINE_SECONDS:
            return work(*arguments)
        return await (self.quick if seconds < _QUICK_SECONDS else self.heavy).run(work, *arguments)

    def close(self) -> None:
        self.quick.close()
        self.heavy.close()
