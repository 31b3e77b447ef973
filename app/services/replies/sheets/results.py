"""The sheets that hold the answer: the summary, the offers and the list of sites."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app.services.replies.sheets.workbook import Block, Cell, Figure, Sheet
from app.services.replies.tables import decimals_of

Reply = Mapping[str, Any]

_PERCENT, _WHOLE, _TENTHS = "0.0%", "#,##0", "#,##0.0"


class _Column(NamedTuple):
    title: str
    field: str
    format: str


def summary_sheet(title: str | None, offers: Reply, sites: Reply | None, warnings: int) -> Sheet:
    key = "totals" if offers["totals"] else "profit"
    profit, before = offers[key], offers[f"{key}_at_equilibrium_prices"]
    unit = _unit(offers, "per month" if offers["totals"] else "per km² per month")
    shown = _money_format([profit["expected"]])
    earnings = {
        "Rent from the retailers": "rent",
        "Backhaul cost avoided": "backhaul_saving",
        "Operator's expected profit": "expected",
        "  in a bad case (5th percentile)": "p5",
        "  in the middle case (median)": "p50",
        "  in a good case (95th percentile)": "p95",
        "Retailers' expected profit, after rent": "retailers",
    }
    money = Block(
        ["", "These offers", "Equilibrium prices", "Unit"],
        [
            [label, Figure(profit[field], shown), Figure(before[field], shown), unit]
            for label, field in earnings.items()
        ],
        "Money",
        "Rent is income; avoided backhaul cost is a saving. The equilibrium prices are those that "
        "would be best if demand were known exactly, shown here under the same uncertain demand.",
    )
    note = f"Read the {warnings} warning{'s' * (warnings > 1)} on the last sheet."
    header = ["", "Value", "", "Unit"]
    facts = [[label, figure, None, unit] for label, figure, unit in _network_facts(offers)]
    blocks = [money, Block(header, facts, "Network", note if warnings else None)]
    if sites:
        blocks.append(_listed_sites(sites, _unit(offers, "per month")))
    return Sheet("Summary", [44, 20, 20, 26], blocks, title or "Offer sheet")


def _network_facts(offers: Reply) -> Iterator[tuple[str, Figure, str]]:
    if totals := offers["totals"]:
        yield "Sites in the service area", Figure(totals["sites"], _WHOLE), "sites"
        yield "Service area", Figure(totals["area_km2"], "#,##0.00"), "km²"
    retailers = f"of {len(offers['retailers']):,}"
    yield "Retailers with an offer", Figure(offers["participants"], _WHOLE), retailers
    yield "Expected to be leased", Figure(offers["leased_fraction"], _PERCENT), _of_all(offers)
    yield "Served from caches", Figure(offers["hit_probability"], _PERCENT), "of requests"
    if offers["byte_hit_probability"] is not None:
        yield "Served from caches", Figure(offers["byte_hit_probability"], _PERCENT), "of bytes"
    gap = Figure(offers["certificate"]["leader_gap"], "0.000%")
    yield "Other offers could earn more by at most", gap, "of the expected profit"


def _listed_sites(sites: Reply, unit: str) -> Block:
    totals = sites["totals"]
    shown = _money_format([totals["nsp"]])

    def both(figures: Reply, field: str, format: str) -> list[Cell]:
        return [Figure(figures[field], format), Figure(figures[f"random_{field}"], format)]

    return Block(
        ["", "The listed sites", "Random sites", "Unit"],
        [
            ["Rent from the retailers", *[Figure(totals["rent"], shown)] * 2, unit],
            ["Backhaul cost avoided", *both(totals, "backhaul_saving", shown), unit],
            ["Served from caches", *both(sites, "hit_probability", _PERCENT), "of requests"],
        ],
        "If every retailer takes its whole cap",
        "The offers assume that a retailer gets a random sample of the sites. The list on the "
        "sheet Sites comes from a search for a better one.",
    )


def offers_sheet(offers: Reply, sites: Reply | None) -> Sheet:
    rows, of_all = offers["retailers"], _of_all(offers)
    monthly = _unit(offers, "per month")
    bills = _money_format(row["max_monthly_bill"] for row in rows)
    per_gb = _money_format(row["price_per_gb"] for row in rows)
    exact = _decimals(decimals_of(row["posted_price"] for row in rows))
    cache = "per site" if offers["lease"] == "sites" else "per whole cache"
    terms = [
        _Column(f"Price ({_unit(offers, f'{cache} per month')})", "posted_price", exact),
        _Column(f"Price ({_unit(offers, 'per GB per month')})", "price_per_gb", per_gb),
        _Column(f"Cap (share {of_all})", "max_fraction", _PERCENT),
        *([_Column("Cap (sites)", "max_sites", _WHOLE)] if offers["lease"] == "sites" else []),
        _Column("Cap (GB)", "max_storage_gb", _WHOLE),
        _Column(f"Bill at the cap ({monthly})", "max_monthly_bill", bills),
    ]
    expected = [
        _Column("Share of demand", "share", _PERCENT),
        _Column("Chance that it rents", "chance_of_renting", _PERCENT),
        _Column(f"Rented (share {of_all})", "expected_fraction", _PERCENT),
        *([_Column("Rented (sites)", "sites", _TENTHS)] if offers["lease"] == "sites" else []),
        _Column("Requests served from caches", "hit_probability", _PERCENT),
        _Column(f"Bill ({monthly})", "monthly_bill", bills),
    ]
    note = "A retailer may rent any amount up to its cap. One without a price gets no offer."
    blocks = [
        _by_retailer(rows, terms, "Terms")._replace(note=note),
        _by_retailer(rows, expected, "What to expect, on average"),
    ]
    if sites:
        listed = [
            _Column("Sites", "sites", _WHOLE),
            _Column("Sites outside the area (not billed)", "sites_outside_area", _WHOLE),
            _Column("Requests served from caches", "hit_probability", _PERCENT),
            _Column("The same with random sites", "random_hit_probability", _PERCENT),
            _Column(f"Bill ({monthly})", "monthly_bill", bills),
        ]
        blocks.append(_by_retailer(sites["retailers"], listed, "The listed sites"))
    return Sheet("Offers", [28, *[19] * 6], blocks, "Offers")


def _by_retailer(rows: Sequence[Reply], columns: Sequence[_Column], caption: str) -> Block:
    known = [column for column in columns if any(row[column.field] is not None for row in rows)]
    return Block(
        ["Retailer", *(column.title for column in known)],
        [[row["name"], *(Figure(row[one.field], one.format) for one in known)] for row in rows],
        caption,
    )


def sites_sheet(sites: Reply) -> Sheet:
    """Grouped by retailer, with the unleased sites last."""
    place = {row["name"]: index for index, row in enumerate(sites["retailers"])}
    rows = (
        [
            site["retailer"],
            site["label"],
            Figure(site["lon"], "0.000000"),
            Figure(site["lat"], "0.000000"),
            "yes" if site["in_area"] else "no",
            "yes" if site["kept"] else "no",
        ]
        for site in sorted(sites["sites"], key=lambda site: place.get(site["retailer"], math.inf))
    )
    header = ["Retailer", "Site", "Longitude (°)", "Latitude (°)", "In the area", "Already let"]
    return Sheet("Sites", [28, 34, 18, 18, 15, 15], [Block(header, rows)])


def _unit(offers: Reply, per: str) -> str:
    return f"{offers['currency']} {per}" if offers["currency"] else per


def _of_all(offers: Reply) -> str:
    return "of the sites" if offers["lease"] == "sites" else "of every cache"


def _money_format(amounts: Iterable[float | None]) -> str:
    """At least four digits of the largest amount."""
    largest = max((amount for amount in amounts if amount), default=1)
    return _decimals(0 if largest >= 1000 else max(3 - math.floor(math.log10(largest)), 2))


def _decimals(count: int) -> str:
    return f"{_WHOLE}.{'0' * min(count, 30)}" if count > 0 else _WHOLE
