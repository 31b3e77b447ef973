"""cellmarket simulate."""

import secrets
from collections.abc import Iterator
from typing import Annotated, Literal

import typer

from app.cli import views
from app.cli.columns import table
from app.cli.values import SYNTAX, number, numbers
from app.cli.work import Answer, Work
from app.schemas.questions.simulations import DEFAULT_TRIALS, SimulationRequest
from app.schemas.validation import validate


def simulate(
    work: Work,
    fractions: Annotated[
        list[str] | None,
        typer.Option(
            "--fractions",
            "--fraction",
            metavar="LIST",
            help=f"Fractions of the sites rented, {SYNTAX}. By default, 1.",
        ),
    ] = None,
    cache_sizes: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Cache sizes, likewise. By default, the scenario's."),
    ] = None,
    cache_sizes_gb: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Or cache sizes in GB.")
    ] = None,
    trials: Annotated[
        str | None,
        typer.Option(
            metavar="COUNT",
            help=f"Users to simulate: {DEFAULT_TRIALS:,} by default; with --precision, a cap.",
        ),
    ] = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="NUMBER", help="Stop when every 95% interval is within ± this."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(metavar="NUMBER", help="Repeats a run. By default one is drawn and shown."),
    ] = None,
    association: Annotated[
        Literal["nearest", "any"],
        typer.Option(help="Which of the sites that hold the video may serve it."),
    ] = "nearest",
    estimator: Annotated[
        Literal["conditional", "direct"] | None,
        typer.Option(help="Average exact chances (the default for nearest), or count hits."),
    ] = None,
) -> Answer:
    """Simulate hit probabilities, with 95% intervals."""
    from app.services.questions import simulations

    scenario, cache = work.scenario, work.scenario.cache
    given = {"cache_sizes": cache_sizes, "cache_sizes_gb": cache_sizes_gb}
    sizes = {field: numbers(texts, f"/{field}") for field, texts in given.items() if texts}
    own = {"cache_sizes": [cache.size]} if cache.size else {"cache_sizes_gb": [cache.size_gb]}
    fields = {
        "network": scenario.network,
        "catalogue": scenario.catalogue,
        "placement": cache.placement,
        "lease": scenario.lease,
        "per_gb": scenario.economics.per_gb,
        **(sizes or own),
        "fractions": numbers(fractions or ["1"], "/fractions"),
        "association": association,
        "estimator": estimator,
        "seed": secrets.randbits(32) if seed is None else seed,
        "trials": number(trials, "trials"),
        "precision": number(precision, "precision"),
    }
    request = validate(SimulationRequest, fields)
    result = simulations.run_here(work.ctx, request, work.on_progress)
    reply = {"seed": request.seed, **result}
    return Answer(reply, simulations.points_table(result), _lines(request, result))


def _lines(request: SimulationRequest, result: views.Reply) -> Iterator[str]:
    points = result["points"]
    yield f"Hit probability from {result['trials']:,} trials with --seed {request.seed}"
    rule = f"Association {request.association}"
    yield f"{rule}; {request.estimator} estimator; {request.placement} placement"
    unit, field = ("GB", "cache_size_gb") if request.cache_sizes_gb else ("videos", "cache_size")
    columns = [
        views.exact_column("Cache", unit, points, field),
        views.exact_column("Fraction", "rented", points, "fraction"),
        views.amount_column("Estimate", "", points, "estimate"),
        views.amount_column("95% interval", "from", points, "ci_low"),
        views.amount_column("95% interval", "to", points, "ci_high"),
        views.amount_column("Analytic", "", points, "analytic"),
    ]
    if by_bytes := [point["bytes"] for point in points if point.get("bytes")]:
        columns.append(views.amount_column("Estimate", "by bytes", by_bytes, "estimate"))
        columns.append(views.amount_column("Analytic", "by bytes", by_bytes, "analytic"))
    yield from table(columns, keys=2)
