"""The outcome of any prices, against the optimum."""

import numpy as np

from app import core
from app.core.market.best_responses import price_sensitivity
from app.schemas.quote import Demand, Quote, QuoteRequest
from app.services import notices
from app.services.accounts import retailer_terms, summary
from app.services.context import Context
from app.services.reply_inputs import inputs
from app.services.resolve import resolve


def quote(ctx: Context, request: QuoteRequest) -> Quote:
    scenario = request.scenario
    resolved = resolve(ctx, scenario, "/scenario")
    market = resolved.market()
    prices = np.nan_to_num(np.array(request.prices, dtype=float), nan=np.inf)
    outcome = core.quote(market, prices)
    demand = _demand(market, outcome)
    best, certificate, selection = core.solve(market, scenario.scheme)

    retailers = retailer_terms(resolved, market, outcome, selection)
    warnings = resolved.warnings() + notices.about_gap(certificate.leader_gap)
    warnings += notices.about_sensitivity(market)
    forgone: float | None = None
    if demand["oversubscribed"]:
        warnings.append(notices.about_excess_demand(outcome.leased_fraction))
        for row in retailers:
            row["revenue"] = row["rent"] = row["profit"] = None
    else:
        forgone = best.profit.nsp - outcome.profit.nsp
        forgone = 0.0 if -1e-6 * best.profit.nsp < forgone < 0 else forgone

    poisson = resolved.as_poisson().market() if resolved.network.layout else None
    return {
        "scheme": scenario.scheme,
        **demand,
        "retailers": retailers,
        "optimal_profit": best.profit.nsp,
        "forgone_profit": forgone,
        "layout": resolved.network.layout_used,
        "poisson": _demand(poisson, core.quote(poisson, prices)) if poisson else None,
        "inputs": inputs(scenario),
        "warnings": warnings,
    }


def _demand(market: core.Market, outcome: core.Outcome) -> Demand:
    # The optimal prices, rounded to floats, must not count as oversubscribed.
    rounding = 2e-15 * outcome.participants / max(price_sensitivity(market), 1e-16)
    if outcome.leased_fraction <= 1 + 1e-6 + min(rounding, 1e-3):
        return {"oversubscribed": False, **summary(outcome)}
    return {
        "oversubscribed": True,
        "participants": outcome.participants,
        "leased_fraction": outcome.leased_fraction,
        "hit_probability": None,
        "profit": None,
    }
