"""The pricing routes."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Query, Request, Response

from app.api import examples
from app.api.problems import problems
from app.api.replies import CSV_RESPONSE, csv_reply, json_reply, wants_csv
from app.api.routing import context_of, lanes_of, make_router
from app.schemas import answers, questions
from app.schemas.scenario import Scenario
from app.services import pricing, rental, storage, sweep, workload
from app.services.context import Context
from app.services.tables import Table

Question = TypeVar("Question")
Answer = TypeVar("Answer", bound=Mapping[str, Any])

router = make_router("Pricing")

_DEFAULT = Scenario()
_TABLE = CSV_RESPONSE | problems(413, 429, 503)


async def _answer(
    request: Request,
    seconds: float,
    service: Callable[[Context, Question], Answer],
    question: Question,
    table: Callable[[Answer], Table] | None = None,
) -> Response:
    """Compute a reply, and write it too, in the lane that its expected `seconds` belong to."""

    def reply() -> Response:
        result = service(context_of(request), question)
        if table and wants_csv(request):
            return csv_reply(table(result), result["warnings"])
        return json_reply(result)

    return await lanes_of(request).run(seconds, reply)


@router.post("/equilibrium", response_model=answers.Equilibrium, responses=_TABLE)
async def find_optimal_prices(
    request: Request, scenario: Annotated[Scenario, examples.EQUILIBRIUM] = _DEFAULT
) -> Response:
    """What to charge each retailer, who rents how much, and what everyone earns.

    `certificate` is the evidence that no retailer would rather rent another amount and that no
    other prices would do better.
    """
    seconds = workload.reply_seconds(scenario)
    return await _answer(request, seconds, pricing.equilibrium, scenario, pricing.retailers_table)


@router.get("/coverage", response_model=answers.Coverage, responses=problems(429, 503))
async def find_hit_probability(
    request: Request, query: Annotated[questions.CoverageQuery, Query()]
) -> Response:
    """The chance that a request is served from the caches of a retailer with `fraction` of the
    sites: the nearest of its sites that holds the video covers the user (Theorem 1)."""
    return await _answer(request, workload.coverage_seconds(query), rental.coverage, query)


@router.post("/quote", response_model=answers.Quote, responses=_TABLE)
async def try_your_own_prices(
    request: Request, body: Annotated[questions.QuoteRequest, examples.QUOTE]
) -> Response:
    """What the retailers would rent at your prices, and the profit forgone against the optimum."""
    seconds = 2 * workload.reply_seconds(body.scenario)
    return await _answer(request, seconds, pricing.quote, body, pricing.retailers_table)


@router.post("/sweep", response_model=answers.Sweep, responses=_TABLE)
async def sweep_a_parameter(
    request: Request, body: Annotated[questions.SweepRequest, examples.SWEEP]
) -> Response:
    """The optimum at each of several values of one numeric field of the scenario."""
    seconds = workload.sweep_seconds(body)
    return await _answer(request, seconds, sweep.sweep, body, sweep.sweep_table)


@router.post("/storage-plan", response_model=answers.StoragePlan, responses=_TABLE)
async def plan_storage(
    request: Request, body: Annotated[questions.StoragePlanRequest, examples.STORAGE_PLAN]
) -> Response:
    """The cache size that earns the operator most after paying for the storage at every site."""
    return await _answer(request, math.inf, storage.storage_plan, body, storage.storage_table)


@router.post("/placement", response_model=answers.CacheContents, responses=_TABLE)
async def fill_the_caches(
    request: Request, body: Annotated[questions.PlacementRequest, examples.PLACEMENT]
) -> Response:
    """How often a retailer with `fraction` of the sites should hold each video, and its hits."""
    seconds = workload.placement_seconds(body.scenario)
    return await _answer(request, seconds, rental.placement, body, rental.placement_table)
