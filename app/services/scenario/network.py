"""From the `network` of a request to its hit curve."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from app.codes import Fault
from app.core import HitCurve, Radio
from app.core.radio.curves import closed_form_curve, closed_form_noise_loss
from app.core.radio.model import Links, RadioModel, Reception
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.sites_used import LayoutUsed, NetworkDerived
from app.schemas.scenario.network import Network
from app.schemas.scenario.radio import RadioSetting
from app.services.context import Context
from app.services.scenario.ground import Ground, resolve_ground
from app.services.scenario.network_notices import NOISE_LIMITED, about_network
from app.services.scenario.profiles import MeasuredCurve, batches, measured_curve, prepare_curves
from app.services.uploads.stored_layouts import LayoutData

if TYPE_CHECKING:
    from app.sim.layout.scene import Scene

# TR 38.901's exponents without a line of sight.
_URBAN_EXPONENTS = {"umi": 3.53, "uma": 3.908}
_LINK_FIELDS = [field.name for field in fields(Links)]


class ResolvedNetwork(NamedTuple):
    network: Network
    model: RadioModel
    ground: Ground
    measured: MeasuredCurve
    warnings: list[Notice]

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
    def sites(self) -> float | None:
        """The sites in the area, if that is known."""
        if self.layout:
            return float(self.layout.in_area.sum())
        return self.area_km2 and self.area_km2 * self.site_density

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

    def as_poisson(self) -> "ResolvedNetwork":
        """Poisson sites at the same density, over the same area and with as many users."""
        if self.layout is None:
            return self
        network = self.network.model_copy(update={"area_km2": self.area_km2})
        ground, model = Ground(self.site_density), self.ground.typical(self.model)
        return ResolvedNetwork(network, model, ground, _curve(ground, model), [])


def resolve_model(setting: RadioSetting) -> RadioModel:
    given = {name: value for name in _LINK_FIELDS if (value := setting.value(name)) is not None}
    given["tx_power_w"] = setting.power_w
    if setting.is_urban:
        given["path_loss_exponent"] = _URBAN_EXPONENTS[given["propagation"]]
    load, fading = setting.value("load"), setting.value("fading")
    reception = Reception(setting.threshold, setting.noise_w, load, fading)
    return RadioModel(Links(**given), reception)


def resolve_network(ctx: Context, network: Network) -> ResolvedNetwork:
    if network.layout_id is None and network.has_closed_form:
        return _by_formula(network)
    resolved = _resolved(network, resolve_ground(ctx, network))
    if not (resolved.measured.covers_anyone or resolved.ground.is_sampled(resolved.model)):
        at = "noise_power_w" if network.bandwidth_mhz is None else "bandwidth_mhz"
        raise InvalidInputError(
            "With this much noise no site of the layout covers anyone. `noise_power_w` is in "
            "watts (−100 dBm is 1e-13), and `reference_loss_db` is the loss at 1 metre.",
            code=Fault.no_coverage,
            pointer=f"/network/{at}",
        )
    return resolved


def curve_seconds(network: Network) -> float:
    """A first hit curve, on one core; infinite if it needs the store or the kernels."""
    if network.layout_id is not None or not network.has_closed_form:
        return math.inf
    return 5e-3 if network.noise_w else 0.0


def curves_seconds(ctx: Context, networks: Sequence[Network]) -> float:
    """The hit curves of several networks, if `prepare_networks` is told of them together."""
    seconds = 0.0
    for ground, models in _by_ground(ctx, networks):
        sites = len(ground.layout.sites) if ground.layout else 0
        for links, receptions in batches(ground, models):
            drawing = (0.06 + 0.002 * math.sqrt(sites)) * (1 + ground.sectors_per_site(links))
            seconds += 0.1 + drawing * (2.5 if receptions[0].fading == "none" else 1)
            seconds += sum(map(_reception_seconds, receptions))
        for model in models:
            if not ground.is_sampled(model):
                seconds += (
                    0.3 + 2e-5 * sites if sites else 5e-3 * bool(model.reception.noise_power_w)
                )
    return seconds


def prepare_networks(ctx: Context, networks: Sequence[Network]) -> None:
    """Compute together what these networks share, so that resolving each is quick."""
    for ground, models in _by_ground(ctx, networks):
        prepare_curves(ground, models)


def _reception_seconds(reception: Reception) -> float:
    """The lower the threshold and the load, the more sites can cover."""
    return 0.03 + 0.015 / math.pow(max(reception.sinr_threshold * reception.load, 1e-3), 0.4)


def _by_ground(
    ctx: Context, networks: Sequence[Network]
) -> Iterator[tuple[Ground, list[RadioModel]]]:
    """The distinct radios on each ground. A layout is priced beside its Poisson counterpart."""
    alike: dict[tuple[object, ...], dict[RadioModel, Network]] = {}
    for network in {id(network): network for network in networks}.values():
        if not network.is_paper_case:
            key = network.site_density, network.layout_id, network.demand_map_id
            alike.setdefault(key, {})[resolve_model(network)] = network
    for models in alike.values():
        ground = resolve_ground(ctx, next(iter(models.values())))
        yield ground, list(models)
        if ground.layout:
            yield Ground(ground.site_density), [ground.typical(model) for model in models]


@lru_cache(maxsize=64)
def _by_formula(network: Network) -> ResolvedNetwork:
    assert network.site_density is not None
    return _resolved(network, Ground(network.site_density))


def _resolved(network: Network, ground: Ground) -> ResolvedNetwork:
    model = resolve_model(network)
    measured = _curve(ground, model)
    return ResolvedNetwork(network, model, ground, measured, about_network(ground, model, measured))


def _curve(ground: Ground, model: RadioModel) -> MeasuredCurve:
    if ground.layout or ground.is_sampled(model):
        return measured_curve(ground, model)
    curve = closed_form_curve(model, ground.site_density)
    return MeasuredCurve(curve, noise_loss=closed_form_noise_loss(model, curve))
