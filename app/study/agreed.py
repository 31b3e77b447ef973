"""Agreed terms, from what a person writes to the numbers that a study holds."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from app.errors import InvalidInputError
from app.schemas.studies import Decisions
from app.schemas.validation import pointer_to, validate
from app.services.scenario.notices import some
from app.services.scenario.resolve import retailer_names
from app.study.assembly import Json
from app.study.inputs import Inputs
from app.study.python_values import plain
from app.study.results.parts import PriceUnit, Reply, is_per_tb
from app.wording import quoted

OPEN, DECLINED = "open", "declined"
_CHANGE = re.compile(r"\s*([+-]\d{1,6}(?:\.\d+)?|0)\s*%\s*")
_CAPS = {"max_fraction", "max_sites", "max_storage_gb"}
_AS_POSTED = Context(prec=5, rounding=ROUND_HALF_UP)


def settle(
    inputs: Inputs, given: object, offers: Callable[[Json], Reply], adds: bool
) -> tuple[Json, list[str]]:
    """The terms with every price as a number, and what was made of a percentage or no cap.

    They take the place of the study's terms or, if `adds`, only of those of the same retailers.
    `offers` answers for a set of terms. A percentage refers to the offer that the retailer gets
    beside the study's own terms with the others.
    """
    if not isinstance(terms := plain(given), dict):
        message = 'Give each retailer\'s name and its terms, as in {"Alder": {"price": "-20%"}}.'
        raise InvalidInputError(message, pointer="/agreed")
    names, before = retailer_names(inputs.scenario), inputs.decisions.get("agreed", {})
    settled: Json = dict(before) if adds else {}
    readings, replies = [], dict[tuple[str, ...], Reply]()
    for name, its in terms.items():
        if name not in names and name not in before:
            choices = some([quoted(one) for one in names])
            message = f"No retailer is called {quoted(str(name))}. Choose from {choices}."
            raise InvalidInputError(message, pointer="/agreed")
        if its == OPEN:
            settled.pop(name, None)
            continue
        if (its := _given(name, its)) and its != before.get(name):
            readings += _per_tb(inputs, name, its.get("price"))
        if its and isinstance(change := its.get("price"), str):
            others = {one: held for one, held in before.items() if one != name and one in names}
            factor, key = _factor(name, change), tuple(others)
            replies[key] = replies.get(key) or offers(others)
            price, reading = _from_offer(replies[key], name, factor)
            its = price | {field: cap for field, cap in its.items() if field != "price"}
            readings.append(f"{name}: {change.strip()} {reading}")
        if its and its != before.get(name) and not its.keys() & _CAPS:
            readings.append(f"{name} has no agreed cap, so its cap will move with the traffic.")
        settled[name] = its
    validate(Decisions, {"agreed": settled})
    return settled, readings


def _given(name: str, terms: object) -> Json | None:
    if terms is None or terms == DECLINED:
        return None
    if not isinstance(terms, dict):
        message = f'Give a dictionary with a price and any cap, or "{DECLINED}", or "{OPEN}".'
        raise _refusal(name, message)
    terms = {field: value for field, value in terms.items() if value is not None}
    if terms.keys() >= {"price", "price_per_tb"}:
        raise _refusal(name, "Give one price.")
    if isinstance(terms.get("price_per_tb"), str):
        raise _refusal(name, "A price per TB is a number. A percentage goes in `price`.")
    return terms


def _per_tb(inputs: Inputs, name: str, price: object) -> list[str]:
    """Where prices are shown per TB, what one for a whole cache comes to."""
    size = inputs.scenario.cache.size_gb
    if not (isinstance(price, int | float) and size and is_per_tb(inputs.scenario.lease, size)):
        return []
    return [f"{name}: {price:,.12g} for a whole cache comes to {price * 1000 / size:,.7g} per TB."]


def _factor(name: str, change: str) -> Decimal:
    found = _CHANGE.fullmatch(change.replace("−", "-"))
    if not found or Decimal(found[1]) < -100:
        raise _refusal(
            name,
            f"{quoted(change)} is no change to the offer. Write it with its sign, such as -20% or "
            "+5%, and take off at most 100%.",
        )
    return 1 + Decimal(found[1]) / 100


def _from_offer(reply: Reply, name: str, factor: Decimal) -> tuple[Json, str]:
    """In the unit in which the offer is shown, and to the digits of a posted price."""
    unit = PriceUnit.of(reply)
    offer = next((row["posted_price"] for row in reply["retailers"] if row["name"] == name), None)
    if (shown := unit.converted(offer)) is None:
        raise _refusal(name, "It gets no offer for a percentage to refer to. Give a price.")
    price = shown if factor == 1 else float(_AS_POSTED.multiply(Decimal(repr(shown)), factor))
    reading = f"on its offer of {shown:,.12g} comes to {price:,.12g} {unit.text}."
    return {"price_per_tb" if unit.size_gb else "price": price}, reading


def _refusal(name: str, message: str) -> InvalidInputError:
    return InvalidInputError(message, pointer=pointer_to(("agreed", name)))


def described(agreed: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A line for each retailer."""
    for name, terms in agreed.items():
        parts = (f"{field} {its:,.12g}" for field, its in (terms or {}).items() if its is not None)
        yield f"agreed.{name}", ", ".join(parts) or DECLINED
