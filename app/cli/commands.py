"""The commands that answer a question about a scenario, each through the API's own service."""

import secrets
from typing import Annotated, Literal

import typer

from app.cli import views
from app.cli.report import Report, Work
from app.cli.values import SYNTAX, items, numbers
from app.schemas.coverage import CoverageQuery
from app.schemas.simulations import DEFAULT_TRIALS, SimulationRequest
from app.schemas.storage_plan import StoragePlanRequest
from app.schemas.sweep import SweepRequest
from app.schemas.validation import validate


def equilibrium(work: Work) -> Report:
    """Find what to charge each retailer, and what everyone earns."""
    from app.services import equilibrium as service
    from app.services.accounts import retailers_table
    from app.services.resolve import resolve_popularity

    result = service.equilibrium(work.ctx, work.scenario)
    videos = resolve_popularity(work.ctx, work.scenario.catalogue, "/catalogue").videos
    return Report(result, retailers_table(result), views.equilibrium(result, videos))


def coverage(
    work: Work,
    fraction: Annotated[
        float, typer.Option(metavar="NUMBER", help="The fraction of the sites rented, 0 to 1.")
    ] = 1,
) -> Report:
    """Find the share of a retailer's requests served from caches."""
    import numpy as np

    from app.services import coverage as service
    from app.services.reply_inputs import given
    from app.services.tables import table_of

    catalogue, cache = work.scenario.catalogue, work.scenario.cache
    catalogue_id = catalogue.id
    if catalogue.views is not None:  # A query takes view counts only as a stored catalogue.
        arrays = {"views": np.array(catalogue.views)}
        catalogue_id = work.ctx.store.catalogues.add(None, {}, arrays).id
    query = given(work.scenario.network) | {
        "fraction": fraction,
        "cache_size": cache.size,
        "placement": cache.placement,
        "videos": catalogue.videos,
        "zipf_exponent": catalogue.zipf_exponent,
        "catalogue_id": catalogue_id,
    }
    result = service.coverage(work.ctx, validate(CoverageQuery, query))
    row = {
        "cache_size": cache.size,
        "fraction": fraction,
        "hit_probability": result["hit_probability"],
        **result["constants"],
    }
    return Report(result, table_of(row, [row]), views.coverage(result))


def sweep(
    work: Work,
    parameter: Annotated[
        str, typer.Option(metavar="PATH", help="The numeric field to vary, such as cache.size.")
    ],
    values: Annotated[list[str], typer.Option(metavar="LIST", help=f"Its values, {SYNTAX}.")],
    schemes: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Schemes to compare, such as non_uniform,uniform."),
    ] = None,
) -> Report:
    """Find the optimum at each of several values of one field."""
    from app.services import sweep as service

    request = {
        "scenario": work.scenario,
        "parameter": parameter,
        "values": numbers(values, "/values"),
        "schemes": items(schemes) if schemes else None,
    }
    result = service.sweep(work.ctx, validate(SweepRequest, request), work.on_progress)
    return Report(result, service.sweep_table(result), views.sweep(result))


def storage_plan(
    work: Work,
    cost_per_slot: Annotated[
        float,
        typer.Option(metavar="COST", help="The monthly cost of room for one video at one site."),
    ],
) -> Report:
    """Find the cache size that earns most, net of its cost."""
    from app.services import storage_plan as service

    request = {"scenario": work.scenario, "cost_per_slot": cost_per_slot}
    result = service.storage_plan(work.ctx, validate(StoragePlanRequest, request))
    return Report(result, service.storage_table(result), views.storage_plan(result))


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
    trials: Annotated[
        float | None,
        typer.Option(
            metavar="COUNT",
            help=f"Users to simulate: {DEFAULT_TRIALS:,} by default; with --precision, a cap.",
        ),
    ] = None,
    precision: Annotated[
        float | None,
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
) -> Report:
    """Simulate hit probabilities, with 95% intervals."""
    from app.services import simulations

    scenario = work.scenario
    sizes = numbers(cache_sizes, "/cache_sizes") if cache_sizes else [scenario.cache.size]
    fields = {
        "network": scenario.network,
        "catalogue": scenario.catalogue,
        "placement": scenario.cache.placement,
        "cache_sizes": sizes,
        "fractions": numbers(fractions or ["1"], "/fractions"),
        "association": association,
        "estimator": estimator,
        "seed": secrets.randbits(32) if seed is None else seed,
        "trials": trials,
        "precision": precision,
    }
    request = validate(SimulationRequest, fields)
    result = simulations.run_here(work.ctx, request, work.on_progress)
    reply = {"seed": request.seed, **result}
    return Report(reply, simulations.points_table(result), views.simulation(request, result))
