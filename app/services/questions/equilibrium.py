"""Optimal prices, and how the Poisson model's would fare on a layout."""

from app import core
from app.schemas.questions.equilibrium import CatalogueSize, Equilibrium, PoissonEquilibrium
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.questions.question import Question
from app.services.replies.accounts import offered, retailer_terms, retailers_table, summary
from app.services.replies.fragile_prices import about_fragility
from app.services.replies.hit_rates import hit_rates
from app.services.replies.inputs import inputs
from app.services.replies.stated_turnover import about_turnover
from app.services.scenario import notices
from app.services.scenario.business_notices import about_loss
from app.services.scenario.resolve import Resolved, resolve
from app.services.scenario.workload import reply_seconds


def equilibrium(ctx: Context, scenario: Scenario) -> Equilibrium:
    resolved = resolve(ctx, scenario)
    market = resolved.market()
    result = core.solve(market, scenario.scheme)
    outcome, certificate, selection = result
    rates, posted = hit_rates(resolved, outcome, market), core.posted_prices(market, outcome)
    warnings = resolved.warnings() + notices.about_equilibrium(market, result, scenario)
    warnings += about_turnover(resolved, outcome.fractions)
    if market.is_stepped:
        warnings += notices.about_indifference(market, posted, resolved.names())
    accounts, poisson = summary(resolved, market, outcome, rates), resolved.as_poisson()
    return {
        "scheme": scenario.scheme,
        "lease": scenario.lease,
        "currency": scenario.economics.currency,
        **accounts,
        "retailers": retailer_terms(resolved, market, outcome, selection, posted, rates),
        "selection": selection
        and {"eligible": selection.eligible, "objective": selection.objective.tolist()},
        "min_storage": selection and selection.min_storage,
        "largest_catalogue": _largest_catalogue(resolved),
        "certificate": {
            "follower_regret": certificate.follower_regret,
            "leader_gap": certificate.leader_gap,
        },
        "layout": resolved.network.layout_used,
        "derived": resolved.derived,
        "poisson": poisson and _poisson_equilibrium(poisson, market),
        "inputs": inputs(scenario),
        "warnings": warnings + about_fragility(market, outcome) + about_loss(accounts["profit"]),
    }


def _largest_catalogue(resolved: Resolved) -> CatalogueSize:
    videos, size_gb = 0, 0.0
    for caching in resolved.cachings:
        popularity = caching.popularity
        videos = max(videos, popularity.videos)
        if popularity.sizes is not None:
            size_gb = max(size_gb, popularity.total_gb or 0.0)
    return {"videos": videos, "size_gb": size_gb or None}


def _poisson_equilibrium(poisson: Resolved, on_layout: core.Market) -> PoissonEquilibrium:
    market = poisson.market()
    outcome = core.solve(market, poisson.scenario.scheme).outcome
    return {
        **summary(poisson, market, outcome),
        "prices": offered(outcome.prices, outcome),
        "posted_prices": offered(core.posted_prices(market, outcome), outcome),
        "demand_on_layout": core.quote(on_layout, outcome.prices).leased_fraction,
    }


EQUILIBRIUM = Question(Scenario, Equilibrium, equilibrium, reply_seconds, retailers_table)
