"""One number as a person types it: either decimal mark, thousands marks, a unit or a percent sign.

What has one reading is read, and the reading is shown. What has two is refused with both, unless a
program may well have written it, as it would 25.687.
"""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from app.cli import terminal
from app.errors import InvalidInputError

_CURRENCY = r"[€$£¥₹]|(?<![a-z])(eur|euros?|usd|dollars?|gbp|chf)(?![a-z])"
_PARTS = re.compile(r"([+-]?) ?([\d.,](?:[\d.,' ]*[\d.,])?)(e[+-]?0*\d{1,3}(?!\d))? ?(.*)")
_WITH_POINT = re.compile(r"(\d*|[1-9]\d{0,2}([, '])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?")
_WITH_COMMA = re.compile(r"(\d*|[1-9]\d{0,2}([. '])\d{3}(\2\d{3})*)(,\d*)?")
_MULTIPLES = {
    **dict.fromkeys(("k", "thousand"), 10**3),
    **dict.fromkeys(("m", "mn", "million", "millions"), 10**6),
    **dict.fromkeys(("bn", "billion", "billions"), 10**9),
}
# Fields that run to thousands, so that 1.500 is likelier a person's than a program's.
_LARGE = re.compile(r"^size|^videos$|count|subscribers|user_density|trials")


Conversion = Callable[[Decimal], Decimal]


class FieldUnits(NamedTuple):
    """What may be typed after a field's number, and which values the field can take."""

    name: str
    units: dict[str, Conversion]
    least: float = -math.inf
    most: float = math.inf
    is_whole: bool = False
    """Whether people mean a whole number."""
    takes_fractions: bool = True

    @property
    def is_money(self) -> bool:
        return "cent" in self.units


def units_of(field: str) -> FieldUnits:
    """`field` is a dotted path, or the name of a request's field."""
    from app.schemas.vocabulary import field_named

    name = re.sub("(cache|disk)_sizes", "size", field.rpartition(".")[2])
    if not (known := field_named(field) or field_named(name)):
        return FieldUnits(name, {})
    unit = known.description.unit
    own = unit.text.lower().replace("¤", "").strip()
    spelt_out = [_squeezed(own), _squeezed(own).partition("/")[0]]
    if field.startswith("costs."):  # Such as 4/TB and 15 a month.
        spelt_out += re.findall("/[^/]+", _squeezed(own))
    factors = {**unit.factors, **dict.fromkeys(filter(None, spelt_out), 1)}
    units: dict[str, Conversion] = {text: Decimal(str(by)).__mul__ for text, by in factors.items()}
    units |= {text: partial(_from_decibels, zero) for text, zero in unit.levels.items()}
    least = -math.inf if known.least is None else known.least
    most = math.inf if known.most is None else known.most
    return FieldUnits(name, units, least, most, unit.is_whole, known.kind is not int)


def _from_decibels(zero: float, level: Decimal) -> Decimal:
    return Decimal(repr(10 ** (min(float(level) + 10 * math.log10(zero), 3000) / 10)))


def looks_numeric(text: str) -> bool:
    return bool(re.match(rf"({_CURRENCY})? ?[+\-−–]? ?[.,]?\d", text.lower()))


def read_number(text: str, field: str, pointer: str) -> Decimal:
    """The value of `text` in the unit of `field`, a dotted path or a name."""
    text, spec = text.strip(), units_of(field)
    try:
        value, *others = readings(text, spec)
    except ValueError as error:
        raise InvalidInputError(f'"{text}" {error}', pointer=pointer) from None
    if others and not _is_a_programs(text, value, spec):
        # One more digit leaves a decimal such as 1.234 a single reading.
        small = re.sub(r"^-?[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", _shown(value))
        message = f'"{text}" could be {_shown(others[0])} or {small}. Write the one that you mean.'
        raise InvalidInputError(message, pointer=pointer)
    # Prices are posted with three decimals, and the answer shows them again.
    if others and spec.name not in ("price", "prices"):
        terminal.say(f'{field}: read "{text}" as {_shown(value)}, not {_shown(others[0])}')
    elif not (_is_plain(text) and float(text) == float(value)):
        terminal.say(f'{field}: read "{text}" as {_shown(value)}')
    return value


def readings(text: str, spec: FieldUnits) -> list[Decimal]:
    """Every value that the text could mean, nearest to 0 first. The field settles what it can."""
    typed = " ".join(text.lower().translate(str.maketrans("−–’_", "--''")).split())
    typed = re.sub(_CURRENCY, "", typed).strip() if spec.is_money else typed
    parts = _PARTS.fullmatch(typed)
    numbers = _magnitudes(parts[2], parts[3] or "") if parts else []
    if not (parts and numbers):
        if _is_plain(text):
            return [Decimal(repr(float(text)))]
        raise ValueError("is not a number.")
    convert = _conversion(parts[4].strip(), spec, "M" in text)
    values = sorted({convert(-n if parts[1] == "-" else n) for n in numbers}, key=abs)
    if not all(map(math.isfinite, values)):
        raise ValueError("is too large a number.")
    # After a point, a fraction is what JSON would read; after a comma, a count has none.
    is_whole = spec.is_whole and ("," in parts[2] or not spec.takes_fractions)
    # 150.000 of something is rather too many than 150.
    most = math.inf if spec.is_whole else spec.most
    within = [value for value in values if spec.least <= value <= most]
    return [v for v in within if not is_whole or v == v.to_integral()] or within or values[:1]


def _is_a_programs(text: str, value: Decimal, spec: FieldUnits) -> bool:
    """Whether three decimals are taken as such: programs write a point, and no closing zero."""
    if "," in text or (spec.name == "subscribers" and value != value.to_integral()):
        return False
    return not (_LARGE.search(spec.name) and re.search(r"\.\d\d0", text))


def _is_plain(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _shown(value: Decimal) -> str:
    return f"{value.normalize():f}" if abs(value.adjusted()) < 10 else f"{float(value):.15g}"


def _magnitudes(digits: str, exponent: str) -> list[Decimal]:
    """What the digits mean with a decimal point, and with a decimal comma."""
    plain = []
    if _WITH_POINT.fullmatch(digits):
        plain.append(re.sub(r"[, ']", "", digits))
    if _WITH_COMMA.fullmatch(digits):
        plain.append(re.sub(r"[. ']", "", digits).replace(",", "."))
    # Nobody groups thousands before an exponent.
    if exponent and re.search(r"[.,]", digits):
        plain = [text for text in plain if "." in text]
    return [Decimal(text + exponent) for text in plain if text != "."]


def _conversion(words: str, spec: FieldUnits, has_capital_m: bool) -> Conversion:
    """From the number before these words to the field's own unit."""
    units = {"": Decimal, **spec.units}
    first, _, rest = words.partition(" ")
    times = 1 if _squeezed(words) in units else _MULTIPLES.get(first)
    # Beside MB, mW or minutes a lone M need not be a million, nor a small m in money or an area.
    rivals = ("m",) if has_capital_m else ("m", "cent", "km2")
    if times == 10**6 and first == "m" and any(unit.startswith(rivals) for unit in units):
        times = None
    unit = units.get(_squeezed(words if times == 1 else rest))
    if times is None or unit is None:
        raise ValueError(_wrong_unit(words, spec))
    return lambda number: unit(number * times)


def _squeezed(words: str) -> str:
    return re.sub(r"(^| )(per|an?) ", "/", words).replace(" ", "")


def _wrong_unit(words: str, spec: FieldUnits) -> str:
    if spec.name == "sinr_threshold" and words.startswith("db"):
        return "is in decibels; set sinr_threshold_db instead."
    known = f"takes {', '.join(spec.units)}" if spec.units else "has no unit"
    return f'is not a number: {spec.name} {known}, not "{words}".'
