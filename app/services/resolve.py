"""From the sections of a scenario to the objects of the mathematics."""

from functools import lru_cache
from typing import NamedTuple

from app.core import Market, Popularity, Shares, rental_curve, zipf
from app.schemas.common import Notice
from app.schemas.scenario import Catalogue, Scenario
from app.services import notices
from app.services.context import Context
from app.services.network import ResolvedNetwork, resolve_network
from app.services.stored_catalogues import load_views


def resolve_popularity(ctx: Context, catalogue: Catalogue, pointer: str) -> Popularity:
    """A catalogue's popularity. `pointer` is where the catalogue stands; "" for a query."""
    if catalogue.videos is not None:
        return Popularity.zipf(catalogue.videos, catalogue.zipf_exponent or 0.0)
    if catalogue.views is not None:
        return Popularity.from_views(catalogue.views)

    at = f"{pointer}/id" if pointer else "/catalogue_id"
    return Popularity.from_views(load_views(ctx, str(catalogue.id), at))


class Resolved(NamedTuple):
    """A scenario with its stored data loaded and its curves built."""

    scenario: Scenario
    network: ResolvedNetwork
    popularity: Popularity
    shares: Shares

    def market(self, cache_size: float | None = None) -> Market:
        cache, economics = self.scenario.cache, self.scenario.economics
        size = cache_size or cache.size
        return Market(
            rental_curve(self.network.curve, self.popularity, cache.placement, size),
            self.shares,
            site_density=self.network.site_density,
            user_density=self.scenario.network.user_density,
            requests_per_user=economics.requests_per_user,
            backhaul_cost=economics.backhaul_cost,
            surcharge=economics.surcharge,
        )

    def as_poisson(self) -> "Resolved":
        return self._replace(network=self.network.as_poisson())

    def names(self) -> list[str]:
        retailers = self.scenario.retailers
        if isinstance(retailers, list):
            return [retailer["name"] for retailer in retailers]
        return _numbered(retailers.count)

    def warnings(self) -> list[Notice]:
        scenario = self.scenario
        return self.network.warnings + notices.about_cache(
            scenario.cache, scenario.catalogue, self.popularity.videos
        )


@lru_cache(maxsize=4)
def _numbered(count: int) -> list[str]:
    return [f"Retailer {number}" for number in range(1, count + 1)]


@lru_cache(maxsize=4)
def _zipf_shares(count: int, exponent: float) -> Shares:
    return Shares(zipf(count, exponent))


def resolve(
    ctx: Context,
    scenario: Scenario,
    pointer: str,
    like: Resolved | None = None,
    popularity: Popularity | None = None,
) -> Resolved:
    """Resolve a scenario, reusing a known `popularity` and the very same sections of `like`."""
    if popularity is None:
        popularity = resolve_popularity(ctx, scenario.catalogue, f"{pointer}/catalogue")
    if like and like.scenario.network is scenario.network:
        network = like.network
    else:
        network = resolve_network(ctx, scenario.network, f"{pointer}/network")
    if like and like.scenario.retailers is scenario.retailers:
        shares = like.shares
    elif isinstance(scenario.retailers, list):
        shares = Shares([retailer["share"] for retailer in scenario.retailers])
    else:
        shares = _zipf_shares(scenario.retailers.count, scenario.retailers.zipf_exponent)
    return Resolved(scenario, network, popularity, shares)
