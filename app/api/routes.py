"""Every router, in the order in which the documentation lists them."""

from app.api import (
    catalogues,
    coverage,
    coverage_map,
    equilibrium,
    layouts,
    placement,
    quote,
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
    layouts.router,
    coverage_map.router,
    catalogues.router,
    retailers.router,
    simulations.router,
    status.router,
]
