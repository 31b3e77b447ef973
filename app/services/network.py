"""From the `network` of a request to its hit curve."""

import math
from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

from app.core import HitCurve, Radio, poisson_curve
from app.core.radio.model import Links, RadioModel, Reception
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.network import Network, RadioSetting
from app.schemas.sites_used import LayoutUsed, NetworkDerived
from app.services.context import Context
from app.services.network_notices import about_layout, about_noise
from app.services.profiles import curve_of
from app.services.stored_layouts import LayoutData, load_layout

# TR 38.901's exponents without a line of sight.
_URBAN_EXPONENTS = {"umi": 3.53, "uma": 3.908}
_LINK_FIELDS = [field.name for field in fields(Links)]


class ResolvedNetwork(NamedTuple):
    network: Network
    model: RadioModel
    site_density: float
    curve: HitCurve
    layout: LayoutData | None
    warnings: list[Notice]
    error: float = 0.0

    @property
    def radio(self) -> Radio:
        return self.model.radio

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
        density = self.site_density
        return {"id": self.layout.id, "site_density": density, "numerical_error": self.error}

    @property
    def derived(self) -> NetworkDerived:
        threshold, noise = self.model.reception.sinr_threshold, self.model.reception.noise_power_w
        return {
            "sinr_threshold": threshold,
            "sinr_threshold_db": 10 * math.log10(threshold),
            "noise_power_w": noise,
            "noise_power_dbm": 10 * math.log10(noise) + 30 if noise else None,
            "user_density": self.user_density,
            "limited_by": "interference",
            "noise_loss": 0.0,
            "numerical_error": self.error,
            "profit_error": 0.0,
        }

    def as_poisson(self) -> "ResolvedNetwork":
        """Poisson sites at the same density, over the same area and with as many users."""
        network = self.network.model_copy(update={"area_km2": self.area_km2})
        curve = poisson_curve(self.radio, self.site_density)
        return ResolvedNetwork(network, self.model, self.site_density, curve, None, [])


def resolve_model(setting: RadioSetting) -> RadioModel:
    given = {name: value for name in _LINK_FIELDS if (value := vars(setting)[name]) is not None}
    given["tx_power_w"] = setting.power_w
    if setting.is_urban:
        given["path_loss_exponent"] = _URBAN_EXPONENTS[given["propagation"]]
    load = 1.0 if setting.load is None else setting.load
    reception = Reception(setting.threshold, setting.noise_w, load, setting.fading or "rayleigh")
    return RadioModel(Links(**given), reception)


def resolve_radio(setting: RadioSetting) -> Radio:
    return resolve_model(setting).radio


def resolve_network(ctx: Context, network: Network, pointer: str) -> ResolvedNetwork:
    """The hit curve of a network; `pointer` is where the network stands in the request."""
    model = resolve_model(network)
    if not model.is_plain or network.demand_map_id:
        raise InvalidInputError("Only the plain power law can be priced.", pointer=pointer)
    radio = model.radio
    if network.site_density is not None:
        curve = poisson_curve(radio, network.site_density)
        warnings = about_noise(radio, curve)
        return ResolvedNetwork(network, model, network.site_density, curve, None, warnings)

    layout = load_layout(ctx, str(network.layout_id), f"{pointer}/layout_id")
    measured, error = curve_of(layout, radio)
    if measured is None:
        raise InvalidInputError(
            "With this much noise no site of the layout covers anyone. `noise_power_w` is in "
            "watts (−100 dBm is 1e-13), and `reference_loss_db` is the loss at 1 metre.",
            code="no_coverage",
            pointer=f"{pointer}/noise_power_w",
        )
    warnings = about_noise(radio, measured) + about_layout(measured, error)
    return ResolvedNetwork(network, model, layout.site_density, measured, layout, warnings, error)


def curve_seconds(network: Network) -> float:
    """A first hit curve, on one core; infinite if it needs the store or the kernels."""
    if network.layout_id is not None or not network.has_closed_form:
        return math.inf
    return 5e-3 if network.noise_w else 0.0


def curves_seconds(ctx: Context, networks: Sequence[Network], pointer: str) -> float:
    """The hit curves of several networks, if `prepare_networks` is told of them together."""
    models = {resolve_model(network) for network in networks}
    if networks[0].layout_id is None:
        return len(models) * min(curve_seconds(networks[0]), 1.0)
    layout = load_layout(ctx, networks[0].layout_id, f"{pointer}/layout_id")
    return len(models) * (0.3 + 2e-5 * len(layout.sites))


def prepare_networks(ctx: Context, networks: Sequence[Network], pointer: str) -> None:
    """Compute together what these networks share, so that resolving each is quick."""
