"""One retailer's hit probability."""

import numpy as np

from app.core import Popularity, RentalCurve, constants, rental_curve
from app.schemas.coverage import Coverage, CoverageQuery, PoissonHit, RentalHit
from app.schemas.scenario import Cache, Catalogue
from app.services import notices
from app.services.context import Context
from app.services.network import ResolvedNetwork, resolve_network
from app.services.reply_inputs import given
from app.services.resolve import resolve_popularity


def coverage(ctx: Context, query: CoverageQuery) -> Coverage:
    popularity = resolve_popularity(ctx, query.catalogue, "")
    network = resolve_network(ctx, query, "")
    cache = query.cache
    chosen = rental_curve(network.curve, popularity, cache.placement, cache.size)
    a, c, theta = constants(network.radio)
    return {
        **rental_hit(chosen, network, query.catalogue, popularity, cache, query.fraction),
        "constants": {"a": a, "c": c, "theta": theta},
        "inputs": given(query),
    }


def hit_at(rental: RentalCurve, fraction: float) -> float:
    return float(rental.evaluate(np.array([fraction]))[0][0])


def rental_hit(
    chosen: RentalCurve,
    network: ResolvedNetwork,
    catalogue: Catalogue,
    popularity: Popularity,
    cache: Cache,
    fraction: float,
) -> RentalHit:
    poisson: PoissonHit | None = None
    if network.layout:
        alike = rental_curve(network.as_poisson().curve, popularity, cache.placement, cache.size)
        poisson = {"hit_probability": hit_at(alike, fraction)}
    return {
        "hit_probability": hit_at(chosen, fraction),
        "layout": network.layout_used,
        "poisson": poisson,
        "warnings": network.warnings + notices.about_cache(cache, catalogue, popularity.videos),
    }
