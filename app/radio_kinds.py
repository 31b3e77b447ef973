"""The kinds of radio. The schemas name them too, and must load without the mathematics."""

from typing import Literal

Propagation = Literal["power_law", "umi", "uma"]
Antenna = Literal["omni", "sector"]
Fading = Literal["rayleigh", "none"]
