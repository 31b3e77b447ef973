"""The outcome of any prices, with or without caps and uncertain demand, against the optimum."""

from typing import NamedTuple, cast

import numpy as np

from app import core
from app.codes import Fault, Warn
from app.core.market.best_responses import price_sensitivity
from app.core.market.offers.best import TRUSTED_GAP
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.quote import Demand, Quote, QuotedTerms, QuoteRequest
from app.services.context import Context
from app.services.questions.offer_search import require_searchable, search, search_seconds
from app.services.questions.question import Question
from app.services.replies.accounts import blank_money, retailer_terms, retailers_table, summary
from app.services.replies.hit_rates import HitRates, hit_rates
from app.services.replies.inputs import inputs
from app.services.replies.prospects import expected_rates, with_spread
from app.services.replies.stated_turnover import about_turnover
from app.services.replies.tables import Table
from app.services.scenario import notices, workload
from app.services.scenario.free_sites import Kept, kept_counts
from app.services.scenario.resolve import Resolved, resolve

# Profits are given while the chance that demand exceeds the sites is no more than this.
_TOLERABLE_CHANCE = 0.01
_OFFER_COLUMNS = ["max_fraction", "expected_fraction", "chance_of_renting"]


class _Response(NamedTuple):
    """What the retailers make of the prices. There is a prospect with caps or uncertainty."""

    outcome: core.Outcome
    prospect: core.Prospect | None
    rates: HitRates
    demand: Demand


class _Optimum(NamedTuple):
    profit: float
    precision: float
    selection: core.Selection | None
    warnings: list[Notice]


def quote(ctx: Context, request: QuoteRequest) -> Quote:
    scenario = request.scenario
    if request.demand_uncertainty is not None or request.keep:
        require_searchable(
            search_seconds(scenario, request.demand_uncertainty or 0.0, request.keep)
        )
    resolved = resolve(ctx, scenario)
    market = resolved.market()
    outcome, prospect, rates, demand = _respond(resolved, market, request)
    kept = kept_counts(resolved, request.keep)
    if kept and prospect:
        offered = prospect.caps * np.isfinite(prospect.prices)
        if misfit := kept.misfit(offered, resolved.names()):
            message = f"The caps do not fit the kept sites: {misfit}."
            raise InvalidInputError(
                message, code=Fault.keep_exceeds_fractions, pointer="/max_fractions"
            )
    best = _optimum(resolved, market, request, kept)

    terms = retailer_terms(resolved, market, outcome, best.selection, rates=rates)
    retailers = cast(list[QuotedTerms], terms)
    if prospect:
        _add_offer_terms(retailers, prospect, request)
    warnings = resolved.warnings() + best.warnings + _about_demand(demand, request)
    forgone: float | None = None
    if demand["oversubscribed"]:
        blank_money(retailers)
    else:
        forgone = best.profit - market.after_fill(outcome)
        forgone = 0.0 if -best.precision * best.profit < forgone < 0 else forgone

    warnings += about_turnover(resolved, outcome.fractions)
    poisson = resolved.as_poisson()
    return {
        "scheme": scenario.scheme,
        "lease": scenario.lease,
        "currency": scenario.economics.currency,
        **demand,
        "retailers": retailers,
        "optimal_profit": best.profit,
        "forgone_profit": forgone,
        "layout": resolved.network.layout_used,
        "derived": resolved.derived,
        "poisson": _respond(poisson, poisson.market(), request).demand if poisson else None,
        "inputs": inputs(scenario),
        "warnings": warnings,
    }


def quote_seconds(request: QuoteRequest) -> float:
    seconds, uncertainty = 2 * workload.reply_seconds(request.scenario), request.demand_uncertainty
    return seconds + (0.0 if uncertainty is None else search_seconds(request.scenario, uncertainty))


def quote_table(result: Quote) -> Table:
    return retailers_table(result, later=_OFFER_COLUMNS * ("chance_oversubscribed" in result))


def _respond(resolved: Resolved, market: core.Market, request: QuoteRequest) -> _Response:
    prices = np.nan_to_num(np.array(request.prices, dtype=float), nan=np.inf)
    caps, uncertainty = request.max_fractions, request.demand_uncertainty or 0.0
    prospect, correlation = None, request.correlation or 0.0
    if caps is None and request.demand_uncertainty is None:
        outcome = core.quote(market, prices)
        rates = hit_rates(resolved, outcome, market)
    else:
        most = 1.0 if caps is None else caps
        prospect = core.judge_offers(market, prices, most, uncertainty, correlation)
        outcome, rates = prospect.expected, expected_rates(resolved, market, prospect, uncertainty)

    if prospect and np.any(uncertainty):
        chance = prospect.chance_oversubscribed
    else:
        # The optimal prices, rounded to floats, must not count as oversubscribed.
        rounding = 2e-15 * outcome.participants / max(price_sensitivity(market), 1e-16)
        chance = float(outcome.leased_fraction > 1 + 1e-6 + min(rounding, 1e-3))
    demand: Demand
    if chance > _TOLERABLE_CHANCE:
        demand = {
            "oversubscribed": True,
            "participants": outcome.participants,
            "leased_fraction": outcome.leased_fraction,
            "hit_probability": None,
            "byte_hit_probability": None,
            "profit": None,
            "totals": None,
        }
    else:
        accounts = summary(resolved, market, outcome, rates)
        demand = cast(Demand, {"oversubscribed": False, **accounts})
        if prospect:
            demand["profit"], demand["totals"] = with_spread(
                market, uncertainty, correlation, prospect, accounts
            )
    if prospect:
        demand["chance_oversubscribed"] = chance
    return _Response(outcome, prospect, rates, demand)


def _optimum(
    resolved: Resolved, market: core.Market, request: QuoteRequest, kept: Kept | None
) -> _Optimum:
    scheme, uncertainty = request.scenario.scheme, request.demand_uncertainty or 0.0
    correlation = request.correlation or 0.0
    if kept or (np.any(uncertainty) and scheme != "global"):
        found, warnings, _ = search(resolved, market, scheme, uncertainty, correlation, kept)
        profit, gap = market.after_fill(found.best.expected), min(found.leader_gap, TRUSTED_GAP)
        return _Optimum(profit, gap, None, warnings)
    outcome, certificate, selection = core.solve(market, scheme)
    warnings = notices.about_gap(certificate.leader_gap)
    if np.any(uncertainty):
        capped = core.judge_offers(market, outcome.prices, outcome.fractions, uncertainty, 0.0)
        return _Optimum(market.after_fill(capped.expected), 1e-5, None, warnings)
    return _Optimum(
        market.after_fill(outcome), 1e-6, selection, warnings + notices.about_sensitivity(market)
    )


def _add_offer_terms(
    rows: list[QuotedTerms], prospect: core.Prospect, request: QuoteRequest
) -> None:
    caps, chances = prospect.caps.tolist(), prospect.chances_of_renting.tolist()
    for row, cap, chance in zip(rows, caps, chances, strict=True):
        row["max_fraction"] = None if request.max_fractions is None else cap
        row["expected_fraction"] = row["fraction"]
        row["chance_of_renting"] = chance
        if request.scenario.lease == "storage" and row["sites"]:
            row["sites"] *= chance


def _about_demand(demand: Demand, request: QuoteRequest) -> list[Notice]:
    chance = demand.get("chance_oversubscribed")
    if not (chance and np.any(request.demand_uncertainty or 0.0)):
        is_excess = demand["oversubscribed"]
        return [notices.about_excess_demand(demand["leased_fraction"])] if is_excess else []
    risk = f"With a chance of {100 * chance:.3g}%, the retailers want more sites than exist."
    if demand["oversubscribed"]:
        advice = "The profits cannot be earned. Give `max_fractions`, or raise the prices."
        return [Notice(Warn.oversubscribed, f"{risk} {advice}")]
    advice = "The profits count that excess as rented. Give `max_fractions` to rule it out."
    return [Notice(Warn.may_be_oversubscribed, f"{risk} {advice}")]


QUOTE = Question(QuoteRequest, Quote, quote, quote_seconds, quote_table)
