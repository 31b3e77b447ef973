"""The simulation routes."""

import asyncio
import time
from typing import Annotated, Any

from fastapi import Body, Header, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.http.problems import problems
from app.api.http.replies import CSV_RESPONSE, csv_reply, json_reply, prefers
from app.api.http.routing import context_of, make_router, run_heavy
from app.schemas.questions.simulations import Job, JobPage, JobQuery, SimulationRequest
from app.services.questions import simulations
from app.services.uploads.example_layout import EXAMPLE_ID

router = make_router("Simulations")

JobId = Annotated[str, Path(description="The `id` that the job was accepted with.")]

_EXAMPLES: dict[str, Any] = {
    "precision": {
        "summary": "One point, to a given precision",
        "value": {"cache_sizes": [100], "fractions": [0.5], "precision": 0.0002, "seed": 1},
    },
    "figure": {
        "summary": "The paper's coverage figure, by counting hits",
        "value": {
            "network": {"site_density": 10, "noise_power_w": 1e-10},
            "cache_sizes": [10, 50, 100, 500],
            "fractions": [0, 0.2, 0.4, 0.6, 0.8, 1],
            "estimator": "direct",
            "trials": 100_000,
        },
    },
    "any": {
        "summary": "Popular videos first, served by any site that covers",
        "value": {"placement": "popularity", "cache_sizes": [50], "association": "any"},
    },
    "rooftop": {
        "summary": "Rooftop sites with sectors, at half load",
        "value": {
            "network": {
                "propagation": "uma",
                "antenna": "sector",
                "site_density": 5,
                "tx_power_w": 40,
                "load": 0.5,
                "sinr_threshold_db": -6,
            },
            "fractions": [0.1, 1],
            "estimator": "direct",
        },
    },
    "own_cell": {
        "summary": "Caches at four of 60 made-up sites, with a handover margin of 3 dB",
        "value": {
            "network": {"layout_id": EXAMPLE_ID, "handover_margin_db": 3},
            "cache_sites": ["S07", "S21", "S33", "S48"],
            "fractions": [0.5, 1],
        },
    },
}
_ACCEPTED: dict[int | str, dict[str, Any]] = {
    202: {
        "description": "The job is stored, and will run even if the service restarts.",
        "headers": {
            "Location": {"description": "Where to follow the job.", "schema": {"type": "string"}},
            "Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}},
        },
    }
}
_DEFAULTS = SimulationRequest()
_LOOK_AGAIN = {"Retry-After": "1"}


@router.post(
    "/simulations",
    status_code=202,
    response_model=Job,
    responses=_ACCEPTED | problems(413, 429, 503, 507),
)
async def start_simulation(
    request: Request,
    body: Annotated[SimulationRequest, Body(openapi_examples=_EXAMPLES)] = _DEFAULTS,
    idempotency_key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            description="Any text of your own. Sent again with the same body it returns the same "
            "job, so that a retry is safe; with another body it is an error.",
        ),
    ] = None,
) -> Response:
    """Estimate hit probabilities by Monte Carlo, each with a 95% interval and its analytic value.

    The job keeps its own copy of any layout and catalogue, so they may be deleted meanwhile.
    """
    arguments = context_of(request), body, idempotency_key
    if simulations.is_quick_to_submit(body):
        job = await run_in_threadpool(simulations.submit, *arguments)
    else:
        job = await run_heavy(request, simulations.submit, *arguments)
    location = f"{request.scope.get('root_path', '')}/simulations/{job['id']}"
    return json_reply(job, 202, {"Location": location} | _LOOK_AGAIN)


@router.get("/simulations", response_model=JobPage, responses=problems(503))
def list_simulations(request: Request, query: Annotated[JobQuery, Query()]) -> Response:
    """The jobs, newest first and without their results."""
    return json_reply(simulations.page(context_of(request), query))


@router.get(
    "/simulations/{id}", response_model=Job, responses=CSV_RESPONSE | problems(404, 409, 503)
)
async def get_simulation(
    request: Request,
    id: JobId,
    wait: Annotated[
        float, Query(ge=0, le=30, description="Wait up to this many seconds for the job to end.")
    ] = 0,
) -> Response:
    """The job's status and progress and, once it has succeeded, its result.

    `Accept: text/csv` gives the result's points, or 409 if there is no result.
    """
    context, began = context_of(request), time.monotonic()
    while (waited := time.monotonic() - began) < wait:
        if await run_in_threadpool(simulations.has_ended, context, id):
            break
        await asyncio.sleep(min(0.001 + waited / 20, 0.25))
    job = await run_in_threadpool(simulations.get, context, id)
    if prefers(request, "text/csv"):
        result = simulations.finished_result(job)
        return csv_reply(simulations.SIMULATION.table(result), result["warnings"])
    return json_reply(job, headers={"Vary": "Accept"} | ({} if job["finished_at"] else _LOOK_AGAIN))


@router.post("/simulations/{id}/cancel", response_model=Job, responses=problems(404, 409, 503, 507))
def cancel_simulation(request: Request, id: JobId) -> Response:
    """Stop a job and keep its record. It is an error if it has already succeeded or failed."""
    return json_reply(simulations.cancel(context_of(request), id))


@router.delete("/simulations/{id}", status_code=204, responses=problems(404, 503, 507))
def delete_simulation(request: Request, id: JobId) -> Response:
    """Remove a job with its result and its idempotency key, stopping it if it is unfinished."""
    simulations.delete(context_of(request), id)
    return Response(status_code=204)
