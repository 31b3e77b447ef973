"""Any radio: what decides the mean powers of its links, and what a user makes of them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from app.core.radio.setting import Radio
from app.radio_kinds import Antenna, Fading, Propagation, has_closed_form


@dataclass(frozen=True, slots=True)
class Links:
    """All that decides the mean power from a site to a user.

    The power law reads the three fields after `propagation`, and TR 38.901's `umi` and `uma` the
    four after those. A layout's own heights and powers take the place of the ones here.
    """

    propagation: Propagation = "power_law"
    path_loss_exponent: float = 4.0
    reference_loss_db: float = 0.0
    shadowing_db: float = 0.0
    frequency_ghz: float = 3.5
    site_height_m: float = 10.0
    indoor_share: float = 0.8
    high_loss_share: float = 0.5
    antenna: Antenna = "omni"
    antenna_gain_dbi: float = 0.0
    antenna_elements: int = 10
    downtilt_deg: float = 12.0
    tx_power_w: float = 2.0

    @property
    def shadowing_density_factor(self) -> float:
        """E[S^(2/α)]: under the power law, shadowing makes Poisson sites seem this much denser."""
        return math.exp(2 * (self.shadowing_db * math.log(10) / 10 / self.path_loss_exponent) ** 2)


@dataclass(frozen=True, slots=True)
class Reception:
    """What it takes to be covered. `load` is the chance that each other transmitter is on."""

    sinr_threshold: float = 0.01
    noise_power_w: float = 0.0
    load: float = 1.0
    fading: Fading = "rayleigh"


class RadioModel(NamedTuple):
    links: Links
    reception: Reception

    @property
    def has_closed_form(self) -> bool:
        """Whether a formula gives the hit curve of Poisson sites."""
        return has_closed_form(self.links.propagation, self.links.antenna, self.reception.fading)

    @property
    def is_plain(self) -> bool:
        """Whether `radio` says all there is to say."""
        return self.has_closed_form and not self.links.shadowing_db and self.reception.load == 1

    @property
    def radio(self) -> Radio:
        """The paper's radio with this exponent, threshold and noise."""
        links, reception = self
        loss = math.pow(10, (links.reference_loss_db - links.antenna_gain_dbi) / 10)
        noise_ratio = reception.noise_power_w * loss / links.tx_power_w
        return Radio(links.path_loss_exponent, reception.sinr_threshold, noise_ratio)
