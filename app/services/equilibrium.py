"""Optimal prices, and how the Poisson model's would fare on a layout."""

from app import core
from app.schemas.equilibrium import Equilibrium, PoissonEquilibrium
from app.schemas.scenario import Scenario
from app.services import notices
from app.services.accounts import retailer_terms, summary
from app.services.context import Context
from app.services.reply_inputs import inputs
from app.services.resolve import Resolved, resolve


def equilibrium(ctx: Context, scenario: Scenario) -> Equilibrium:
    resolved = resolve(ctx, scenario, "")
    market = resolved.market()
    result = core.solve(market, scenario.scheme)
    outcome, certificate, selection = result
    return {
        "scheme": scenario.scheme,
        **summary(outcome),
        "retailers": retailer_terms(resolved, market, outcome, selection),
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


def _poisson_equilibrium(resolved: Resolved, on_layout: core.Market) -> PoissonEquilibrium:
    outcome = core.solve(resolved.as_poisson().market(), resolved.scenario.scheme).outcome
    terms = zip(outcome.prices.tolist(), outcome.fractions.tolist(), strict=True)
    return {
        **summary(outcome),
        "prices": [price if fraction > 0 else None for price, fraction in terms],
        "demand_on_layout": core.quote(on_layout, outcome.prices).leased_fraction,
    }
