"""Simulations: as stored jobs for the API, or at once in this process for the command."""

import hashlib
import math
import threading
from contextlib import closing
from typing import cast

from pydantic import BaseModel
from pydantic_core import to_json

from app.codes import Fault
from app.errors import ConflictError, NotFoundError
from app.jobs.executor import ThreadExecutor
from app.jobs.run import Run
from app.schemas.questions.simulations import (
    Job,
    JobError,
    JobPage,
    JobQuery,
    JobSummary,
    SimulationRequest,
    SimulationResult,
)
from app.services.context import Context
from app.services.questions.question import Question
from app.services.questions.simulation_plan import prepare
from app.services.questions.simulation_result import points_table, result_of, warnings_of
from app.services.workers import live_workers, why_none_works
from app.store import JobRecord, NewJob

IN_LINE = "It is waiting for its turn on a worker."

# The fields of a request, at any depth, when digests were first stored. Never change this list.
_FIRST_FIELDS = (
    *("network", "path_loss_exponent", "sinr_threshold", "sinr_threshold_db", "tx_power_w"),
    *("noise_power_w", "reference_loss_db", "site_density", "layout_id", "user_density"),
    *("catalogue", "videos", "zipf_exponent", "views", "id", "placement", "cache_sizes"),
    *("fractions", "association", "estimator", "seed", "trials", "precision"),
)


def is_quick_to_submit(request: SimulationRequest) -> bool:
    """Filling caches by popularity, reading views or profiling a network can take seconds."""
    is_described = request.catalogue.videos is not None and request.network.layout_id is None
    return is_described and request.network.has_formula and request.placement == "uniform"


def submit(ctx: Context, request: SimulationRequest, idempotency_key: str | None = None) -> Job:
    """Store the job. A key that was seen before returns its job, even if its uploads are gone."""
    digest = None
    if idempotency_key is not None:
        digest = _digest(request)
        if earlier := ctx.store.jobs.with_key(idempotency_key, digest):
            return _job(earlier, _workers_for(ctx, earlier))
    if not is_quick_to_submit(request):
        ctx.store.jobs.require_room(ctx.settings.max_queued_jobs)
    plan, description = prepare(ctx, request)
    job = NewJob(description, *plan.to_parts(), plan.estimated_seconds(), idempotency_key, digest)
    # Nothing that can fail may come after the job is stored, or the caller would not learn its id.
    workers = live_workers(ctx)
    record = ctx.store.jobs.add(job, ctx.settings.max_queued_jobs)
    _wake_worker(ctx)
    return _job(record, workers)


def get(ctx: Context, id: str) -> Job:
    record = ctx.store.jobs.get(id)
    if record is None:
        raise _not_found(ctx)
    return _job(record, _workers_for(ctx, record))


def has_ended(ctx: Context, id: str) -> bool:
    """Also true of a job that does not exist."""
    return not ctx.store.jobs.is_unfinished(id)


def page(ctx: Context, query: JobQuery) -> JobPage:
    records, after = ctx.store.jobs.page(query.limit, query.cursor, query.status)
    workers = _workers_for(ctx, *records)
    return {"items": [_summary(record, workers) for record in records], "next_cursor": after}


def cancel(ctx: Context, id: str) -> Job:
    record = ctx.store.jobs.cancel(id)
    if record is None:
        raise _not_found(ctx)
    if record.status != "cancelled":
        raise ConflictError(
            f"The simulation has already {record.status}.", code=Fault.already_finished
        )
    _wake_worker(ctx)
    return _job(record, {})


def delete(ctx: Context, id: str) -> None:
    if not ctx.store.jobs.delete(id):
        raise _not_found(ctx)
    _wake_worker(ctx)


def run_here(ctx: Context, request: SimulationRequest) -> SimulationResult:
    """The result that a job would give, on this process's threads and with nothing stored."""
    plan, description = prepare(ctx, request)
    executor = ThreadExecutor(ctx.settings.simulation_threads)
    with closing(executor), Run(plan, executor, threading.Event()) as run:
        while not run.done:
            run.advance(0.1)
            ctx.progress(run.progress)
        return result_of(description, run.result())


def finished_result(job: Job) -> SimulationResult:
    if job["result"] is None:
        raise ConflictError(
            f"The simulation's status is {job['status']}; only one that has succeeded has a table.",
            code=Fault.no_result,
        )
    return job["result"]


def _digest(request: SimulationRequest) -> str:
    """The same in every version, so that a key still finds its job after an upgrade."""
    return hashlib.sha256(to_json(_digested(request))).hexdigest()


def _digested(value: object) -> object:
    """The first fields in their first order, and then the later ones that are used."""
    if not isinstance(value, BaseModel):
        return value
    fields = type(value).model_fields
    names = [name for name in _FIRST_FIELDS if name in fields] + [
        name
        for name in sorted(fields.keys() - _FIRST_FIELDS)
        if getattr(value, name) != fields[name].get_default(call_default_factory=True)
    ]
    return {name: _digested(getattr(value, name)) for name in names}


def _job(record: JobRecord, workers: dict[str, str | None]) -> Job:
    result = result_of(record.description, record.result) if record.result else None
    warnings = result["warnings"] if result else warnings_of(record.description)
    return {**_summary(record, workers), "result": result, "warnings": warnings}


def _summary(record: JobRecord, workers: dict[str, str | None]) -> JobSummary:
    summary: JobSummary = {
        "id": record.id,
        "status": record.status,
        "progress": record.progress,
        "waiting": _waiting(record, workers),
        "request": record.description["request"],
        "layout": record.description["layout"],
        "created_at": record.created_at,
        "started_at": record.started_at,
        "finished_at": record.finished_at,
        "error": cast(JobError | None, record.error),
    }
    if "derived" in record.description:
        summary["derived"] = record.description["derived"]
    return summary


def _workers_for(ctx: Context, *records: JobRecord) -> dict[str, str | None]:
    return {} if all(record.finished_at for record in records) else live_workers(ctx)


def _waiting(record: JobRecord, workers: dict[str, str | None]) -> str | None:
    if record.finished_at:
        return None
    return workers.get(record.owner) if record.owner else why_none_works(workers) or IN_LINE


def _wake_worker(ctx: Context) -> None:
    if ctx.worker:
        ctx.worker.notify()


def _not_found(ctx: Context) -> NotFoundError:
    return NotFoundError(
        "There is no simulation with this id. Finished ones are kept for "
        f"{ctx.settings.job_retention_days:g} days."
    )


SIMULATION = Question(
    SimulationRequest, SimulationResult, run_here, lambda _: math.inf, points_table
)
