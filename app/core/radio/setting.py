"""The radio setting that every hit curve and simulator starts from."""

import math
from dataclasses import dataclass

M2_PER_KM2 = 1e6


@dataclass(frozen=True, slots=True)
class Radio:
    """Power-law path loss with Rayleigh fading; every site transmits all the time.

    A site r metres away covers the user when h r^-α / (Σ h_j r_j^-α + σ²L/P) ≥ δ, with α the
    `path_loss_exponent`, δ the `sinr_threshold` (a ratio) and σ²L/P the `noise_ratio`: noise
    power times the loss at 1 m, over transmit power.
    """

    path_loss_exponent: float = 4.0
    sinr_threshold: float = 0.01
    noise_ratio: float = 0.0

    def __post_init__(self) -> None:
        if not 2 < self.path_loss_exponent < math.inf:
            raise ValueError("path_loss_exponent must be above 2")
        if not 0 < self.sinr_threshold < math.inf:
            raise ValueError("sinr_threshold must be positive")
        if not 0 <= self.noise_ratio < math.inf:
            raise ValueError("noise_ratio must not be negative")

    def unit_noise(self, site_density: float) -> float:
        """The noise ratio when distance is measured as t = πλr², for λ sites per km²."""
        area_m2 = M2_PER_KM2 / (math.pi * site_density)
        return self.noise_ratio * math.pow(area_m2, self.path_loss_exponent / 2)
