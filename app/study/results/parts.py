"""The parts that several answers share, as text for people."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app.services.scenario.notices import some
from app.study.results.blocks import Column, Remark, amounts, digits_of, percent, posted

Reply = Mapping[str, Any]
Rows = Sequence[Reply]
FactRows = Iterator[tuple[str, str]]


class Units(NamedTuple):
    per_km2: str
    whole: str

    @classmethod
    def of(cls, result: Reply) -> "Units":
        currency = result["inputs"]["economics"].get("currency") or ""
        return cls(f"{currency}/km²/month", f"{currency}/month")


def is_per_tb(lease: str, size_gb: float | None) -> bool:
    """A retailer that rents a part of every cache is billed for no site's whole cache."""
    return lease == "storage" and bool(size_gb)


class PriceUnit(NamedTuple):
    """How a reply's prices, which are for a whole cache, are shown."""

    text: str
    size_gb: float | None
    """That of a cache, if they are shown per TB."""

    @classmethod
    def of(cls, result: Reply) -> "PriceUnit":
        inputs = result["inputs"]
        currency, size = inputs["economics"].get("currency") or "", inputs["cache"].get("size_gb")
        if is_per_tb(inputs["lease"], size):
            return cls(f"{currency}/TB/month", size)
        return cls(f"{currency}/{place(result)}/month", None)

    def converted(self, price: float | None) -> float | None:
        """With two more digits than it had, so that a posted price keeps its effect."""
        if not (price and self.size_gb):
            return price
        digits = min(max(digits_of(price), 5) + 2, 12)
        return float(f"{price * 1000 / self.size_gb:.{digits}g}")

    def column(self, title: str, prices: Iterable[float | None]) -> Column:
        return Column(title, self.text, posted(map(self.converted, prices)))


def with_share(result: Reply) -> tuple[Rows, list[Remark]]:
    """The retailers that have a share or any terms, and one line for the others."""
    rows, listed = result["retailers"], result["inputs"]["retailers"]
    shares = [its["share"] for its in listed] if isinstance(listed, list) else [1] * len(rows)
    shown, idle = [], []
    for row, share in zip(rows, shares, strict=True):
        if row.get("share", share) or row.get("sites") or row.get("status", "open") != "open":
            shown.append(row)
        else:
            idle.append(row["name"])
    return shown, [Remark(f"Without a share of the demand: {some(idle)}.")] if idle else []


def place(result: Reply) -> str:
    """Where a cache stands."""
    return "hub" if result["inputs"]["cache"].get("hubs") else "site"


def leased(result: Reply) -> str:
    """What a fraction is of."""
    return "storage" if result["lease"] == "storage" else f"{place(result)}s"


def _is_at_some_sites(result: Reply) -> bool:
    return "sites" in result["inputs"]["cache"]


def heading(result: Reply) -> str:
    cache = result["inputs"]["cache"]
    held = caches(cache.get("size"), cache.get("size_gb"), cache["placement"])
    where = "site with a cache" if _is_at_some_sites(result) else place(result)
    lease = f"; storage is leased at every {where}" if result["lease"] == "storage" else ""
    return f"Scheme {result['scheme']}; {held}{lease}"


def caches(videos: float | None, size_gb: float | None, placement: str) -> str:
    size = f"{videos:,.10g} video{'s' * (videos != 1)}" if videos else f"{size_gb:,.10g} GB"
    return f"caches of {size}, {placement} placement"


def names(rows: Rows, title: str = "Retailer") -> Column:
    return Column(title, "", [row["name"] for row in rows], is_text=True)


def amount_column(title: str, unit: str, rows: Rows, field: str) -> Column:
    return Column(title, unit, amounts(row[field] for row in rows))


def storage_column(title: str, result: Reply, rows: Rows, field: str) -> Column:
    """In TB beside prices per TB."""
    if PriceUnit.of(result).size_gb:
        return Column(title, "TB", amounts(row[field] and row[field] / 1000 for row in rows))
    return amount_column(title, "GB", rows, field)


def exact_column(title: str, unit: str, rows: Rows, field: str) -> Column:
    return Column(title, unit, [f"{row[field]:,.12g}" for row in rows])


def percent_column(title: str, rows: Rows, field: str, unit: str = "") -> Column:
    return Column(title, unit, ["-" if row[field] is None else percent(row[field]) for row in rows])


def terms_columns(result: Reply, rows: Rows) -> list[Column]:
    """Each retailer's price and what it rents: for the whole area if that is known."""
    units, rented = Units.of(result), leased(result).capitalize()
    columns = [
        names(rows),
        percent_column("Share", rows, "share"),
        PriceUnit.of(result).column("Price", (row["posted_price"] for row in rows)),
        percent_column(rented, rows, "fraction", "rented"),
    ]
    hits = percent_column("Hits", rows, "hit_probability")
    if rows[0]["sites"] is None:
        rent = amount_column("Rent", units.per_km2, rows, "rent")
        return [*columns, hits, rent, amount_column("Its profit", units.per_km2, rows, "profit")]
    if result["lease"] == "sites":
        columns.append(Column(rented, "", [f"{row['sites']:,.1f}" for row in rows]))
    if any(row["storage_gb"] for row in rows):
        columns.append(storage_column("Storage", result, rows, "storage_gb"))
    return [*columns, hits, amount_column("Bill", units.whole, rows, "monthly_bill")]


def area_facts(result: Reply) -> FactRows:
    if totals := result["totals"]:
        count = totals["sites"]
        places = place(result) + "s" * (count != 1) + " with a cache" * _is_at_some_sites(result)
        yield "Network", f"{count:,.10g} {places} on {totals['area_km2']:,.6g} km²"


def market_facts(result: Reply) -> FactRows:
    yield "Retailers that rent", f"{result['participants']:,} of {len(result['retailers']):,}"
    yield f"{leased(result).capitalize()} leased", percent(result["leased_fraction"])
    if result["hit_probability"] is not None:
        yield "Requests served from caches", percent(result["hit_probability"])
    if result["byte_hit_probability"] is not None:
        yield "Bytes served from caches", percent(result["byte_hit_probability"])


def rule_facts(network: Reply, has_hubs: bool = False) -> FactRows:
    """Which cache can serve a user."""
    if has_hubs:
        rule = "the user's hub"
    elif (margin := network.get("handover_margin_db")) is None:
        rule = "any site (the paper's rule)"
    else:
        rule = f"own site, or one within {margin:g} dB" if margin else "the user's own site only"
    yield "Hits come from", rule


def radio_facts(network: Reply, derived: Reply, has_hubs: bool = False) -> FactRows:
    """What was derived from the radio's fields, where there is noise and it can cost a hit."""
    if derived["noise_power_dbm"] is None:
        return
    if not has_hubs and (margin := network.get("handover_margin_db")) != 0:
        yield "SINR threshold", f"{derived['sinr_threshold_db']:.2f} dB"
        yield "Noise power", f"{derived['noise_power_dbm']:.2f} dBm"
        yield f"{'Handover' if margin else 'Coverage'} is limited by", derived["limited_by"]
    yield "Users", f"{derived['user_density']:,.6g} /km²"


def _refill_facts(inputs: Reply) -> FactRows:
    listed = inputs["retailers"] if isinstance(inputs["retailers"], list) else []
    owned = [(f"Refills of {its['name']}", its.get("catalogue") or {}) for its in listed]
    for label, catalogue in [("Refills", inputs["catalogue"]), *owned]:
        if days := catalogue.get("refresh_days"):
            every = "day" if days == 1 else f"{days:,} days"
            yield label, f"every {every}, turnover {catalogue.get('turnover', 0):g}"


def network_facts(result: Reply, with_radio: bool = False) -> FactRows:
    """The rule and the traffic that a scenario's profits rest on."""
    network, derived = result["inputs"]["network"], result["derived"]
    has_hubs = place(result) == "hub"
    yield from rule_facts(network, has_hubs)
    if with_radio:
        yield from radio_facts(network, derived, has_hubs)
    yield from _refill_facts(result["inputs"])
    if traffic := derived.get("busy_hour_mbps_per_site"):
        shown = f"{traffic:,.0f}" if traffic >= 100 else f"{traffic:.3g}"
        yield "Video in the busy hour", f"{shown} Mbit/s per site"
