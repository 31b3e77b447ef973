"""Optimal prices, and the outcome of any others."""

import math
from collections.abc import Iterable
from itertools import repeat

import numpy as np

from app import core
from app.core.demand import price_sensitivity
from app.schemas import answers
from app.schemas.questions import QuoteRequest
from app.schemas.scenario import Scenario
from app.services import notices
from app.services.context import Context
from app.services.echo import inputs
from app.services.resolve import Resolved, resolve
from app.services.tables import Table, table_of


def equilibrium(ctx: Context, scenario: Scenario) -> answers.Equilibrium:
    resolved = resolve(ctx, scenario, "")
    market = resolved.market()
    result = core.solve(market, scenario.scheme)
    outcome, certificate, selection = result
    return {
        "scheme": scenario.scheme,
        **summary(outcome),
        "retailers": _terms(resolved, market, outcome, selection),
        "selection": selection
        and {"eligible": selection.eligible, "objective": selection.objective.tolist()},
        "min_storage": selection and selection.min_storage,
        "certificate": {
            "follower_regret": certificate.follower_regret,
            "leader_gap": certificate.leader_gap,
        },
        "layout": resolved.network.layout_used,
        "poisson": _poisson_equilibrium(resolved, market) if resolved.network.layout else None,
        "inputs": inputs(scenario),
        "warnings": resolved.warnings() + notices.about_equilibrium(market, result),
    }


def quote(ctx: Context, request: QuoteRequest) -> answers.Quote:
    scenario = request.scenario
    resolved = resolve(ctx, scenario, "/scenario")
    market = resolved.market()
    prices = np.nan_to_num(np.array(request.prices, dtype=float), nan=np.inf)
    outcome = core.quote(market, prices)
    demand = _demand(market, outcome)
    best, certificate, selection = core.solve(market, scenario.scheme)

    retailers = _terms(resolved, market, outcome, selection)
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


def retailers_table(result: answers.Equilibrium | answers.Quote) -> Table:
    return table_of(answers.RetailerTerms.__annotations__, result["retailers"])


def summary(outcome: core.Outcome) -> answers.Summary:
    rent, saving, nsp, retailers, total = outcome.profit
    return {
        "participants": outcome.participants,
        "leased_fraction": min(outcome.leased_fraction, 1.0),
        "hit_probability": outcome.hit_probability,
        "profit": {
            "rent": rent,
            "backhaul_saving": saving,
            "nsp": nsp,
            "retailers": retailers,
            "total": total,
        },
    }


def _demand(market: core.Market, outcome: core.Outcome) -> answers.Demand:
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


def _terms(
    resolved: Resolved, market: core.Market, outcome: core.Outcome, selection: core.Selection | None
) -> list[answers.RetailerTerms]:
    thresholds: Iterable[float] = selection.thresholds.tolist() if selection else repeat(math.inf)
    return [
        {
            "name": name,
            "share": share,
            "participates": fraction > 0,
            "price": price if fraction > 0 else None,
            "reserve_price": reserve,
            "fraction": fraction,
            "hit_probability": hit,
            "revenue": revenue,
            "rent": rent,
            "profit": revenue - rent if revenue > rent else 0.0,
            "storage_threshold": threshold if threshold < math.inf else None,
        }
        for name, share, price, reserve, fraction, hit, revenue, rent, threshold in zip(
            resolved.names(),
            market.shares.tolist(),
            outcome.prices.tolist(),
            market.reserve_prices.tolist(),
            outcome.fractions.tolist(),
            outcome.hit_probabilities.tolist(),
            outcome.revenues.tolist(),
            outcome.rents.tolist(),
            thresholds,
            strict=False,
        )
    ]


def _poisson_equilibrium(resolved: Resolved, on_layout: core.Market) -> answers.PoissonEquilibrium:
    outcome = core.solve(resolved.as_poisson().market(), resolved.scenario.scheme).outcome
    terms = zip(outcome.prices.tolist(), outcome.fractions.tolist(), strict=True)
    return {
        **summary(outcome),
        "prices": [price if fraction > 0 else None for price, fraction in terms],
        "demand_on_layout": core.quote(on_layout, outcome.prices).leased_fraction,
    }
