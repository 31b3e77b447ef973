"""The contents of one retailer's caches."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import count, repeat

import numpy as np

from app.codes import Warn
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.placement import CacheContents, PlacementRequest
from app.schemas.scenario.scenario import Lineup
from app.services.context import Context
from app.services.questions.question import Question
from app.services.replies.inputs import inputs
from app.services.replies.tables import Table
from app.services.scenario import notices
from app.services.scenario.network import resolve_network
from app.services.scenario.resolve import (
    resolve_lineup,
    retailer_names,
)
from app.services.scenario.workload import reply_seconds
from app.services.uploads.stored_catalogues import load_titles


def placement(ctx: Context, request: PlacementRequest) -> CacheContents:
    scenario, fraction, lineup = request.scenario, request.fraction, _lineup(request)
    videos, caching = resolve_lineup(ctx, scenario, lineup)
    network = resolve_network(ctx, scenario.network, scenario.cache.sites, scenario.cache.hubs)
    popularity, rental = videos.popularity, caching.rental(network.curve)
    hits = caching.hits(network.curve, fraction, rental)
    blind = caching._replace(placement="uniform").hits(network.curve, fraction)
    twin = network.as_poisson()
    poisson = twin and caching.hits(twin.curve, fraction)
    sized = caching.per_gb or popularity.sizes is not None

    warnings = network.warnings + notices.about_caching(caching, videos)
    if caching.placement == "uniform":
        whose = " for this retailer" if request.retailer else ""
        message = f"Set `placement=popularity`{whose} for the contents that get the most hits."
        warnings.append(Notice(Warn.uniform_placement, message))

    top = None
    if request.top is not None and videos.refilled:
        top = videos.refilled.forecast.order[: request.top]
    elif request.top is not None:
        top = (-popularity.probabilities).argsort(kind="stable")[: request.top]
    shown = slice(None) if top is None else top
    titles = sizes = None
    if (id := lineup.catalogue.id) is not None:
        titles = load_titles(ctx, id, None if top is None else top.tolist())
    if popularity.sizes is not None:
        sizes = np.broadcast_to(popularity.sizes, popularity.videos)[shown].tolist()
    return {
        "retailer": request.retailer,
        "placement": caching.placement,
        "lease": caching.lease,
        "hit_probability": float(hits.requests[0]),
        "byte_hit_probability": float(hits.bytes[0]) if sized else None,
        "layout": network.layout_used,
        "derived": network.derived,
        "poisson": poisson and {"hit_probability": float(poisson.requests[0])},
        "warnings": warnings,
        "uniform_hit_probability": float(blind.requests[0]),
        "videos": None if top is None else (top + 1).tolist(),
        "probabilities": rental.probabilities(fraction)[shown].tolist(),
        "titles": titles,
        "sizes_gb": sizes,
        "inputs": inputs(scenario),
    }


def placement_table(result: CacheContents) -> Table:
    numbers: Iterable[int] = result["videos"] or count(1)
    titles, sizes = result["titles"] or repeat(None), result["sizes_gb"] or repeat(None)
    rows = zip(numbers, result["probabilities"], titles, sizes, strict=False)
    return Table(["video", "probability", "title", "size_gb"], rows)


def _lineup(request: PlacementRequest) -> Lineup:
    """The named retailer's; without a name, the scenario's or the one that all retailers have."""
    scenario, name = request.scenario, request.retailer
    lineups, places = scenario.lineups
    if name is not None:
        names = retailer_names(scenario)
        if name not in names:
            likely = get_close_matches(name, names[:1000], 1) or names[:1]
            message = f'The scenario has no retailer "{name}". Did you mean "{likely[0]}"?'
            raise InvalidInputError(message, pointer="/retailer")
        return lineups[places[names.index(name)] if places else 0]
    if not places:
        return lineups[0]
    if all(retailer.get("catalogue") for retailer in scenario.own_terms):
        raise InvalidInputError(
            "Every retailer has a catalogue of its own, so name the one to show, such as "
            f'"{retailer_names(scenario)[0]}".',
            pointer="/retailer",
        )
    return Lineup(scenario.catalogue, scenario.cache.placement, None)


def _seconds(request: PlacementRequest) -> float:
    scenario = request.scenario
    if scenario.catalogue.id is not None:
        return math.inf
    catalogues = [scenario.catalogue, *(lineup.catalogue for lineup in scenario.lineups[0])]
    return reply_seconds(scenario) + 1e-6 * max(its.listed_videos for its in catalogues)


PLACEMENT = Question(PlacementRequest, CacheContents, placement, _seconds, placement_table)
