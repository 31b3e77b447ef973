"""The kinds of radio. The schemas name them too, and must load without the mathematics."""

from typing import Literal

Propagation = Literal["power_law", "umi", "uma"]
Antenna = Literal["omni", "sector"]
Fading = Literal["rayleigh", "none"]


def has_closed_form(
    propagation: Propagation | None, antenna: Antenna | None, fading: Fading | None
) -> bool:
    """Whether a formula gives the hit curve of Poisson sites. None stands for the paper's kind."""
    return (
        propagation in (None, "power_law")
        and antenna in (None, "omni")
        and fading in (None, "rayleigh")
    )
