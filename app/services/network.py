"""From the `network` of a request to its hit curve."""

import math
from typing import NamedTuple

from app.core import HitCurve, Radio, poisson_curve
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.network import Network, RadioSetting
from app.schemas.sites_used import LayoutUsed
from app.services.context import Context
from app.services.network_notices import about_layout, about_noise
from app.services.profiles import curve_of
from app.services.stored_layouts import LayoutData, load_layout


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
        warnings = about_noise(radio, curve)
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
    warnings = about_noise(radio, measured) + about_layout(measured, error)
    return ResolvedNetwork(radio, layout.site_density, measured, layout, warnings, error)
