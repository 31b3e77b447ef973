"""The contents of one retailer's caches."""

from app.core import rental_curve
from app.schemas.common import Notice
from app.schemas.placement import CacheContents, PlacementRequest
from app.services.context import Context
from app.services.coverage import hit_at, rental_hit
from app.services.network import resolve_network
from app.services.reply_inputs import inputs
from app.services.resolve import resolve_popularity
from app.services.tables import Table


def placement(ctx: Context, request: PlacementRequest) -> CacheContents:
    scenario, cache, fraction = request.scenario, request.scenario.cache, request.fraction
    popularity = resolve_popularity(ctx, scenario.catalogue, "/scenario/catalogue")
    network = resolve_network(ctx, scenario.network, "/scenario/network")
    chosen = rental_curve(network.curve, popularity, cache.placement, cache.size)
    blind = rental_curve(network.curve, popularity, "uniform", cache.size)
    hit = rental_hit(chosen, network, scenario.catalogue, popularity, cache, fraction)
    if cache.placement == "uniform":
        message = "Set `cache.placement` to `popularity` for the contents that get the most hits."
        hit["warnings"].append(Notice("uniform_placement", message))
    return {
        "placement": cache.placement,
        **hit,
        "uniform_hit_probability": hit_at(blind, fraction),
        "probabilities": chosen.probabilities(fraction).tolist(),
        "inputs": inputs(scenario),
    }


def placement_table(result: CacheContents) -> Table:
    return Table(["video", "probability"], enumerate(result["probabilities"], start=1))
