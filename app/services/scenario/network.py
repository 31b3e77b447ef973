"""From the `network` of a request to its hit curve."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import fields, replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from app.core import HitCurve, Radio
from app.core.radio.model import Links, RadioModel, Reception
from app.radio_kinds import MODELS
from app.schemas.common import Notice
from app.schemas.questions.sites_used import LayoutUsed, NetworkDerived
from app.schemas.scenario.caching import Cache, Hubs
from app.schemas.scenario.network import Network
from app.schemas.scenario.radio import RadioSetting
from app.services.context import Context
from app.services.scenario.ground import SitesAndUsers, resolve_ground
from app.services.scenario.methods import (
    NOISY_FORMULA_SECONDS,
    MeasuredCurve,
    Method,
    OwnCell,
    method_for,
)
from app.services.scenario.network_notices import NOISE_LIMITED, about_network
from app.services.scenario.site_labels import with_named_caches
from app.services.uploads.stored_layouts import LayoutData

if TYPE_CHECKING:
    from app.sim.layout.scene import Scene

Part = TypeVar("Part", Links, Reception)


class ResolvedNetwork(NamedTuple):
    network: Network
    model: RadioModel
    ground: SitesAndUsers
    method: Method
    measured: MeasuredCurve
    warnings: list[Notice]
    hubs: int | None = None
    """How many hubs have a cache, in place of the sites."""

    @property
    def curve(self) -> HitCurve:
        return self.measured.curve

    @property
    def radio(self) -> Radio:
        return self.model.radio

    @property
    def layout(self) -> LayoutData | None:
        return self.ground.layout

    @property
    def scene(self) -> "Scene":
        return self.ground.scene(self.model.links)

    @property
    def site_density(self) -> float:
        return self.ground.site_density

    @property
    def area_km2(self) -> float | None:
        return self.layout.area_km2 if self.layout else self.network.area_km2

    @property
    def equipped(self) -> NDArray[np.bool_]:
        """For each of the layout's sites, whether it is in the area and has a cache."""
        assert self.layout is not None
        return self.layout.in_area if self.ground.equipped is None else self.ground.equipped

    @property
    def is_at_every_site(self) -> bool:
        return not self.hubs and self.ground.equipped is None

    @property
    def caches(self) -> float | None:
        """The caches in the area, if that is known."""
        if self.hubs or self.layout:
            return float(self.hubs or self.equipped.sum())
        return self.area_km2 and self.area_km2 * self.site_density

    @property
    def cache_density(self) -> float:
        """The market's λ: caches per km²."""
        if self.is_at_every_site:
            return self.site_density
        return (self.caches or 0.0) / (self.area_km2 or 1.0)

    @property
    def user_density(self) -> float:
        return self.network.user_density or (self.network.subscribers or 0) / (self.area_km2 or 1)

    @property
    def bitrate_mbps(self) -> float | None:
        return self.network.bitrate_mbps

    @property
    def layout_used(self) -> LayoutUsed | None:
        if self.layout is None:
            return None
        used: LayoutUsed = {
            "id": self.layout.id,
            "site_density": self.site_density,
            "numerical_error": self.measured.error,
        }
        if users := self.ground.users.used:
            used["users"] = users
        return used

    @property
    def derived(self) -> NetworkDerived:
        reception, measured = self.model.reception, self.measured
        threshold, noise = reception.sinr_threshold, reception.noise_power_w
        return {
            "sinr_threshold": threshold,
            "sinr_threshold_db": 10 * math.log10(threshold),
            "noise_power_w": noise,
            "noise_power_dbm": 10 * math.log10(noise) + 30 if noise else None,
            "user_density": self.user_density,
            "limited_by": "noise" if measured.noise_loss >= NOISE_LIMITED else "interference",
            "noise_loss": measured.noise_loss,
            "numerical_error": measured.error,
            "profit_error": measured.profit_error,
        }

    def as_poisson(self) -> "ResolvedNetwork | None":
        """Poisson sites at the layout's density, over the same area and with as many users. There
        is no such twin without a layout, or unless every site has a cache."""
        if self.layout is None or not self.is_at_every_site:
            return None
        network = self.network.model_copy(update={"area_km2": self.area_km2})
        ground, model = self.ground.as_poisson(self.model)
        method = method_for(ground, model)
        return ResolvedNetwork(network, model, ground, method, method.curve(model), [])


def resolve_model(setting: RadioSetting) -> RadioModel:
    """Each field of `Links` and `Reception` is the setting's of that name, if that applies."""

    def settled(usual: Part, **derived: float) -> Part:
        values = {field.name: setting.value(field.name) for field in fields(usual)} | derived
        return replace(usual, **{name: its for name, its in values.items() if its is not None})

    return RadioModel(
        settled(MODELS[setting.value("propagation")].usual, tx_power_w=setting.power_w),
        settled(Reception(), sinr_threshold=setting.threshold, noise_power_w=setting.noise_w),
    )


def resolve_network(
    ctx: Context, network: Network, sites: Sequence[str] | None = None, hubs: Hubs | None = None
) -> ResolvedNetwork:
    """`sites` and `hubs` are those of a scenario's `cache`."""
    if network.layout_id is None and not hubs:
        return _on_poisson_sites(network)
    ground = resolve_ground(ctx, network)
    if hubs:
        # Every request passes its hub, whatever the radio does.
        method, model = OwnCell(ground), resolve_model(network)
        return ResolvedNetwork(network, model, ground, method, method.curve(model), [], hubs.count)
    return _resolved(network, with_named_caches(ground, sites))


def curve_seconds(network: Network) -> float:
    """A first hit curve, on one core; infinite if it needs the store or the kernels."""
    if network.layout_id is not None or not network.has_formula:
        return math.inf
    return NOISY_FORMULA_SECONDS if network.noise_w else 0.0


def curves_seconds(ctx: Context, networks: Sequence[Network], cache: Cache | None = None) -> float:
    """The hit curves of several networks, if `prepare_networks` is told of them together. `cache`
    says where all of them have their caches."""
    return sum(method.seconds(models) for method, models in _by_method(ctx, networks, cache))


def prepare_networks(ctx: Context, networks: Sequence[Network], cache: Cache | None = None) -> None:
    """Compute together what these networks share, so that resolving each is quick."""
    for method, models in _by_method(ctx, networks, cache):
        method.prepare(models)


def _by_method(
    ctx: Context, networks: Sequence[Network], cache: Cache | None
) -> Iterator[tuple[Method, list[RadioModel]]]:
    """The distinct radios on each ground. A layout is priced beside its Poisson counterpart."""
    if cache and cache.hubs:
        return
    alike: dict[tuple[object, ...], dict[RadioModel, Network]] = {}
    for network in {id(network): network for network in networks}.values():
        if not network.is_paper_case:
            key = network.site_density, network.layout_id, network.demand_map_id
            alike.setdefault(key, {})[resolve_model(network)] = network
    for models in alike.values():
        ground = resolve_ground(ctx, next(iter(models.values())))
        ground = with_named_caches(ground, cache.sites if cache else None)
        cases = [(ground, model) for model in models]
        if ground.layout and ground.equipped is None:
            cases += map(ground.as_poisson, models)
        chosen: dict[Hashable, tuple[Method, list[RadioModel]]] = {}
        for sites, model in cases:
            method = method_for(sites, model)
            chosen.setdefault((type(method), sites.key), (method, []))[1].append(model)
        yield from chosen.values()


@lru_cache(maxsize=64)
def _on_poisson_sites(network: Network) -> ResolvedNetwork:
    assert network.site_density is not None
    return _resolved(network, SitesAndUsers(network.site_density))


def _resolved(network: Network, ground: SitesAndUsers) -> ResolvedNetwork:
    method = method_for(ground, model := resolve_model(network))
    measured = method.curve(model)
    warnings = about_network(network, method, model, measured)
    return ResolvedNetwork(network, model, ground, method, measured, warnings)
