"""What may be typed after a field's number, and which values the field can take.

The page has the same units in lib/numbers.js, and one table of cases tests both.
"""

import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from app import limits
from app.schemas.scenario.scenario import Cache, Catalogue, Economics, Network, ZipfRetailers

# A factor to the field's own unit, or a conversion.
Unit = str | Callable[[Decimal], Decimal]


def _watts(dbw: Decimal) -> Decimal:
    return Decimal(repr(10 ** (float(min(dbw, Decimal(3000))) / 10)))


_CENTS = dict.fromkeys(("c", "ct", "cent", "cents"), "0.01")
# The first pattern that a field's name matches gives its units. "/" stands for "per" and "a".
_UNITS: dict[str, Mapping[str, Unit]] = {
    r"_per_gb$": _CENTS | {"/gb": "1", "/tb": "1e-3", "c/gb": "0.01", "cents/gb": "0.01"},
    r"cost|surcharge|price": _CENTS,
    r"^share$": {"%": "1"},
    r"load|_share$|fraction|uncertainty|correlation|precision": {"%": "0.01"},
    r"_gb$|^gb_": {"mb": "1e-3", "gb": "1", "tb": "1e3", "pb": "1e6", "go": "1", "to": "1e3"}
    | {"gib": "1.073741824", "tib": "1099.511627776"},
    r"_ghz$": {"mhz": "1e-3", "ghz": "1"},
    r"_mhz$": {"khz": "1e-3", "mhz": "1", "ghz": "1e3"},
    r"_mbps$": {"kbps": "1e-3", "kbit/s": "1e-3", "mbps": "1", "mbit/s": "1"},
    r"_w$": {"mw": "1e-3", "w": "1", "watt": "1", "watts": "1", "kw": "1e3"}
    | {"dbm": lambda dbm: _watts(dbm - 30), "dbw": _watts},
    r"_db$": {"db": "1"},
    r"_dbm$": {"dbm": "1"},
    r"_dbi$": {"dbi": "1", "db": "1"},
    r"_m$": {"m": "1", "metres": "1", "meters": "1", "ft": "0.3048", "feet": "0.3048"},
    r"_s$": {"s": "1", "sec": "1", "seconds": "1", "min": "60", "minutes": "60"}
    | dict.fromkeys(("h", "hour", "hours"), "3600"),
    r"_km2$": {"km2": "1", "km²": "1", "ha": "0.01"},
    r"_deg$": {"°": "1", "deg": "1", "degrees": "1"},
}
# A field's own unit in words. It may be typed whole, or only up to its first "/".
_SPELT_OUT = {
    "size": "videos/site",
    "size_gb": "gb/site",
    "videos": "videos",
    "count": "retailers",
    "subscribers": "subscribers",
    "site_density": "sites/km²",
    "user_density": "users/km²",
    "streams_per_site": "/site",
    "antenna_elements": "elements",
    "gb_per_user": "gb/user/month",
    "requests_per_user": "/user/month",
    "backhaul_cost": "/video",
    "surcharge": "/view",
}
_SAME_AS = {"cache_sizes": "size", "cache_sizes_gb": "size_gb"}
_RATIOS = r"fraction|uncertainty|correlation|precision"
_WHOLE = r"^(size|videos|count|subscribers|streams_per_site|antenna_elements|trials)$"


class FieldUnits(NamedTuple):
    name: str
    units: Mapping[str, Unit]
    least: float
    most: float
    is_whole: bool
    """Whether people mean a whole number."""

    @property
    def takes_fractions(self) -> bool:
        """Whether the schema takes any number, although people mean a whole one."""
        return self.name in ("size", "subscribers", "streams_per_site")

    @property
    def is_money(self) -> bool:
        return "cent" in self.units


def units_of(field: str) -> FieldUnits:
    """`field` is a dotted path, or the name of a request's field."""
    name = field.rpartition(".")[2]
    name = _SAME_AS.get(name, name)
    units = next((units for pattern, units in _UNITS.items() if re.search(pattern, name)), {})
    if own := _SPELT_OUT.get(name):
        units = {**units, own: "1", own.partition("/")[0] or own: "1"}
    most = limits.MAX_DEMAND_UNCERTAINTY if re.search(_RATIOS, name) else math.inf
    bounds = {"ge": -math.inf, "le": most}
    for section in Network, Catalogue, Cache, ZipfRetailers, Economics:
        if info := section.model_fields.get(name):
            bounds |= _bounds([info, info.annotation])
    return FieldUnits(name, units, bounds["ge"], bounds["le"], bool(re.match(_WHOLE, name)))


def _bounds(parts: list[Any]) -> dict[str, float]:
    """The constraints `ge` and `le`, however deep in an annotation."""
    found: dict[str, float] = {}
    for part in parts:
        found |= {kind: getattr(part, kind) for kind in ("ge", "le") if hasattr(part, kind)}
        found |= _bounds([*get_args(part), *getattr(part, "metadata", ())])
    return found
