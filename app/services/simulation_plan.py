"""From a simulation request to a plan that stands alone, and from its estimates to a result."""

import secrets
from dataclasses import asdict
from itertools import product
from typing import Any, NamedTuple, cast

import numpy as np

from app import limits
from app.core import Popularity
from app.core.arrays import Floats
from app.core.placement.rental_curves import request_mix
from app.errors import TooMuchWorkError
from app.schemas.common import Notice
from app.schemas.scenario import Cache
from app.schemas.simulations import SimulatedPoint, SimulationRequest, SimulationResult
from app.services import notices
from app.services.context import Context
from app.services.network import ResolvedNetwork, resolve_network
from app.services.reply_inputs import given, given_catalogue
from app.services.resolve import resolve_popularity
from app.sim.links.deployment import NO_VALUES
from app.sim.plan import Plan

Json = dict[str, Any]
Mix = tuple[Floats, Floats]

# Drawn seeds stay within what JavaScript and spreadsheets read exactly.
_DRAWN_SEEDS = 10**15


class Prepared(NamedTuple):
    """`description` holds, as JSON, all that a job shows besides its estimates."""

    plan: Plan
    description: Json


def prepare(ctx: Context, request: SimulationRequest) -> Prepared:
    popularity = resolve_popularity(ctx, request.catalogue, "/catalogue")
    _require_placeable(request, popularity)
    network = resolve_network(ctx, request.network, "/network")
    mixes = _mixes(request, network, popularity)
    assert request.estimator is not None
    assert request.trials is not None
    scene = network.scene
    draws_links = not network.model.is_plain or scene.values.powers_w is not None
    plan = Plan(
        radio=network.radio,
        site_density=network.site_density,
        sites=scene.sites,
        area=scene.area,
        users=scene.users,
        model=network.model if draws_links else None,
        site_values=scene.values if draws_links else NO_VALUES,
        reach=network.curve.initial_slope,
        association=request.association,
        estimator=request.estimator,
        seed=secrets.randbelow(_DRAWN_SEEDS) if request.seed is None else request.seed,
        trials=request.trials,
        precision=request.precision,
        weights=np.concatenate([weights for weights, _ in mixes]),
        presence=np.concatenate([presence for _, presence in mixes]),
        offsets=np.cumsum([0, *(len(weights) for weights, _ in mixes)]),
    )
    _require_finishable(plan, ctx.settings.max_job_core_hours)

    sections = {
        "network": given(request.network),
        "catalogue": given_catalogue(request.catalogue),
    }
    description = {
        "request": vars(request) | sections | {"seed": plan.seed},
        "layout": network.layout_used,
        "analytic": _analytic(plan, network),
        "warnings": [asdict(notice) for notice in _warnings(request, network, popularity)],
    }
    return Prepared(plan, description)


def result_of(description: Json, estimates: Json) -> SimulationResult:
    """Join what was known at the start with what the run found."""
    request = description["request"]
    grid = product(request["cache_sizes"], request["fractions"])
    points = [
        cast(SimulatedPoint, {"cache_size": size, "fraction": fraction, **found, "analytic": known})
        for (size, fraction), found, known in zip(
            grid, estimates["points"], description["analytic"], strict=True
        )
    ]
    warnings = warnings_of(description)
    reach = max(max(p["ci_high"] - p["estimate"], p["estimate"] - p["ci_low"]) for p in points)
    if request["precision"] is not None and reach > request["precision"]:
        message = (
            f"The cap of {request['trials']:,} trials came before the precision of "
            f"±{request['precision']:.3g}: the widest interval reaches ±{reach:.3g}. The "
            "intervals are valid. For narrower ones, allow more `trials`."
        )
        warnings.append(Notice("precision_not_reached", message))
    return {"trials": estimates["trials"], "points": points, "warnings": warnings}


def warnings_of(description: Json) -> list[Notice]:
    return [Notice(**notice) for notice in description["warnings"]]


def _mixes(
    request: SimulationRequest, network: ResolvedNetwork, popularity: Popularity
) -> list[Mix]:
    mixes, entries = [], 0
    for size, fraction in product(request.cache_sizes, request.fractions):
        mixes.append(request_mix(network.curve, popularity, request.placement, size, fraction))
        entries += len(mixes[-1][0])
        if entries > limits.MAX_SIMULATED_PRESENCES:
            raise TooMuchWorkError(
                f"Under `popularity` placement the first {len(mixes):,} points already hold more "
                f"than {limits.MAX_SIMULATED_PRESENCES:,} partly cached videos between them. Use "
                "fewer `fractions` or `cache_sizes`, or a smaller catalogue.",
                pointer="/fractions",
            )
    return mixes


def _analytic(plan: Plan, network: ResolvedNetwork) -> list[float | None]:
    """Σ t_n h(p_n). Where at most one site covers, `any` is p Σ c_k = p h′(0):
    p/C for Poisson sites without noise. Elsewhere no formula is known for `any`."""
    if plan.serves_by_rank:
        hits = network.curve.hit(plan.presence)
    elif plan.has_one_server:
        hits = network.curve.initial_slope * plan.presence
    else:
        return [None] * plan.points
    return list(np.add.reduceat(plan.weights * hits, plan.offsets[:-1]).clip(0, 1).tolist())


def _warnings(
    request: SimulationRequest, network: ResolvedNetwork, popularity: Popularity
) -> list[Notice]:
    by_code = {
        notice.code: notice
        for size in (min(request.cache_sizes), max(request.cache_sizes))
        for notice in notices.about_cache(
            Cache(size=size, placement=request.placement), request.catalogue, popularity.videos
        )
    }
    return network.warnings + list(by_code.values())


def _require_placeable(request: SimulationRequest, popularity: Popularity) -> None:
    most = limits.MAX_PLACED_VIDEOS // popularity.videos
    if request.placement == "popularity" and request.point_count > most:
        raise TooMuchWorkError(
            f"Under `popularity` placement a catalogue of {popularity.videos:,} videos allows "
            f"{most:,} points, not {request.point_count:,}. Use fewer `fractions` or "
            "`cache_sizes`, or a smaller catalogue.",
            pointer="/fractions",
        )


def _require_finishable(plan: Plan, most_hours: float) -> None:
    hours = plan.estimated_seconds() / 3600
    if hours > most_hours:
        advice = "Use fewer `trials`" if plan.precision is None else "Ask for a wider `precision`"
        other = ", or the `conditional` estimator" if plan.estimator == "direct" else ""
        raise TooMuchWorkError(
            f"This simulation would take about {hours:,.3g} hours of one core; the limit is "
            f"{most_hours:g}. {advice} or fewer points{other}.",
            pointer="/trials" if plan.precision is None else "/precision",
        )
