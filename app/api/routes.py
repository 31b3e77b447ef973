"""Every router, in the order in which the documentation lists them."""

from app.api import (
    assignments,
    catalogues,
    coverage,
    coverage_map,
    demand_maps,
    equilibrium,
    layouts,
    offers,
    placement,
    quote,
    report,
    retailers,
    simulations,
    status,
    storage_plan,
    sweep,
)

ROUTERS = [
    equilibrium.router,
    coverage.router,
    quote.router,
    sweep.router,
    storage_plan.router,
    placement.router,
    offers.router,
    assignments.router,
    report.router,
    layouts.router,
    coverage_map.router,
    demand_maps.router,
    catalogues.router,
    retailers.router,
    simulations.router,
    status.router,
]
