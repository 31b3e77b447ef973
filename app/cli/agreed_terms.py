"""`--agreed RETAILER=PRICE, CAP`: from its text to terms as a study takes them.

The terms follow the last equals sign, so a name may hold any character. A cap always has its unit,
and a comma between two digits belongs to a number wherever it can.
"""

import re
from collections.abc import Iterable
from typing import Any

from app.cli.typed_numbers import read_number
from app.errors import InvalidInputError
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import pointer_to
from app.study.results.parts import is_per_tb
from app.wording import quoted

_EXAMPLES = '"Alder=-20%, 300TB", "Alder=50.30, 120 sites", Alder=25/TB or Alder=declined'
_SEPARATOR = re.compile(r";|(?<!\d),|,(?!\d)")
# After a decimal point, the only comma cannot be a part of the price.
_AFTER_DECIMALS = re.compile(r"([^,]*\.\d+),([^,]*\d ?(?:%|sites?|hubs?|[GTP]B))", re.IGNORECASE)
_PER = re.compile(
    r"(.*?)(?:\s*(?:/|\bper\b)\s*(tb|site|hub))?(?:\s*(?:/|\bper\b|\ba\b)\s*month)?", re.IGNORECASE
)
_IN_PLACES = re.compile(r"(.*?)\s*(?:site|hub)s?", re.IGNORECASE)
_PRICE_FIELDS = {
    "": "price",
    "tb": "price_per_tb",
    "site": "price_per_site",
    "hub": "price_per_site",
}


def agreed_terms(entries: Iterable[str]) -> dict[str, Any]:
    agreed: dict[str, Any] = {}
    for entry in entries:
        name, _, text = (part.strip() for part in entry.rpartition("="))
        if not (name and text):
            message = f"Write RETAILER=TERMS, such as {_EXAMPLES}; not {quoted(entry)}."
            raise InvalidInputError(message, pointer="/agreed")
        pointer = pointer_to(("agreed", name))
        if name in agreed:
            message = "It is given twice. Write its price and its cap together, after a comma."
            raise InvalidInputError(message, pointer=pointer)
        agreed[name] = (
            word if (word := text.lower()) in ("declined", "open") else _terms(text, pointer)
        )
    return agreed


def in_api_words(agreed: dict[str, Any], scenario: Scenario) -> dict[str, Any]:
    """Where prices are shown per TB, a number must say which of the two prices it is."""
    found = dict(agreed)
    for name, terms in agreed.items():
        if isinstance(terms, str):
            continue
        price = terms.get("price")
        if isinstance(price, float) and is_per_tb(scenario.lease, scenario.cache.size_gb):
            message = (
                f"Under a lease of storage, {price:g} could be the price of a TB, as the offers "
                f"show it, or of a site's whole cache. Write {price:g}/TB or {price:g}/site."
            )
            raise InvalidInputError(message, pointer=pointer_to(("agreed", name)))
        found[name] = {field.removesuffix("_per_site"): its for field, its in terms.items()}
    return found


def _terms(text: str, pointer: str) -> dict[str, Any]:
    found = _AFTER_DECIMALS.fullmatch(text)
    price, *caps = map(str.strip, found.groups() if found else _SEPARATOR.split(text))
    if len(caps) > 1 or not all([price, *caps]):
        message = f"Write a price and at most one cap, such as {_EXAMPLES}."
        raise InvalidInputError(message, pointer=pointer)
    return _price(price, pointer) | (_cap(caps[0], pointer) if caps else {})


def _price(text: str, pointer: str) -> dict[str, Any]:
    if re.match(r"[+\-−–].*%$|0 ?%$", text):
        if not re.fullmatch(r"(.\s*\d+([.,]\d+)?|0) ?%", text):
            raise _no_price(text, pointer)
        return {"price": "".join(text.translate(str.maketrans(",−–", ".--")).split())}
    found = _PER.fullmatch(text)
    if not found or re.search(r"^[+\-−–]|(%|sites?|hubs?|[GTP]B)$", found[1], re.IGNORECASE):
        raise _no_price(text, pointer)
    field = _PRICE_FIELDS[(found[2] or "").lower()]
    return {field: float(read_number(found[1], "price", pointer))}


def _no_price(text: str, pointer: str) -> InvalidInputError:
    return InvalidInputError(
        f"{quoted(text)} is no price. Write one such as 50.30 or 25/TB, or a change to the offer "
        "with its sign, such as -20%. A cap follows it after a comma and a space.",
        pointer=pointer,
    )


def _cap(text: str, pointer: str) -> dict[str, float]:
    if found := _IN_PLACES.fullmatch(text):
        count = read_number(found[1], "max_sites", pointer)
        return {"max_sites": int(count) if count == int(count) else float(count)}
    if not re.search(r"(%|[GTP]i?B|[GT]o)$", text, re.IGNORECASE):
        message = f"The cap {quoted(text)} needs its unit, as in 40%, 120 sites or 300TB."
        raise InvalidInputError(message, pointer=pointer)
    field = "max_fraction" if text.endswith("%") else "max_storage_gb"
    return {field: float(read_number(text, field, pointer))}
