"""The best offers under uncertain demand, beside the equilibrium's prices."""

import math
from functools import partial
from typing import Any

import numpy as np

from app import core
from app.codes import Warn
from app.schemas.common import Notice
from app.schemas.questions.offers import Offers, OffersRequest, RetailerOffer
from app.services.context import Context
from app.services.questions.offer_search import (
    Searched,
    require_searchable,
    search_offers,
    terms_seconds,
)
from app.services.questions.question import Question
from app.services.replies.accounts import equipment_cost, retailers_table, summary
from app.services.replies.inputs import inputs
from app.services.replies.offer_rows import offer_rows, posted_offers
from app.services.replies.prospects import expected_rates, with_spread
from app.services.replies.stated_turnover import about_turnover
from app.services.replies.tables import Table
from app.services.scenario import workload
from app.services.scenario.business_notices import NOBODY_PAYS, about_loss
from app.services.scenario.notices import some
from app.services.scenario.resolve import Resolved, resolve

# What a search without one retailer costs, as a part of the first search.
_LATER_SEARCH = 0.1
# Two searches' profits may differ by this part of the gross profit for no other reason.
_NOISE = 1e-4


def offers(ctx: Context, request: OffersRequest) -> Offers:
    scenario, uncertainty = request.scenario, request.demand_uncertainty
    require_searchable(terms_seconds(scenario, request))
    if request.negotiation:
        advice = "Ask without `negotiation`, or leave out the smallest retailers."
        workload.require_affordable(_negotiation_seconds(request), "/negotiation", advice)
    resolved = resolve(ctx, scenario)
    market = resolved.market()
    searched = search_offers(resolved, market, scenario.scheme, request)
    found, agreed, warnings = searched.offers, searched.agreed, searched.warnings
    warnings += [] if found.best.caps.any() or request.agreed else [NOBODY_PAYS]
    warnings += about_turnover(resolved, found.best.expected.fractions)
    rates = expected_rates(resolved, market, found.best, uncertainty)
    expected = summary(resolved, market, found.best.expected, rates)
    spread = partial(with_spread, market, uncertainty, request.correlation)
    profit, totals = spread(found.best, expected)
    plain = found.at_equilibrium
    plain_profit, plain_totals = spread(plain, summary(resolved, market, plain.expected, rates))
    posted = posted_offers(market, found.best, agreed, uncertainty)
    rows = offer_rows(resolved, market, found, agreed, posted, rates)
    if request.negotiation:
        warnings += _negotiate(resolved, market, request, searched, rows)
    return {
        "scheme": scenario.scheme,
        "lease": scenario.lease,
        "currency": scenario.economics.currency,
        "demand_uncertainty": uncertainty,
        "correlation": request.correlation,
        "participants": int(np.count_nonzero(found.best.caps)),
        "leased_fraction": expected["leased_fraction"],
        "hit_probability": expected["hit_probability"],
        "byte_hit_probability": expected["byte_hit_probability"],
        "profit": profit,
        "totals": totals,
        "profit_at_equilibrium_prices": plain_profit,
        "totals_at_equilibrium_prices": plain_totals,
        "retailers": rows,
        "certificate": {
            "leader_gap": found.leader_gap,
            "upper_bound": found.upper_bound - profit["fill_cost"],
        },
        "layout": resolved.network.layout_used,
        "derived": resolved.derived,
        "inputs": inputs(scenario),
        "warnings": resolved.warnings() + warnings + about_loss(profit),
    }


def _negotiate(
    resolved: Resolved,
    market: core.Market,
    request: OffersRequest,
    searched: Searched,
    rows: list[RetailerOffer],
) -> list[Notice]:
    """Add to each row what the operator has without it, and warn of terms that are worse."""
    best, area = searched.offers.best, resolved.network.area_km2
    terms = request.demand_uncertainty, searched.free, searched.least, searched.agreed
    without, floors = core.fallbacks(market, best, request.scenario.scheme, *terms)
    nets = (without - equipment_cost(resolved)).tolist()
    for row, net, floor in zip(rows, nets, floors.tolist(), strict=True):
        row["net_profit_without"] = area and net * area
        row["floor_price"] = None if math.isnan(floor) else floor
    gains = without - market.after_fill(best.expected)
    unit = f" {request.scenario.economics.currency or ''}".rstrip() + " per km²" * (not area)
    worse = [
        f"{rows[v]['name']} ({_amount(gains[v] * (area or 1.0))}{unit} a month)"
        for v in np.flatnonzero(
            searched.agreed.has_price & (gains > _NOISE * best.expected.profit.nsp)
        )
    ]
    message = (
        f"You would net more by offering the space to the others than on the terms agreed with "
        f"{some(worse)}. Ask for at least the floor price or, where there is none, another cap."
    )
    return [Notice(Warn.below_floor, message)] if worse else []


def _amount(money: float) -> str:
    return f"{money:,.0f}" if money >= 100 else f"{money:.3g}"


def offers_table(result: Offers) -> Table:
    columns = list(RetailerOffer.__annotations__)
    later = columns.index("status")
    asked = [name for name in columns[later:] if name in result["retailers"][0]]
    return retailers_table(result, columns[:later], asked)


def site_terms(result: Offers) -> dict[str, Any]:
    """The fields with which `POST /assignments` lists and bills the sites of these offers."""
    rows = result["retailers"]
    return {
        "fractions": [row["max_fraction"] for row in rows],
        "prices": [row["posted_price"] for row in rows],
    }


def _negotiation_seconds(request: OffersRequest) -> float:
    scenario = request.scenario
    return _LATER_SEARCH * scenario.retailer_count * terms_seconds(scenario, request)


def _seconds(request: OffersRequest) -> float:
    scenario = request.scenario
    return (
        workload.reply_seconds(scenario)
        + terms_seconds(scenario, request)
        + (_negotiation_seconds(request) if request.negotiation else 0.0)
    )


OFFERS = Question(OffersRequest, Offers, offers, _seconds, offers_table)
