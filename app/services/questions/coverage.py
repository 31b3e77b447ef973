"""One retailer's hit probability."""

import math
from typing import NamedTuple

from app.core import Caching, constants
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.coverage import Coverage, CoverageQuery, RentalQuery
from app.schemas.scenario.network import Network
from app.services.context import Context
from app.services.questions.question import Question
from app.services.replies.inputs import given
from app.services.replies.tables import Table, table_of
from app.services.scenario import notices
from app.services.scenario.caching import caching_of, resolve_videos
from app.services.scenario.network import ResolvedNetwork, curve_seconds, resolve_network
from app.services.scenario.sinr_distribution import sinr_distribution

_COLUMNS = (
    *("cache_size", "fraction", "hit_probability", "a", "c", "theta"),
    *("cache_size_gb", "byte_hit_probability"),
)


class Rental(NamedTuple):
    caching: Caching
    warnings: list[Notice]

    @property
    def counts_bytes(self) -> bool:
        return self.caching.per_gb or self.caching.popularity.sizes is not None


def resolve_rental(ctx: Context, query: RentalQuery, bitrate_mbps: float | None) -> Rental:
    """`bitrate_mbps` is the network's."""
    videos = resolve_videos(ctx, query.catalogue, bitrate_mbps)
    caching = caching_of(videos, query.cache, query.lease or "sites", bool(query.per_gb))
    return Rental(caching, notices.about_caching(caching, videos))


def resolve_places(ctx: Context, network: Network, query: RentalQuery) -> ResolvedNetwork:
    """The network with the query's caches. A parameter has no parts that an error could name."""
    try:
        return resolve_network(ctx, network, query.cache_sites, query.cache.hubs)
    except InvalidInputError as error:
        error.relocate(lambda at: "/cache/sites" if at.startswith("/cache/sites/") else at)
        raise


def coverage(ctx: Context, query: CoverageQuery) -> Coverage:
    rental = resolve_rental(ctx, query, query.bitrate_mbps)
    network, hubs = resolve_places(ctx, query, query), query.cache.hubs
    hits = rental.caching.hits(network.curve, query.fraction)
    poisson = network.as_poisson()
    alike = poisson and rental.caching.hits(poisson.curve, query.fraction)
    a, c, theta = constants(network.radio)
    spread = sinr_distribution(network.ground, network.model) if query.distribution else None
    return {
        "hit_probability": float(hits.requests[0]),
        "byte_hit_probability": float(hits.bytes[0]) if rental.counts_bytes else None,
        "layout": network.layout_used,
        "derived": network.derived,
        "poisson": {"hit_probability": float(alike.requests[0])} if alike else None,
        "warnings": network.warnings + rental.warnings,
        "constants": {"a": a, "c": c, "theta": theta},
        "distribution": spread,
        "inputs": given(query) | ({"hubs": given(hubs)} if hubs else {}),
    }


def _seconds(query: CoverageQuery) -> float:
    if query.videos is None or query.distribution:
        return math.inf
    placing = 2e-3 + 5e-8 * query.videos if query.placement == "popularity" else 0.0
    return curve_seconds(query) + placing


def _table(result: Coverage) -> Table:
    if spread := result["distribution"]:
        rows = zip(spread["percentiles"], spread["sinr_db"], spread["sir_db"], strict=True)
        return Table(["percentile", "sinr_db", "sir_db"], rows)
    row = dict.fromkeys(_COLUMNS) | result["inputs"] | {**result, **result["constants"]}
    return table_of(_COLUMNS, [row])


COVERAGE = Question(CoverageQuery, Coverage, coverage, _seconds, _table)
