"""Any radio: what decides the mean powers of its links, and what a user makes of them."""

import math
from typing import NamedTuple

from app.core.radio.setting import Radio
from app.radio_kinds import Links as Links
from app.radio_kinds import Reception as Reception
from app.radio_kinds import has_closed_form


class RadioModel(NamedTuple):
    links: Links
    reception: Reception

    @property
    def has_closed_form(self) -> bool:
        """Whether the paper's formulas give the hit curve of Poisson sites."""
        links, reception = self
        rule = reception.handover_margin_db
        return has_closed_form(links.propagation, links.antenna, reception.fading, rule)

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
