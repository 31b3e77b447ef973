"""Units: how each is written, and what a person may type after a number in its place."""

from collections.abc import Mapping
from typing import NamedTuple


class Unit(NamedTuple):
    text: str = ""
    """¤ stands for the currency. A person may type it whole, or only its first word."""
    factors: Mapping[str, float] = {}
    """Other units that may be typed, in lower case, and their sizes. "/" is "per" or "a"."""
    levels: Mapping[str, float] = {}
    """Units in decibels that may be typed, and the size of 0 dB."""
    is_whole: bool = False
    """Whether people mean a whole number, even where the field takes any."""
    is_share: bool = False
    """Whether 1 stands for all, so that a form shows a percentage."""

    def per(self, what: str) -> "Unit":
        return self._replace(text=f"{self.text} per {what}".strip())


NUMBER = Unit()
COUNT = Unit(is_whole=True)
SHARE = Unit(factors={"%": 0.01}, is_share=True)
ANY_SCALE = Unit(factors={"%": 1})
VIDEOS = Unit("videos", is_whole=True)
_BINARY = {"gib": 1.073741824, "tib": 1099.511627776}
GB = Unit("GB", {"mb": 1e-3, "gb": 1, "tb": 1e3, "pb": 1e6, "go": 1, "to": 1e3} | _BINARY)
MBPS = Unit("Mbit/s", {"kbps": 1e-3, "kbit/s": 1e-3, "mbps": 1})
SECONDS = Unit(
    "seconds", {"s": 1, "sec": 1, "min": 60, "minutes": 60, "h": 3600, "hour": 3600, "hours": 3600}
)
DAYS = Unit(
    "days", {"d": 1, "day": 1, "week": 7, "weeks": 7, "month": 30, "months": 30}, is_whole=True
)
MONTHS = Unit("months", {"month": 1, "year": 12, "years": 12})
MONEY = Unit("¤", dict.fromkeys(("c", "ct", "cent", "cents"), 0.01))
MONEY_PER_GB = Unit("¤ per GB", {**MONEY.factors, "/tb": 1e-3, "c/gb": 0.01, "cents/gb": 0.01})
GHZ = Unit("GHz", {"mhz": 1e-3})
MHZ = Unit("MHz", {"khz": 1e-3, "mhz": 1, "ghz": 1e3})
WATTS = Unit("W", {"mw": 1e-3, "watt": 1, "watts": 1, "kw": 1e3}, {"dbm": 1e-3, "dbw": 1})
DB, DBM, DBI = Unit("dB"), Unit("dBm"), Unit("dBi", {"db": 1})
METRES = Unit("m", {"metres": 1, "meters": 1, "ft": 0.3048, "feet": 0.3048})
KM2 = Unit("km²", {"km2": 1, "ha": 0.01})
DEGREES = Unit("degrees", {"°": 1, "deg": 1})
