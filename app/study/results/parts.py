"""The parts that several answers share, as text for people."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app.study.results.blocks import Column, amounts, percent, posted

Reply = Mapping[str, Any]
Rows = Sequence[Reply]
FactRows = Iterator[tuple[str, str]]


class Units(NamedTuple):
    price: str
    per_km2: str
    whole: str

    @classmethod
    def of(cls, result: Reply) -> "Units":
        currency = result["inputs"]["economics"].get("currency") or ""
        return cls(f"{currency}/site/month", f"{currency}/km²/month", f"{currency}/month")


def heading(result: Reply) -> str:
    cache = result["inputs"]["cache"]
    held = caches(cache.get("size"), cache.get("size_gb"), cache["placement"])
    lease = "; storage is leased at every site" if result["lease"] == "storage" else ""
    return f"Scheme {result['scheme']}; {held}{lease}"


def caches(videos: float | None, size_gb: float | None, placement: str) -> str:
    size = f"{videos:,.10g} video{'s' * (videos != 1)}" if videos else f"{size_gb:,.10g} GB"
    return f"caches of {size}, {placement} placement"


def names(rows: Rows, title: str = "Retailer") -> Column:
    return Column(title, "", [row["name"] for row in rows], is_text=True)


def amount_column(title: str, unit: str, rows: Rows, field: str) -> Column:
    return Column(title, unit, amounts(row[field] for row in rows))


def exact_column(title: str, unit: str, rows: Rows, field: str) -> Column:
    return Column(title, unit, [f"{row[field]:,.12g}" for row in rows])


def percent_column(title: str, rows: Rows, field: str, unit: str = "") -> Column:
    return Column(title, unit, ["-" if row[field] is None else percent(row[field]) for row in rows])


def terms_columns(result: Reply) -> list[Column]:
    """Each retailer's price and what it rents: for the whole area if that is known."""
    rows, units = result["retailers"], Units.of(result)
    leased = "Storage" if result["lease"] == "storage" else "Sites"
    columns = [
        names(rows),
        percent_column("Share", rows, "share"),
        Column("Price", units.price, posted(row["posted_price"] for row in rows)),
        percent_column(leased, rows, "fraction", "rented"),
    ]
    hits = percent_column("Hits", rows, "hit_probability")
    if rows[0]["sites"] is None:
        rent = amount_column("Rent", units.per_km2, rows, "rent")
        return [*columns, hits, rent, amount_column("Its profit", units.per_km2, rows, "profit")]
    if result["lease"] == "sites":
        columns.append(Column("Sites", "", [f"{row['sites']:,.1f}" for row in rows]))
    if any(row["storage_gb"] for row in rows):
        columns.append(amount_column("Storage", "GB", rows, "storage_gb"))
    return [*columns, hits, amount_column("Bill", units.whole, rows, "monthly_bill")]


def money_facts(money: Mapping[str, float], unit: str) -> FactRows:
    written = amounts(money.values())
    for label, amount in zip(money, written, strict=True):
        yield label, f"{amount.rjust(max(map(len, written)))} {unit}"


def profit_facts(result: Reply) -> FactRows:
    """Everyone's earnings, for the whole area if that is known."""
    units, totals = Units.of(result), result["totals"]
    profit = totals or result["profit"]
    money = {
        "Operator's profit": profit["nsp"],
        "  rent": profit["rent"],
        "  backhaul saving": profit["backhaul_saving"],
        "Retailers' profit": profit["retailers"],
        "Total profit": profit["total"],
    }
    if (poisson := result.get("poisson")) and poisson["profit"]:
        money["Operator's, on Poisson sites"] = poisson["totals"]["nsp"]
    yield from money_facts(money, units.whole if totals else units.per_km2)
    if totals:
        yield "Network", f"{totals['sites']:,.10g} sites on {totals['area_km2']:,.6g} km²"


def market_facts(result: Reply) -> FactRows:
    yield "Retailers that rent", f"{result['participants']:,} of {len(result['retailers']):,}"
    yield f"{result['lease'].capitalize()} leased", percent(result["leased_fraction"])
    if result["hit_probability"] is not None:
        yield "Requests served from caches", percent(result["hit_probability"])
    if result["byte_hit_probability"] is not None:
        yield "Bytes served from caches", percent(result["byte_hit_probability"])


def radio_facts(derived: Reply) -> FactRows:
    """What was derived from the radio's fields, where there is noise."""
    if derived["noise_power_dbm"] is not None:
        yield "SINR threshold", f"{derived['sinr_threshold_db']:.2f} dB"
        yield "Noise power", f"{derived['noise_power_dbm']:.2f} dBm"
        yield "Coverage is limited by", derived["limited_by"]
        yield "Users", f"{derived['user_density']:,.6g} /km²"


def percentile_money(profit: Reply) -> dict[str, float]:
    return {
        "Operator's, 5th percentile": profit["p5"],
        "Operator's, median": profit["p50"],
        "Operator's, 95th percentile": profit["p95"],
    }
