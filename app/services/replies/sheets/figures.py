"""How many digits a figure shows."""

import math
from collections.abc import Iterable, Sequence

from app.services.replies.sheets.contents import Figure
from app.services.replies.tables import decimals_of

Amounts = Sequence[float | None]

PERCENT, WHOLE, TENTHS, DEGREES = "0.0%", "#,##0", "#,##0.0", "0.000000"

# Beyond these a figure has too many zeros to count, or more digits than a spreadsheet keeps.
_LEAST_PLAIN, _MOST_PLAIN = 1e-7, 1e15
_PRICE_DIGITS, _CAP_DIGITS, _FLOAT_DIGITS = 8, 6, 13


def money_format(amounts: Iterable[float | None]) -> str:
    """At least four digits of the largest amount."""
    largest = max((abs(amount) for amount in amounts if amount), default=1)
    return _plain(_money_decimals(largest)) if _is_plain(largest) else "0.000E+00"


def price_figures(prices: Amounts, caps: Amounts | None = None) -> list[Figure]:
    return _factors(prices, caps or [None] * len(prices), _PRICE_DIGITS, least=2)


def cap_figures(caps: Amounts, prices: Amounts | None = None) -> list[Figure]:
    return _factors(caps, prices or [None] * len(caps), _CAP_DIGITS, least=0)


def _factors(values: Amounts, others: Amounts, digits: int, least: int) -> list[Figure]:
    """With the places that make each value times its other the bill that is shown.

    A value of at most so many `digits` keeps them all, and gains none beyond the `least` places.
    """
    pairs = [(value or 0.0, other or 0.0) for value, other in zip(values, others, strict=True)]
    unit = 10.0 ** -_money_decimals(max((value * other for value, other in pairs), default=1) or 1)
    places = [max(_places(value, other, unit, digits), least) for value, other in pairs]
    most = max((its for its, (v, _) in zip(places, pairs, strict=True) if _is_plain(v)), default=0)
    return [
        Figure(value, _plain(its, most) if _is_plain(value or 0) else "0.0#######E+00")
        for value, its in zip(values, places, strict=True)
    ]


def _places(value: float, other: float, unit: float, digits: int) -> int:
    typed = float(f"{value:.{digits}g}")
    if math.isclose(typed, value, rel_tol=10.0**-_FLOAT_DIGITS):
        return decimals_of([typed])
    before = math.floor(math.log10(value)) + 1
    needed = math.ceil(math.log10(5 * other / unit)) if other else 0
    return min(max(needed, 4 - before, 0), max(_FLOAT_DIGITS - before, 0))


def _is_plain(value: float) -> bool:
    return not value or _LEAST_PLAIN <= value < _MOST_PLAIN


def _money_decimals(largest: float) -> int:
    return 0 if largest >= 1000 else max(3 - math.floor(math.log10(largest)), 2)


def _plain(decimals: int, aligned_to: int = 0) -> str:
    """`_0` is a blank as wide as a digit, so that a column's decimal points line up."""
    shown = f"{WHOLE}.{'0' * decimals}" if decimals else WHOLE + "_." * (aligned_to > 0)
    return shown + "_0" * (aligned_to - decimals)
