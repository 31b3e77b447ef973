"""The sheets that hold the answer: the summary, the offers and the list of sites."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.costs import Costs
from app.schemas.scenario.scenario import Scenario
from app.services.replies.sheets.workbook import Block, Cell, Figure, Sheet
from app.services.replies.tables import decimals_of
from app.services.scenario.backhaul import site_costs
from app.services.uploads.stored_layouts import LayoutData

Reply = Mapping[str, Any]

_PERCENT, _WHOLE, _TENTHS = "0.0%", "#,##0", "#,##0.0"


class _Column(NamedTuple):
    title: str
    field: str
    format: str


class _Places(NamedTuple):
    """Where the caches are, in words."""

    noun: str
    counted: str
    of_all: str
    whole_cache: str


def _places(scenario: Scenario) -> _Places:
    if scenario.cache.hubs:
        places = _Places("hub", "Hubs with a cache", "of the hubs", "whole cache at one hub")
    elif scenario.cache.sites:
        places = _Places("site", "Sites with a cache", "of the sites with a cache", "whole cache")
    else:
        places = _Places("site", "Sites in the service area", "of the sites", "whole cache")
    return places if scenario.lease == "sites" else places._replace(of_all="of every cache")


def summary_sheet(
    request: ReportRequest, offers: Reply, sites: Reply | None, warnings: int
) -> Sheet:
    scenario = request.scenario
    note = f"Read the {warnings} warning{'s' * (warnings > 1)} on the last sheet."
    header = ["", "Value", "", "Unit"]
    facts = _network_facts(offers, _places(scenario))
    rows = [[label, figure, None, unit] for label, figure, unit in facts]
    network = Block(header, rows, "Network", note if warnings else None)
    blocks = [_money(offers, scenario.costs), network]
    if sites:
        blocks.append(_listed_sites(sites, scenario.costs, _unit(offers, "per month")))
    return Sheet("Summary", [58, 20, 20, 26], blocks, request.title or "Offer sheet")


def _profit(costs: Costs) -> str:
    return "net profit" if costs.are_known else "profit, before the cost of the caches"


def _money(offers: Reply, costs: Costs) -> Block:
    key = "totals" if offers["totals"] else "profit"
    both = offers[key], offers[f"{key}_at_equilibrium_prices"]
    unit = _unit(offers, "per month" if offers["totals"] else "per km² per month")
    shown = _money_format([both[0]["expected"], both[0]["equipment_cost"]])

    def row(label: str, field: str, sign: int = 1, less: str = "") -> list[Cell]:
        amounts = (sign * its[field] - its.get(less, 0) + 0.0 for its in both)
        return [label, *(Figure(amount, shown) for amount in amounts), unit]

    has_fill = any(its["fill_cost"] for its in both)
    terms = [
        row("Rent from the retailers", "rent"),
        row("Backhaul cost avoided", "backhaul_saving"),
        *[row("Cost of filling the caches", "fill_cost", -1)] * has_fill,
        *[row("Cost of the caches", "equipment_cost", -1)] * costs.are_known,
    ]
    rows = [
        *terms,
        row(f"Operator's expected {_profit(costs)}", "net_profit"),
        row("  in a bad case (5th percentile)", "net_p5"),
        # The fill varies with demand, so with it the gross median gives no net one.
        *[row("  in the middle case (median)", "p50", less="equipment_cost")] * (not has_fill),
        row("  in a good case (95th percentile)", "net_p95"),
        row("Retailers' expected profit, after rent", "retailers"),
    ]
    note = "Rent is income; avoided backhaul cost is a saving. "
    if costs.has_purchase:
        note += "The cost of the caches includes their purchase, spread over their lifetime. "
        if offers["totals"]:
            months = ("never" if (its := one["payback_months"]) is None else its for one in both)
            paybacks = (Figure(its, _TENTHS) for its in months)
            rows.insert(-1, ["The purchase pays back in", *paybacks, "months"])
    note += (
        "The equilibrium prices are those that would be best if demand were known exactly, shown "
        "here under the same uncertain demand."
    )
    header = ["", "These offers", "Equilibrium prices", "Unit"]
    return Block(header, rows, "Money", note, headline=len(terms))


def _network_facts(offers: Reply, places: _Places) -> Iterator[tuple[str, Figure, str]]:
    if totals := offers["totals"]:
        yield places.counted, Figure(totals["sites"], _WHOLE), f"{places.noun}s"
        yield "Service area", Figure(totals["area_km2"], "#,##0.00"), "km²"
    retailers = f"of {len(offers['retailers']):,}"
    yield "Retailers with an offer", Figure(offers["participants"], _WHOLE), retailers
    yield "Expected to be leased", Figure(offers["leased_fraction"], _PERCENT), places.of_all
    yield "Served from caches", Figure(offers["hit_probability"], _PERCENT), "of requests"
    if offers["byte_hit_probability"] is not None:
        yield "Served from caches", Figure(offers["byte_hit_probability"], _PERCENT), "of bytes"
    gap = Figure(offers["certificate"]["leader_gap"], "0.000%")
    yield "Other offers could earn more by at most", gap, "of the rent and the saving"


def _listed_sites(sites: Reply, costs: Costs, unit: str) -> Block:
    totals = sites["totals"]
    shown = _money_format([totals["nsp"], totals["equipment_cost"]])
    net = totals["net_profit"]
    at_random = net - totals["backhaul_saving"] + totals["random_backhaul_saving"]

    def both(figures: Reply, field: str, format: str) -> list[Cell]:
        return [Figure(figures[field], format), Figure(figures[f"random_{field}"], format)]

    return Block(
        ["", "The listed sites", "Random sites", "Unit"],
        [
            ["Rent from the retailers", *[Figure(totals["rent"], shown)] * 2, unit],
            ["Backhaul cost avoided", *both(totals, "backhaul_saving", shown), unit],
            [f"Operator's {_profit(costs)}", Figure(net, shown), Figure(at_random, shown), unit],
            ["Served from caches", *both(sites, "hit_probability", _PERCENT), "of requests"],
        ],
        "If every retailer takes its whole cap",
        "The offers assume that a retailer gets a random sample of the sites. The list on the "
        "sheet Sites comes from a search for a better one.",
    )


def offers_sheet(scenario: Scenario, offers: Reply, sites: Reply | None) -> Sheet:
    rows, (noun, _, of_all, whole_cache) = offers["retailers"], _places(scenario)
    is_whole = scenario.lease == "sites"
    monthly = _unit(offers, "per month")
    bills = _money_format(row["max_monthly_bill"] for row in rows)
    per_gb = _money_format(row["price_per_gb"] for row in rows)
    exact = _decimals(decimals_of(row["posted_price"] for row in rows))
    cache = f"per {noun if is_whole else whole_cache}"
    terms = [
        _Column(f"Price ({_unit(offers, f'{cache} per month')})", "posted_price", exact),
        _Column(f"Price ({_unit(offers, 'per GB per month')})", "price_per_gb", per_gb),
        _Column(f"Cap (share {of_all})", "max_fraction", _PERCENT),
        *[_Column(f"Cap ({noun}s)", "max_sites", _WHOLE)] * is_whole,
        _Column("Cap (GB)", "max_storage_gb", _WHOLE),
        _Column(f"Bill at the cap ({monthly})", "max_monthly_bill", bills),
    ]
    expected = [
        _Column("Share of demand", "share", _PERCENT),
        _Column("Chance that it rents", "chance_of_renting", _PERCENT),
        _Column(f"Rented (share {of_all})", "expected_fraction", _PERCENT),
        *[_Column(f"Rented ({noun}s)", "sites", _TENTHS)] * is_whole,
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


def sites_sheet(sites: Reply, equipped: Sequence[str] | None) -> Sheet:
    """Grouped by retailer, with the unleased sites last. Those without a cache are left out."""
    labels = set(equipped or ())
    listed = (site for site in sites["sites"] if not labels or site["label"] in labels)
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
        for site in sorted(listed, key=lambda site: place.get(site["retailer"], math.inf))
    )
    header = ["Retailer", "Site", "Longitude (°)", "Latitude (°)", "In the area", "Already let"]
    return Sheet("Sites", [28, 34, 18, 18, 15, 15], [Block(header, rows)])


def caches_sheet(scenario: Scenario, offers: Reply, layout: LayoutData) -> Sheet:
    """The sites of `cache.sites`, in its order, where no retailer has whole sites."""
    place = {label: site for site, label in enumerate(layout.labels)}
    header = ["Site with a cache", "Longitude (°)", "Latitude (°)"]
    columns = [(degrees, "0.000000") for degrees in layout.sites_lonlat.T]
    if layout.backhaul_costs is not None:
        header.append(f"Backhaul cost ({_unit(offers, 'per GB')})")
        columns.append((site_costs(scenario, layout), "0.000#####"))
    rows: Iterator[list[Cell]] = (
        [label, *(Figure(float(values[place[label]]), shown) for values, shown in columns)]
        for label in scenario.cache.sites or ()
    )
    return Sheet("Sites", [34, 18, 18, 32][: len(header)], [Block(header, rows)])


def _unit(offers: Reply, per: str) -> str:
    return f"{offers['currency']} {per}" if offers["currency"] else per


def _money_format(amounts: Iterable[float | None]) -> str:
    """At least four digits of the largest amount."""
    largest = max((amount for amount in amounts if amount), default=1)
    return _decimals(0 if largest >= 1000 else max(3 - math.floor(math.log10(largest)), 2))


def _decimals(count: int) -> str:
    return f"{_WHOLE}.{'0' * min(count, 30)}" if count > 0 else _WHOLE
