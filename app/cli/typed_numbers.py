"""One number as a person types it: either decimal mark, thousands marks, a unit or a percent sign.

What has one reading is read, and the reading is shown. What has two is refused with both.
"""

import math
import re
from decimal import Decimal

from app.cli import terminal
from app.errors import InvalidInputError

_SPACES = " \u00a0\u202f\u2009'’"
_TYPED = re.compile(rf"([€$£]?) ?([+-]?[\d.,](?:[\d.,{_SPACES}]*\d)?)\s*(\D.*)?")
_MULTIPLES = {"k": "1e3", "thousand": "1e3", "M": "1e6", "million": "1e6"}
# The first pattern that a field's name matches gives its units, as multiples of the field's own.
_UNITS = {
    r"cost|surcharge|price": dict.fromkeys(("€", "$", "£", "eur", "usd", "gbp"), "1"),
    r"^share$": {"%": "1"},
    r"load|_share$|fraction|uncertainty|correlation|precision": {"%": "0.01"},
    r"_gb$|^gb_": {"mb": "1e-3", "gb": "1", "tb": "1e3"},
    r"_ghz$": {"mhz": "1e-3", "ghz": "1"},
    r"_mhz$": {"khz": "1e-3", "mhz": "1", "ghz": "1e3"},
    r"_mbps$": {"kbps": "1e-3", "kbit/s": "1e-3", "mbps": "1", "mbit/s": "1"},
    r"_w$": {"mw": "1e-3", "w": "1", "kw": "1e3"},
    r"_db$": {"db": "1"},
    r"_dbm$": {"dbm": "1"},
    r"_dbi$": {"dbi": "1", "db": "1"},
    r"_m$": {"m": "1"},
    r"_km2$": {"km2": "1", "km²": "1"},
    r"_deg$": {"°": "1", "deg": "1"},
}
_IN_ANOTHER_UNIT = {"sinr_threshold": "sinr_threshold_db", "tx_power_w": "tx_power_dbm"}
# Fields that run to thousands and seldom have three decimals, so that 1.000 is in doubt.
_COUNTED = re.compile(r"sizes?$|^size_gb$|videos|count|subscribers|user_density|trials")


def looks_numeric(text: str) -> bool:
    return bool(re.match(r"[€$£]? ?[+\-−]?[.,]?\d", text))


def read_number(text: str, field: str, pointer: str) -> Decimal:
    """The value of `text` in the unit of `field`, a dotted path or a name."""
    text, name = text.strip(), field.rpartition(".")[2]
    try:
        if _is_plain(text):
            return _digits(text, name)
        value = _typed(text, name)
    except ValueError as error:
        raise InvalidInputError(f'"{text}" {error}', pointer=pointer) from None
    terminal.say(f'{field}: read "{text}" as {value.normalize():f}')
    return value


def _is_plain(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _typed(text: str, name: str) -> Decimal:
    if not (match := _TYPED.fullmatch(text.replace("−", "-"))):
        raise ValueError("is not a number.")
    value = _digits(match[2], name)
    units = next((units for pattern, units in _UNITS.items() if re.search(pattern, name)), {})
    for unit in filter(None, (match[1], match[3])):
        if not (factor := units.get(unit.lower()) or _MULTIPLES.get(unit)):
            raise ValueError(_wrong_unit(unit, name, units))
        value *= Decimal(factor)
    return value


def _wrong_unit(unit: str, name: str, units: dict[str, str]) -> str:
    if name in _IN_ANOTHER_UNIT and unit.lower().startswith("db"):
        return f"is in decibels; set {_IN_ANOTHER_UNIT[name]} instead."
    known = f"takes {', '.join(units)}" if units else "has no unit"
    return f'is not a number: {name} {known}, not "{unit}".'


def _digits(text: str, name: str) -> Decimal:
    in_doubt = r"[+-]?[1-9]\d{0,2}" + (r"(,\d{3}|\.\d\d0)" if _COUNTED.search(name) else r",\d{3}")
    if re.fullmatch(in_doubt, text):
        small = Decimal(text.replace(",", ".")).normalize()
        raise ValueError(f"could be {small * 1000:.0f} or {small:f}. Write the one that you mean.")
    if _is_plain(text):
        return Decimal(text)
    if match := re.fullmatch(r"([+-]?\d*),(\d+)", text):
        return Decimal(f"{match[1]}.{match[2]}")
    grouped = rf"([+-]?[1-9]\d{{0,2}}([.,{_SPACES}])\d{{3}}(?:\2\d{{3}})*)(?:(?!\2)[.,](\d+))?"
    if match := re.fullmatch(grouped, text):
        return Decimal(f"{match[1].replace(match[2], '')}.{match[3] or 0}")
    raise ValueError("is not a number.")
