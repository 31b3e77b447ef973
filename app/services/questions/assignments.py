"""A list of sites for each retailer, as a reply, a table and GeoJSON."""

import math
from typing import TYPE_CHECKING

import numpy as np

from app import core
from app.core.arrays import Floats
from app.schemas.questions.assignments import (
    AssignedRetailer,
    AssignedSite,
    AssignedTotals,
    Assignments,
    AssignmentsRequest,
    MeasuredHits,
)
from app.services.context import Context
from app.services.questions.assignment_checks import (
    BY_HITS_ALONE,
    about_assignment,
    affordable_layout,
    keep_refusal,
)
from app.services.questions.question import Question
from app.services.replies.accounts import net_totals
from app.services.replies.hit_rates import traffic_shares
from app.services.replies.inputs import inputs
from app.services.replies.tables import GEOJSON, Table, points_of, table_of
from app.services.scenario.backhaul import site_costs, site_fills
from app.services.scenario.free_sites import kept_places
from app.services.scenario.network import ResolvedNetwork
from app.services.scenario.resolve import Resolved, resolve
from app.services.scenario.site_shares import site_shares
from app.services.uploads.stored_layouts import LayoutData

if TYPE_CHECKING:
    from app.sim.assignment import Assignment

_DEGREE_DECIMALS = 7


def assignments(ctx: Context, request: AssignmentsRequest) -> Assignments:
    layout = affordable_layout(ctx, request)
    keep = kept_places(layout, request.scenario, request.keep)
    from app.sim.assignment import KeepError, assign_sites  # numba loads only for a search

    resolved = resolve(ctx, request.scenario)
    network, market, names = resolved.network, resolved.market(), resolved.names()
    fractions, prices = _terms(market, request)
    is_own_cell = network.model.reception.handover_margin_db == 0
    costs = None if layout.backhaul_costs is None else site_costs(request.scenario, layout)
    try:
        found = assign_sites(
            network.scene,
            network.model.reception,
            [resolved.caching(v) for v in range(len(names))],
            market.shares,
            fractions,
            keep=keep,
            in_area=layout.in_area,
            curve=network.curve,
            site_shares=site_shares(network.ground, network.model.links) if is_own_cell else None,
            site_values=None if costs is None else costs / max(float(costs.max()), 1e-300),
            on_progress=ctx.progress,
        )
    except KeepError as error:
        raise keep_refusal(error, names, fractions) from None

    *each, overall = _measured(resolved, found)
    retailers = _contracts(names, found, fractions, prices, each)
    totals, effort = _totals(resolved, layout, market, found, retailers), found.effort
    return {
        **overall,
        "standard_error": found.standard_error,
        "currency": request.scenario.economics.currency,
        "totals": totals,
        "retailers": retailers,
        "sites": _sites(network, found, names, keep),
        "search": {
            "users": effort.users,
            "judged_users": effort.judges,
            "proven_best": found.proven_best and costs is None,
        },
        "layout": network.layout_used,
        "derived": resolved.derived,
        "inputs": inputs(request.scenario),
        "warnings": resolved.warnings()
        + about_assignment(found, retailers, totals["sites"], bool(keep), is_own_cell)
        + (
            [] if costs is None or len(set(found.owners[network.equipped])) < 2 else [BY_HITS_ALONE]
        ),
    }


def _terms(market: core.Market, request: AssignmentsRequest) -> tuple[Floats, Floats]:
    """Each retailer's fraction and price; NaN where it was given no price."""
    if request.fractions is None:
        outcome = core.solve(market, request.scenario.scheme).outcome
        fractions = outcome.fractions
        prices = np.where(np.isfinite(outcome.prices), outcome.prices, market.reserve_prices)
    else:
        fractions = np.array(request.fractions)
        prices = market.reserve_prices * market.relative_slope(fractions)
    if request.prices is not None:
        prices = np.broadcast_to(np.array(request.prices, dtype=float), fractions.shape)
    return fractions, prices


def _measured(resolved: Resolved, found: "Assignment") -> list[MeasuredHits]:
    """Each retailer's hits, and last those of all traffic."""
    request_shares, byte_shares = traffic_shares(resolved)
    per_gb, cachings = resolved.scenario.economics.per_gb, resolved.cachings
    sized = np.array([per_gb or its.popularity.sizes is not None for its in cachings])
    has_bytes = [*sized[resolved.caching_of].tolist(), byte_shares is not None]
    requests = by_bytes = found.hits
    if per_gb:
        requests = found.measure(request_shares, by_bytes=False)
    elif sized.any():
        shares = request_shares if byte_shares is None else byte_shares
        by_bytes = found.measure(shares, by_bytes=True)
    columns = [
        [*requests.assigned.tolist(), requests.overall],
        [*requests.at_random.tolist(), requests.overall_at_random],
        [*requests.bounds.tolist(), requests.overall_bound],
        [*by_bytes.assigned.tolist(), by_bytes.overall],
        [*by_bytes.at_random.tolist(), by_bytes.overall_at_random],
    ]
    return [
        {
            "hit_probability": hit,
            "random_hit_probability": at_random,
            "hit_probability_bound": bound,
            "byte_hit_probability": byte_hit if is_known else None,
            "random_byte_hit_probability": bytes_at_random if is_known else None,
        }
        for hit, at_random, bound, byte_hit, bytes_at_random, is_known in zip(
            *columns, has_bytes, strict=True
        )
    ]


def _contracts(
    names: list[str],
    found: "Assignment",
    fractions: Floats,
    prices: Floats,
    measured: list[MeasuredHits],
) -> list[AssignedRetailer]:
    rows: list[AssignedRetailer] = []
    for v, (name, hits) in enumerate(zip(names, measured, strict=True)):
        sites = int(found.sites[v])
        price = float(prices[v]) if sites and not np.isnan(prices[v]) else None
        rows.append(
            {
                "name": name,
                "fraction": float(fractions[v]),
                "sites": sites,
                "sites_outside_area": int(found.sites_outside[v]),
                "price": price,
                "monthly_bill": price and price * sites if sites else 0.0,
                **hits,
            }
        )
    return rows


def _totals(
    resolved: Resolved,
    layout: LayoutData,
    market: core.Market,
    found: "Assignment",
    rows: list[AssignedRetailer],
) -> AssignedTotals:
    scenario, equipped = resolved.scenario, resolved.network.equipped
    costs, hits = site_costs(scenario, layout), found.valued or found.hits
    all_backhaul = market.total_requests * float(costs.max()) * layout.area_km2
    rent, saving = sum(row["monthly_bill"] or 0.0 for row in rows), all_backhaul * hits.overall
    is_let = equipped & (found.owners >= 0)
    written = np.array(resolved.refills_gb())[resolved.caching_of][found.owners[is_let]]
    fill = float(np.sum(written * site_fills(scenario, costs[is_let])))
    return {
        "area_km2": layout.area_km2,
        "sites": int(equipped.sum()),
        "leased_sites": int(found.sites.sum()),
        "rent": rent,
        "backhaul_saving": saving,
        "random_backhaul_saving": all_backhaul * hits.overall_at_random,
        "backhaul_saving_bound": all_backhaul * hits.overall_bound,
        "nsp": rent + saving,
        **net_totals(resolved, rent + saving, rent, fill),
    }


def _sites(
    network: ResolvedNetwork, found: "Assignment", names: list[str], keep: dict[int, int | None]
) -> list[AssignedSite]:
    layout, equipped = network.layout, network.ground.with_cache.tolist()
    assert layout is not None
    lonlat, in_area = layout.sites_lonlat.round(_DEGREE_DECIMALS).tolist(), layout.in_area.tolist()
    return [
        {
            "label": label,
            "lon": lonlat[site][0],
            "lat": lonlat[site][1],
            "retailer": names[owner] if owner >= 0 else None,
            "in_area": in_area[site],
            "kept": site in keep,
            "equipped": equipped[site],
        }
        for site, (label, owner) in enumerate(
            zip(layout.labels, found.owners.tolist(), strict=True)
        )
    ]


def assignments_table(result: Assignments) -> Table:
    return table_of(AssignedSite.__annotations__, result["sites"])


def assignments_geojson(result: Assignments) -> bytes:
    return points_of(result["sites"])


ASSIGNMENTS = Question(
    AssignmentsRequest,
    Assignments,
    assignments,
    lambda _: math.inf,
    assignments_table,
    {GEOJSON: assignments_geojson},
    affordable_layout,
)
