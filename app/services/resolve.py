"""From the sections of a scenario to the objects of the mathematics."""

import math
from functools import lru_cache
from typing import NamedTuple

from app.core import HitCurve, Market, Popularity, Radio, Shares, poisson_curve, rental_curve, zipf
from app.errors import InvalidInputError
from app.schemas.answers import LayoutUsed
from app.schemas.common import Notice
from app.schemas.network import Network, RadioSetting
from app.schemas.scenario import Catalogue, Scenario
from app.services import notices
from app.services.context import Context
from app.services.datasets import LayoutData, load_layout, load_views
from app.services.profiles import curve_of


class ResolvedNetwork(NamedTuple):
    radio: Radio
    site_density: float
    curve: HitCurve
    layout: LayoutData | None
    warnings: list[Notice]
    error: float = 0.0

    @property
    def layout_used(self) -> LayoutUsed | None:
        if self.layout is None:
            return None
        density = self.site_density
        return {"id": self.layout.id, "site_density": density, "numerical_error": self.error}

    def as_poisson(self) -> "ResolvedNetwork":
        """Poisson sites at the same density."""
        curve = poisson_curve(self.radio, self.site_density)
        return ResolvedNetwork(self.radio, self.site_density, curve, None, [])


def resolve_radio(setting: RadioSetting) -> Radio:
    threshold = setting.sinr_threshold or math.pow(10, (setting.sinr_threshold_db or 0) / 10)
    loss = math.pow(10, setting.reference_loss_db / 10)
    noise_ratio = setting.noise_power_w * loss / setting.tx_power_w
    return Radio(setting.path_loss_exponent, threshold, noise_ratio)


def resolve_network(ctx: Context, network: Network, pointer: str) -> ResolvedNetwork:
    """The hit curve of a network; `pointer` is where the network stands in the request."""
    radio = resolve_radio(network)
    if network.site_density is not None:
        curve = poisson_curve(radio, network.site_density)
        warnings = notices.about_noise(radio, curve)
        return ResolvedNetwork(radio, network.site_density, curve, None, warnings)

    layout = load_layout(ctx, str(network.layout_id), f"{pointer}/layout_id")
    measured, error = curve_of(layout, radio)
    if measured is None:
        raise InvalidInputError(
            "With this much noise no site of the layout covers anyone. `noise_power_w` is in "
            "watts (−100 dBm is 1e-13), and `reference_loss_db` is the loss at 1 metre.",
            code="no_coverage",
            pointer=f"{pointer}/noise_power_w",
        )
    warnings = notices.about_noise(radio, measured) + notices.about_layout(measured, error)
    return ResolvedNetwork(radio, layout.site_density, measured, layout, warnings, error)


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
    ctx: Context, scenario: Scenario, pointer: str, like: Resolved | None = None
) -> Resolved:
    """Resolve a scenario, reusing what was made of the very same sections in `like`."""
    if like and like.scenario.catalogue is scenario.catalogue:
        popularity = like.popularity
    else:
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
