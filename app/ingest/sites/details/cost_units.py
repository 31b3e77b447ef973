"""What a header, or the text around a number, says of a cost: which money, and for how much."""

import re
from itertools import pairwise
from typing import NamedTuple

from app.ingest.sites.column_names import COST
from app.ingest.vocabulary import Words, fold

_SIGNS = {
    "€ euro euros eurocent eurocents": "EUR",
    "$ dollar dollars": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP BRL",
    "us$": "USD",
    "r$": "BRL",
    "£ pound pounds pence": "GBP",
    "¥ 元": "JPY CNY",
    "円 yen": "JPY",
    "rmb yuan": "CNY",
    "kr": "SEK NOK DKK ISK",
    "zł": "PLN",
    "kč": "CZK",
    "₹ rs": "INR PKR",
    "₩ 원": "KRW",
    "₽ руб": "RUB",
    "₺": "TRY",
    "₦": "NGN",
}
_CODES = " ".join(_SIGNS.values()) + " CHF HUF RON BGN UAH ILS AED SAR ZAR KES EGP IDR MYR THB PHP"
_CURRENCIES = {code.lower(): frozenset([code]) for code in _CODES.split()} | {
    sign: frozenset(codes.split())
    for signs, codes in _SIGNS.items()
    for sign in fold(signs).split()
}
_CENTS = fold(
    "¢ ct cts cent cents eurocent eurocents centime centimes céntimo céntimos centavo centavos "
    "centesimi pence rappen øre öre grosz groszy paise"
).split()
_GIGABYTES = {
    spelling: size
    for size, spellings in {
        1e-3: "megabyte megabytes",
        1.0: "gb gbyte gbytes gigabyte gigabytes gig giga гб",
        2**30 / 1e9: "gib",
        1e3: "tb tbyte tbytes terabyte terabytes tera тб",
        2**40 / 1e9: "tib",
        1e6: "pb petabyte petabytes",
    }.items()
    for spelling in spellings.split()
}
_PER = ("/", "per", "pro", "je", "par", "por", "za", "за", "每")
_PERIOD = Words(
    "month months monthly mo mon mth mnth pm pcm mrc year years yearly yr pa annum annual annually "
    "quarter quarterly week weekly day daily hour hourly monat monatlich mtl jahr jährlich mois "
    "mensuel annuel mes mensual mensal anual año mese mensile maand miesiąc miesięczny månad "
    "месяц год 月 年"
)
_ONCE = Words("capex nrc installation setup")
_SCALE = Words("k thousand thousands million millions mio keur teur kusd milli millicents percent")
_RATE = re.compile(r"\b[kmgt](?:bit\w*|bps|b ?/ ?s(?:ec)?|b per s(?:ec|econd)?)\b|(?:ga|ra)bit|бит")
_SEVERAL = re.compile(r"(?<![\d.,])(?!20[1-9]\d )\d[\d.,]* ?[gtm]i?b(?![a-z])")
_ONE = re.compile(r"(?<![\d.,])1 ?(?=[gtm]i?b\b)")
_TOKEN = re.compile(r"\b(?:us|r)\$|[元円每]|[^\W\d_元円每]+|\S")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_")
_RUN_TOGETHER = re.compile(r"(per|cost|price|eur|usd)(?=(?:per)?[gt]i?b\b)")


class CostUnit(NamedTuple):
    """Each part is None where the text does not say."""

    money: float | None
    """0.01 for cents, and 1 for the currency itself."""
    gigabytes: float | None
    currencies: frozenset[str] | None
    """The codes that its sign may stand for."""
    fault: str | None
    """What the cost is instead, if it is none for an amount of data."""
    rest: str
    """The text without its unit."""
    is_guess: bool = False
    """Whether "p/GB" was taken for pence, though it may mean "per GB"."""


def cost_unit(text: str) -> CostUnit:
    spaced = _HUMP.sub(" ", text[:200])
    folded = _ONE.sub("", _RUN_TOGETHER.sub(r"\1 ", fold(spaced)))
    # "Mb" mostly stands for Mbit/s.
    tokens = _TOKEN.findall(re.sub(r"\bmb\b", "megabyte", folded) if "MB" in spaced else folded)
    signs = [_CURRENCIES[token] for token in tokens if token in _CURRENCIES]
    cents, sizes, rest, is_guess = False, set[float](), [], False
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        ends = after in ("", ")", "]")
        # "Go" and "To" are French, and also English words.
        meant = token[0] + "b" if token in ("go", "to") and (before in _PER or ends) else token
        in_unit = after in _PER or after in _GIGABYTES or after in _CURRENCIES
        is_letter = token in ("c", "p") and (in_unit or (ends and before in ("", "(", "[", "€")))
        if meant in _GIGABYTES:
            sizes.add(_GIGABYTES[meant])
        elif token in _CENTS or (is_letter and not (token == "p" and signs)):
            cents, is_guess = True, token == "p" and (after == "/" or after in _GIGABYTES)
        elif not (token in _CURRENCIES or token in _PER or is_letter):
            rest.append(token)
    return CostUnit(
        money=0.01 if cents else 1.0 if signs else None,
        gigabytes=min(sizes, default=None),
        currencies=frozenset.intersection(*signs) if signs else None,
        fault=_fault(folded, tokens, sizes),
        rest=" ".join(rest),
        is_guess=is_guess,
    )


def _fault(folded: str, tokens: list[str], sizes: set[float]) -> str | None:
    pairs = list(pairwise(tokens))
    if _RATE.search(folded) or "mb" in tokens:
        return "a price of capacity, such as per Mbit/s"
    if _PERIOD.within(folded):
        return "a cost for a length of time, such as per month"
    if _ONCE.within(folded):
        return "a cost that is paid once"
    is_scaled = any(m == "m" and its in _CURRENCIES for m, its in pairs)
    if is_scaled or _SCALE.within(folded) or ("per", "cent") in pairs:
        return "a percentage or a multiple of the currency"
    if len(sizes) > 1 or _SEVERAL.search(folded):
        return "a cost for another amount of data"
    if sizes:
        is_inverse = any(its in _CURRENCIES and per in _PER for per, its in pairs)
        first = next((its for its in tokens if its in _GIGABYTES or its in _CURRENCIES), "")
        return "an amount of data for the money" if is_inverse and first in _GIGABYTES else None
    divides = any(per == "/" and (its in _CURRENCIES or COST.within(its)) for its, per in pairs)
    return "a cost of something other than data" if divides or {*tokens} & {*_PER[1:]} else None
