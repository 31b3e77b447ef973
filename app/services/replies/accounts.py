"""An outcome as the pricing replies show it: its totals, and each retailer's terms."""

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import repeat
from typing import Any

from app import core
from app.core.arrays import Floats
from app.schemas.questions.accounts import NetTotals, Profit, RetailerTerms, Summary, Totals
from app.services.replies.hit_rates import HitRates, hit_rates
from app.services.replies.tables import Table
from app.services.scenario.resolve import Resolved


def summary(
    resolved: Resolved, market: core.Market, outcome: core.Outcome, rates: HitRates | None = None
) -> Summary:
    rates = rates or hit_rates(resolved, outcome, market)
    rent, saving, nsp, retailers, total = outcome.profit
    fill, equipment = market.fill_cost(outcome.fractions), equipment_cost(resolved)
    profit: Profit = {
        "rent": rent,
        "backhaul_saving": saving,
        "nsp": nsp,
        "retailers": retailers,
        "total": total,
        "fill_cost": fill,
        "equipment_cost": equipment,
        "net_profit": nsp - fill - equipment,
    }
    return {
        "participants": outcome.participants,
        "leased_fraction": min(outcome.leased_fraction, 1.0),
        "hit_probability": rates.overall_requests,
        "byte_hit_probability": rates.overall_bytes,
        "profit": profit,
        "totals": totals(resolved, profit),
    }


def equipment_cost(resolved: Resolved) -> float:
    """Per km² per month."""
    costs = resolved.scenario.costs
    if not costs.model_fields_set:
        return 0.0
    return costs.monthly(resolved.scenario.cache.size_gb) * resolved.network.cache_density


def totals(resolved: Resolved, profit: Profit) -> Totals | None:
    """The profits of the whole area, if that is known."""
    area = resolved.network.area_km2
    if area is None:
        return None
    return {
        "area_km2": area,
        "sites": resolved.site_count or 0.0,
        "rent": profit["rent"] * area,
        "backhaul_saving": profit["backhaul_saving"] * area,
        "nsp": profit["nsp"] * area,
        "retailers": profit["retailers"] * area,
        "total": profit["total"] * area,
        **net_totals(
            resolved, profit["nsp"] * area, profit["rent"] * area, profit["fill_cost"] * area
        ),
    }


def net_totals(resolved: Resolved, nsp: float, rent: float, fill_cost: float) -> NetTotals:
    """From a month's profit, the rent in it, and the fill for the whole area."""
    costs, size = resolved.scenario.costs, resolved.scenario.cache.size_gb
    caches = resolved.site_count or 1.0
    equipment = caches * costs.monthly(size)
    net = nsp - fill_cost - equipment
    return {
        "fill_cost": fill_cost,
        "equipment_cost": equipment,
        "net_profit": net,
        "payback_months": costs.payback_months(size, net / caches),
        "net_profit_without_rent": net - rent if costs.model_fields_set or fill_cost else None,
    }


def offered(prices: Floats, outcome: core.Outcome) -> list[float | None]:
    """The prices of the retailers that rent, and None for the others."""
    terms = zip(prices.tolist(), outcome.fractions.tolist(), strict=True)
    return [price if fraction > 0 else None for price, fraction in terms]


def retailer_terms(
    resolved: Resolved,
    market: core.Market,
    outcome: core.Outcome,
    selection: core.Selection | None,
    posted: Floats | None = None,
    rates: HitRates | None = None,
) -> list[RetailerTerms]:
    """A row for each retailer. Without `posted`, the prices are taken to be posted as they are."""
    rates = rates or hit_rates(resolved, outcome, market)
    thresholds: Iterable[float] = selection.thresholds.tolist() if selection else repeat(math.inf)
    rows: list[RetailerTerms] = []
    for name, share, price, shown, reserve, fraction, hit, revenue, rent, threshold in zip(
        resolved.names(),
        market.shares.tolist(),
        outcome.prices.tolist(),
        (outcome.prices if posted is None else posted).tolist(),
        market.reserve_prices.tolist(),
        outcome.fractions.tolist(),
        rates.requests.tolist(),
        outcome.revenues.tolist(),
        outcome.rents.tolist(),
        thresholds,
        strict=False,
    ):
        # Copying a row is quicker than building one with this many members.
        row = _OUT.copy()
        row["name"] = name
        row["share"] = share
        row["reserve_price"] = reserve
        if threshold < math.inf:
            row["storage_threshold"] = threshold
        if fraction > 0:
            row["participates"] = True
            row["price"] = price
            row["posted_price"] = shown
            row["fraction"] = fraction
            row["hit_probability"] = hit
            row["revenue"] = revenue
            row["rent"] = rent
            row["profit"] = revenue - rent if revenue > rent else 0.0
        rows.append(row)
    if rates.bytes is not None:
        for row, hit in zip(rows, rates.bytes.tolist(), strict=True):
            row["byte_hit_probability"] = None if math.isnan(hit) else hit
    if resolved.scenario.cache.size_gb or resolved.network.area_km2:
        _add_operator_units(resolved, rows)
    return rows


_OUT: RetailerTerms = {
    "name": "",
    "share": 0.0,
    "participates": False,
    "price": None,
    "reserve_price": 0.0,
    "fraction": 0.0,
    "hit_probability": 0.0,
    "revenue": 0.0,
    "rent": 0.0,
    "profit": 0.0,
    "storage_threshold": None,
    "posted_price": None,
    "byte_hit_probability": None,
    "sites": None,
    "storage_gb": None,
    "gb_per_site": None,
    "monthly_bill": None,
    "price_per_gb": None,
}


def _add_operator_units(resolved: Resolved, rows: list[RetailerTerms]) -> None:
    size, whole_sites = resolved.scenario.cache.size_gb, resolved.scenario.lease == "sites"
    area, sites = resolved.network.area_km2, resolved.site_count
    for row in rows:
        fraction, price, rents = row["fraction"], row["price"], row["participates"]
        if size:
            row["gb_per_site"] = size * (rents if whole_sites else fraction)
            row["price_per_gb"] = price and price / size
        if area and sites:
            row["sites"] = sites * (fraction if whole_sites else rents)
            row["storage_gb"] = size and fraction * size * sites
            row["monthly_bill"] = (row["rent"] or 0.0) * area


def blank_money(rows: Iterable[RetailerTerms]) -> None:
    """For demand that cannot be met, and so cannot be billed."""
    for row in rows:
        row["revenue"] = row["rent"] = row["profit"] = row["monthly_bill"] = None


def retailers_table(
    result: Mapping[str, Any],
    columns: Collection[str] = RetailerTerms.__annotations__,
    later: Collection[str] = (),
) -> Table:
    """The `later` columns follow the currency, so that no released column moves."""
    currency = result["currency"]
    rows = ([*map(row.get, columns), currency, *map(row.get, later)] for row in result["retailers"])
    return Table([*columns, "currency", *later], rows)
