"""Whether the service is alive, whether it is ready, and its metrics."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.responses import PlainTextResponse

from app import __version__
from app.api.http.problems import problems
from app.api.http.routing import make_router
from app.codes import Fault
from app.errors import CellmarketError, StoreUnavailableError
from app.schemas.common import ResponseModel, about
from app.services.context import Context
from app.services.workers import job_counts, readiness

Answer = TypeVar("Answer")

PROBE_S = 3.0

router = make_router("Status")


class Health(ResponseModel):
    """The process is alive."""

    status: Annotated[Literal["ok"], about("Always `ok`.")] = "ok"
    version: Annotated[str, about("The version of Cellmarket.")] = __version__


class Ready(ResponseModel):
    """The database answers, and a worker is there to run simulations."""

    status: Annotated[Literal["ready"], about("Always `ready`.")] = "ready"
    workers: Annotated[int, about("The live workers on this database, in any process.")]
    waiting: Annotated[str | None, about("Why none of them can compute just now, if so.")]


class NoWorkerError(CellmarketError):
    status = 503
    code = Fault.no_worker
    retry_after_s = 5


class Probes:
    """Questions to the store. Callers share one in flight, so a hung database piles nothing up."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._pool = ThreadPoolExecutor(thread_name_prefix="probe")
        self._asked: dict[object, tuple[Future[Any], float]] = {}

    async def ask(self, question: Callable[[Context], Answer]) -> Answer | None:
        """None if the store fails, or takes longer than PROBE_S."""
        if question not in self._asked or self._asked[question][0].done():
            future = self._pool.submit(self._try, question)
            self._asked[question] = future, time.monotonic() + PROBE_S
        future, deadline = self._asked[question]
        if (left_s := deadline - time.monotonic()) > 0:
            await asyncio.wait([asyncio.wrap_future(future)], timeout=left_s)
        return future.result() if future.done() else None

    def _try(self, question: Callable[[Context], Answer]) -> Answer | None:
        try:
            return question(self._context)
        except CellmarketError:
            return None

    def close(self) -> None:
        self._pool.shutdown(wait=False)


def _probes_of(request: Request) -> Probes:
    probes: Probes = request.app.state.probes
    return probes


@router.get("/health")
async def check_health() -> Health:
    """Answers for as long as the process lives, whatever the state of its database."""
    return Health()


_NOT_READY = problems(503)[503] | {"description": "The database is down, or no worker is alive."}


@router.get("/ready", responses={503: _NOT_READY})
async def check_readiness(request: Request) -> Ready:
    """Answers 200 when the database answers and a simulation worker is alive, here or elsewhere."""
    state = await _probes_of(request).ask(readiness)
    if state is None:
        raise StoreUnavailableError(f"The database did not answer within {PROBE_S:g} seconds.")
    if not state.ready:
        raise (NoWorkerError if state.store else StoreUnavailableError)(str(state.reason))
    return Ready(workers=state.workers, waiting=state.reason)


@router.get("/metrics", response_class=PlainTextResponse)
async def read_metrics(request: Request) -> Response:
    """Requests, queues, memory and simulations, in Prometheus's text format."""
    jobs = await _probes_of(request).ask(job_counts)
    text = await asyncio.to_thread(request.app.state.metrics.render, jobs)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
