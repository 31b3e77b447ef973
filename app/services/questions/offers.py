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
    fallbacks_seconds,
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
from app.services.scenario.notices import MOST_NAMED
from app.services.scenario.resolve import Resolved, resolve

# Two searches' profits may differ by this part of the gross profit for no other reason.
_NOISE = 1e-4


def offers(ctx: Context, request: OffersRequest) -> Offers:
    scenario, uncertainty = request.scenario, request.demand_uncertainty
    require_searchable(terms_seconds(scenario, request))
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
    seconds = fallbacks_seconds(request.scenario, request, int(np.count_nonzero(best.caps)))
    advice = "Ask without `negotiation`, or leave out the smallest retailers."
    workload.require_affordable(seconds, "/negotiation", advice)
    terms = request.demand_uncertainty, searched.free, searched.least, searched.agreed
    without, floors = core.fallbacks(market, best, request.scenario.scheme, *terms)
    nets = (without - equipment_cost(resolved)).tolist()
    for row, net, floor in zip(rows, nets, floors.tolist(), strict=True):
        row["net_profit_without"] = area and net * area
        row["floor_price"] = None if math.isnan(floor) else floor
    losses = without - market.after_fill(best.expected)
    is_worse = searched.agreed.has_price & (losses > _NOISE * best.expected.profit.nsp)
    unit = f" {request.scenario.economics.currency or ''}".rstrip() + " per km²" * (not area)
    sentences = [
        f"You would net {_amount(losses[v] * (area or 1.0))}{unit} a month more if "
        f"{rows[v]['name']} declined. {_remedy(best.prices[v], floors[v])}"
        for v in np.flatnonzero(is_worse)[:MOST_NAMED]
    ]
    return [Notice(Warn.worse_than_refusal, " ".join(sentences))] if sentences else []


def _remedy(price: float, floor: float) -> str:
    if price < floor:
        return "Ask it for at least its floor price."
    if price >= floor:
        return "Its price is so high that much of its cap stays empty: lower the price or the cap."
    return "No price makes its cap worth the space: agree another cap."


def _amount(money: float) -> str:
    return f"{money:,.0f}" if money >= 100 else f"{money:.3g}"


def offers_table(result: Offers) -> Table:
    columns = list(RetailerOffer.__annotations__)
    later = columns.index("status")
    asked = [name for name in columns[later:] if name in result["retailers"][0]]
    return retailers_table(result, columns[:later], asked)


def site_terms(result: Offers) -> dict[str, Any]:
    """The fields with which `POST /assignments` lists and bills the sites of these offers."""
    rows, totals = result["retailers"], result["totals"]
    fractions = [row["max_fraction"] for row in rows]
    if totals and any(row["status"] == "agreed" for row in rows):
        fractions = [(row["max_sites"] or 0) / totals["sites"] for row in rows]
    return {"fractions": fractions, "prices": [row["posted_price"] for row in rows]}


def _seconds(request: OffersRequest) -> float:
    scenario = request.scenario
    seconds = workload.reply_seconds(scenario) + terms_seconds(scenario, request)
    if request.negotiation:
        seconds += fallbacks_seconds(scenario, request, scenario.retailer_count)
    return seconds


OFFERS = Question(OffersRequest, Offers, offers, _seconds, offers_table)
