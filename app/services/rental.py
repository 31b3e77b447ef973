"""One retailer's hit probability, and the contents of its caches."""

import numpy as np

from app.core import Popularity, RentalCurve, constants, rental_curve
from app.schemas import answers
from app.schemas.common import Notice
from app.schemas.questions import CoverageQuery, PlacementRequest
from app.schemas.scenario import Cache, Catalogue
from app.services import notices
from app.services.context import Context
from app.services.echo import given, inputs
from app.services.resolve import ResolvedNetwork, resolve_network, resolve_popularity
from app.services.tables import Table


def coverage(ctx: Context, query: CoverageQuery) -> answers.Coverage:
    popularity = resolve_popularity(ctx, query.catalogue, "")
    network = resolve_network(ctx, query, "")
    cache = query.cache
    chosen = rental_curve(network.curve, popularity, cache.placement, cache.size)
    a, c, theta = constants(network.radio)
    return {
        **_rental_hit(chosen, network, query.catalogue, popularity, cache, query.fraction),
        "constants": {"a": a, "c": c, "theta": theta},
        "inputs": given(query),
    }


def placement(ctx: Context, request: PlacementRequest) -> answers.CacheContents:
    scenario, cache, fraction = request.scenario, request.scenario.cache, request.fraction
    popularity = resolve_popularity(ctx, scenario.catalogue, "/scenario/catalogue")
    network = resolve_network(ctx, scenario.network, "/scenario/network")
    chosen = rental_curve(network.curve, popularity, cache.placement, cache.size)
    blind = rental_curve(network.curve, popularity, "uniform", cache.size)
    hit = _rental_hit(chosen, network, scenario.catalogue, popularity, cache, fraction)
    if cache.placement == "uniform":
        message = "Set `cache.placement` to `popularity` for the contents that get the most hits."
        hit["warnings"].append(Notice("uniform_placement", message))
    return {
        "placement": cache.placement,
        **hit,
        "uniform_hit_probability": _at(blind, fraction),
        "probabilities": chosen.probabilities(fraction).tolist(),
        "inputs": inputs(scenario),
    }


def placement_table(result: answers.CacheContents) -> Table:
    return Table(["video", "probability"], enumerate(result["probabilities"], start=1))


def _at(rental: RentalCurve, fraction: float) -> float:
    return float(rental.evaluate(np.array([fraction]))[0][0])


def _rental_hit(
    chosen: RentalCurve,
    network: ResolvedNetwork,
    catalogue: Catalogue,
    popularity: Popularity,
    cache: Cache,
    fraction: float,
) -> answers.RentalHit:
    poisson: answers.PoissonHit | None = None
    if network.layout:
        alike = rental_curve(network.as_poisson().curve, popularity, cache.placement, cache.size)
        poisson = {"hit_probability": _at(alike, fraction)}
    return {
        "hit_probability": _at(chosen, fraction),
        "layout": network.layout_used,
        "poisson": poisson,
        "warnings": network.warnings + notices.about_cache(cache, catalogue, popularity.videos),
    }
