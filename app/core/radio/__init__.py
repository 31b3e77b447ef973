"""The radio layer: from a radio setting to the hit curve h(p)."""

from app.core.arrays import Floats
from app.core.radio.setting import M2_PER_KM2, Radio

__all__ = ["M2_PER_KM2", "Floats", "Radio"]
