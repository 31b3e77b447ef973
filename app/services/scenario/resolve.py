"""From the sections of a scenario to the objects of the mathematics."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.core import Caching, Market, Shares, zipf
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.sites_used import NetworkDerived
from app.schemas.scenario.scenario import MAX_RANKED_VIDEOS, Lineup, Scenario, too_many_ranked
from app.services.context import Context
from app.services.scenario import business_notices, notices, workload
from app.services.scenario.backhaul import Backhaul, backhaul_of
from app.services.scenario.caching import Videos, caching_of, resolve_videos
from app.services.scenario.network import ResolvedNetwork, resolve_network
from app.services.scenario.refills import RefillWork
from app.services.uploads.stored_catalogues import load_catalogue

# From GB a month to Mbit/s in the busy hour, which has 8% of a day's traffic.
_BUSY_MBPS_PER_GB = 0.08 / 30 * 8000 / 3600


class Resolved(NamedTuple):
    """A scenario with its stored data loaded and its hit curve built."""

    scenario: Scenario
    network: ResolvedNetwork
    shares: Shares
    cachings: list[Caching]
    """The different ways in which the retailers cache."""
    videos: list[Videos]
    """The catalogue of each of those."""
    places: list[int]
    """The place of each retailer's caching; empty if there is only one."""
    surcharges: float | list[float]
    backhaul: Backhaul

    @property
    def caching_of(self) -> list[int]:
        return self.places or [0] * self.shares.values.size

    def caching(self, retailer: int) -> Caching:
        return self.cachings[self.places[retailer] if self.places else 0]

    @property
    def site_count(self) -> float | None:
        """The caches in the area: the sites that have one, or the hubs."""
        return self.network.caches

    @property
    def derived(self) -> NetworkDerived:
        derived = self.network.derived
        derived["busy_hour_mbps_per_site"] = self.busy_hour_mbps
        return derived

    @property
    def gb_per_user(self) -> float | None:
        """A user's video in a month; None if some of it has no size."""
        economics = self.scenario.economics
        if economics.gb_per_user:
            return economics.gb_per_user
        for caching in self.cachings:
            if caching.popularity.sizes is None:
                return None
        sizes = [its.popularity.gb_per_request for its in self.cachings]
        mean_size = float(self.shares.values @ np.array(sizes)[self.caching_of])
        return mean_size * (economics.requests_per_user or 0.0)

    @property
    def busy_hour_mbps(self) -> float | None:
        """The video traffic of a mean site."""
        usage, network = self.gb_per_user, self.network
        return usage and usage * network.user_density / network.site_density * _BUSY_MBPS_PER_GB

    def market(self, cache_size: float | None = None) -> Market:
        """The market, or what it would be with another size of cache, in the scenario's unit."""
        network, economics, cachings = self.network, self.scenario.economics, self.cachings
        if cache_size:
            cachings = [caching._replace(size=cache_size) for caching in cachings]
        curves = [caching.rental(network.curve) for caching in cachings]
        fills: float | list[float] = 0.0
        if economics.gb_per_user:
            each = [self.backhaul.fill * gb for gb in self.refills_gb(cache_size)]
            fills = [each[place] for place in self.places] if self.places else each[0]
        return Market(
            [curves[place] for place in self.places] if self.places else curves[0],
            self.shares,
            site_density=network.cache_density,
            user_density=network.user_density,
            requests_per_user=economics.usage,
            backhaul_cost=self.backhaul.saving,
            surcharge=self.surcharges,
            fill_cost=fills,
        )

    def refills_gb(self, cache_size: float | None = None) -> list[float]:
        """For each caching, the GB that are written to a cache in a month if all of it is let."""
        refills = []
        for caching, videos in zip(self.cachings, self.videos, strict=True):
            size, turnover = cache_size or caching.size, videos.catalogue.turnover or 0.0
            if turnover and caching.lease == "sites":
                size = min(size, caching.catalogue_room)
            refills.append(turnover * size)
        return refills

    def as_poisson(self) -> "Resolved | None":
        twin = self.network.as_poisson()
        return twin and self._replace(network=twin)

    def names(self) -> list[str]:
        return retailer_names(self.scenario)

    def warnings(self) -> list[Notice]:
        found = self.network.warnings + notices.about_units(self.scenario, self.network)
        if self.network.ground.equipped is not None:
            found += business_notices.about_chosen_sites(self.network)
        if self.network.bitrate_mbps:
            found += business_notices.about_traffic(self.network, self.busy_hour_mbps)
        found += business_notices.about_surcharge(self.scenario)
        found += business_notices.about_free_refills(self.scenario)
        found += business_notices.about_fill(self.scenario)
        found += business_notices.about_lease(self.scenario, self.network)
        if self.scenario.own_terms:
            found += business_notices.about_own_catalogues(self.scenario)
        if not self.places:
            return found + notices.about_caching(self.cachings[0], self.videos[0])
        names = self.names()
        whose = [names[self.places.index(place)] for place in range(len(self.cachings))]
        return found + notices.about_cachings(self.cachings, self.videos, whose)


def retailer_names(scenario: Scenario) -> list[str]:
    if isinstance(scenario.retailers, list):
        return [retailer["name"] for retailer in scenario.retailers]
    return _numbered(scenario.retailers.count)


@lru_cache(maxsize=4)
def _numbered(count: int) -> list[str]:
    return [f"Retailer {number}" for number in range(1, count + 1)]


@lru_cache(maxsize=4)
def _zipf_shares(count: int, exponent: float) -> Shares:
    return Shares(zipf(count, exponent))


# A tool that tries many terms sends the same retailers each time.
_listed_shares = lru_cache(maxsize=16)(Shares)


def resolve(ctx: Context, scenario: Scenario, like: Resolved | None = None) -> Resolved:
    """Resolve a scenario, reusing the very same sections of `like`."""
    known: dict[int, Videos] = {}
    if like and like.network.bitrate_mbps == scenario.network.bitrate_mbps:
        known = {id(its.catalogue): its for its in like.videos}
    lineups, places = scenario.lineups
    if places and not like:
        seconds = refills_seconds(RefillWork(ctx), scenario)
        advice = "Let retailers share a catalogue with its `refresh_days`, or use shorter logs."
        workload.require_affordable(seconds, "/retailers", advice)
    videos, cachings, ranked = [], [], 0
    for lineup in lineups:
        key = id(lineup.catalogue)
        its, caching = resolve_lineup(ctx, scenario, lineup, known.get(key))
        videos.append(known.setdefault(key, its))
        cachings.append(caching)
        # The schema has checked this for all but uploads, whose lengths it cannot see.
        ranked += its.popularity.videos * (lineup.placement == "popularity")
        if ranked > MAX_RANKED_VIDEOS:
            raise InvalidInputError(too_many_ranked(ranked), pointer="/retailers")

    sites, hubs = scenario.cache.sites, scenario.cache.hubs
    same_places = like and (like.scenario.cache.sites, like.scenario.cache.hubs) == (sites, hubs)
    if like and same_places and like.scenario.network is scenario.network:
        network = like.network
    else:
        network = resolve_network(ctx, scenario.network, sites, hubs)
    if like and like.scenario.retailers is scenario.retailers:
        shares = like.shares
    elif isinstance(scenario.retailers, list):
        each = tuple([retailer["share"] for retailer in scenario.retailers])
        shares = _listed_shares(each) if len(each) <= 1000 else Shares(each)
    else:
        shares = _zipf_shares(scenario.retailers.count, scenario.retailers.zipf_exponent)
    surcharges, backhaul = scenario.surcharges(), backhaul_of(scenario, network)
    return Resolved(scenario, network, shares, cachings, videos, places, surcharges, backhaul)


def resolve_lineup(
    ctx: Context, scenario: Scenario, lineup: Lineup, videos: Videos | None = None
) -> tuple[Videos, Caching]:
    """`videos` are the lineup's, if they are known already."""
    try:
        videos = videos or resolve_videos(ctx, lineup.catalogue, scenario.network.bitrate_mbps)
        caching = caching_of(videos, scenario.cache, scenario.lease, scenario.economics.per_gb)
    except InvalidInputError as error:
        _point_at_owner(error, lineup)
        raise
    if lineup.placement != caching.placement:
        caching = caching._replace(placement=lineup.placement)
    return videos, caching


def upload_lengths(ctx: Context, scenario: Scenario) -> dict[str, int]:
    """How many videos each of the scenario's uploaded catalogues has, by id."""
    lengths = {}
    for lineup in scenario.lineups[0]:
        if (id := lineup.catalogue.id) is not None:
            with _pointing_at_owner(lineup):
                lengths[id] = load_catalogue(ctx, id).views.size
    return lengths


def refills_seconds(work: RefillWork, scenario: Scenario) -> float:
    """What the scenario adds to the `work`."""
    seconds = 0.0
    for lineup in scenario.lineups[0]:
        if lineup.catalogue.refresh_days:
            with _pointing_at_owner(lineup):
                seconds += work.seconds(lineup.catalogue)
    return seconds


@contextmanager
def _pointing_at_owner(lineup: Lineup) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        _point_at_owner(error, lineup)
        raise


def _point_at_owner(error: InvalidInputError, lineup: Lineup) -> None:
    if lineup.owner is not None:
        error.relocate(lambda pointer: f"/retailers/{lineup.owner}{pointer}")
