"""From a simulation request to a plan that stands alone."""

import secrets
from dataclasses import asdict
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from app import limits
from app.core import Caching, Popularity
from app.core.placement.caching import Mix
from app.errors import InvalidInputError, TooMuchWorkError
from app.schemas.common import Notice
from app.schemas.questions.simulations import SimulationRequest
from app.services.context import Context
from app.services.replies.inputs import given, given_catalogue
from app.services.scenario import notices
from app.services.scenario.caching import Videos, caching_of, resolve_videos
from app.services.scenario.network import ResolvedNetwork, resolve_network
from app.sim.plan import Plan

Json = dict[str, Any]

# Drawn seeds stay within what JavaScript and spreadsheets read exactly.
_DRAWN_SEEDS = 10**15
# A trial with fading drawn lists every site that covers its user.
_MOST_COVERING_SITES = 20_000
# Every listing of the jobs repeats their requests.
_MOST_ECHOED_SITES = 1000


class Prepared(NamedTuple):
    """`description` holds, as JSON, all that a job shows besides its estimates."""

    plan: Plan
    description: Json


def prepare(ctx: Context, request: SimulationRequest) -> Prepared:
    """Where hits by bytes can differ, the plan has each point by requests, then each by bytes."""
    videos = resolve_videos(ctx, request.catalogue, request.network.bitrate_mbps)
    _require_placeable(request, videos.popularity)
    lease, per_gb = request.lease or "sites", bool(request.per_gb)
    cachings = [caching_of(videos, cache, lease, per_gb) for cache in request.caches]
    try:
        network = resolve_network(ctx, request.network, request.cache_sites)
    except InvalidInputError as error:
        error.relocate(lambda pointer: pointer.replace("/cache/sites", "/cache_sites"))
        raise
    mixes = _mixes(cachings, request.fractions, network)
    points = [(mix.requests, mix.presence) for mix in mixes]
    if cachings[0].has_two_hit_rates:
        points += [(mix.bytes, mix.presence) for mix in mixes]
    assert request.estimator is not None
    assert request.trials is not None
    plan = Plan(
        **network.method.plan_fields(network.model),
        association=request.association,
        estimator=request.estimator,
        seed=secrets.randbelow(_DRAWN_SEEDS) if request.seed is None else request.seed,
        trials=request.trials,
        precision=request.precision,
        weights=np.concatenate([weights for weights, _ in points]),
        presence=np.concatenate([presence for _, presence in points]),
        offsets=np.cumsum([0, *(len(weights) for weights, _ in points)]),
    )
    _require_finishable(plan, ctx.settings.max_job_core_hours)

    description = {
        "request": _echoed(request) | {"seed": plan.seed},
        "layout": network.layout_used,
        "derived": network.derived,
        "cache_sizes": [caching.slots for caching in cachings],
        "counts_bytes": per_gb or videos.popularity.sizes is not None,
        "analytic": _analytic(plan, network),
        "warnings": [asdict(notice) for notice in _warnings(network, cachings, videos)],
    }
    return Prepared(plan, description)


def _echoed(request: SimulationRequest) -> Json:
    fields = vars(request) | {
        "network": given(request.network),
        "catalogue": given_catalogue(request.catalogue),
    }
    if request.cache_sites is None:
        del fields["cache_sites"]
    elif len(request.cache_sites) > _MOST_ECHOED_SITES:
        fields["cache_sites"] = {"count": len(request.cache_sites), "omitted": "labels"}
    return fields


def _mixes(cachings: list[Caching], fractions: list[float], network: ResolvedNetwork) -> list[Mix]:
    mixes, entries = [], 0
    for caching, fraction in product(cachings, fractions):
        mixes.append(caching.mix(network.curve, fraction))
        entries += len(mixes[-1].presence) * (1 + caching.has_two_hit_rates)
        if entries > limits.MAX_SIMULATED_PRESENCES:
            raise TooMuchWorkError(
                f"Filled by popularity, the first {len(mixes):,} points already hold more "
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


def _warnings(network: ResolvedNetwork, cachings: list[Caching], videos: Videos) -> list[Notice]:
    by_size = sorted(cachings, key=lambda caching: caching.size)
    by_code = {
        notice.code: notice
        for caching in (by_size[0], by_size[-1])
        for notice in notices.about_caching(caching, videos)
    }
    return network.warnings + list(by_code.values())


def _require_placeable(request: SimulationRequest, popularity: Popularity) -> None:
    most = limits.MAX_PLACED_VIDEOS // popularity.videos
    if request.placement == "popularity" and request.point_count > most:
        raise TooMuchWorkError(
            f"Filled by popularity, a catalogue of {popularity.videos:,} videos allows "
            f"{most:,} points, not {request.point_count:,}. Use fewer `fractions` or "
            "`cache_sizes`, or a smaller catalogue.",
            pointer="/fractions",
        )


def _require_finishable(plan: Plan, most_hours: float) -> None:
    if not plan.integrates_fading and plan.reach > _MOST_COVERING_SITES:
        raise TooMuchWorkError(
            f"With this radio about {plan.reach:,.0f} sites cover each user, too many to draw the "
            "fading of each. Set `estimator=conditional` and `association=nearest`, or raise "
            "the threshold, the load or the noise.",
            pointer="/estimator",
        )
    hours = plan.estimated_seconds() / 3600
    if hours > most_hours:
        advice = "Use fewer `trials`" if plan.precision is None else "Ask for a wider `precision`"
        other = ", or set `estimator=conditional`" if plan.estimator == "direct" else ""
        raise TooMuchWorkError(
            f"This simulation would take about {hours:,.3g} hours of one core; the limit is "
            f"{most_hours:g}. {advice} or fewer points{other}.",
            pointer="/trials" if plan.precision is None else "/precision",
        )
