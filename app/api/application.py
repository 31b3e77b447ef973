"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

# The mathematics loads these when it first needs them, and no request should wait for that.
import scipy.interpolate
import scipy.optimize.elementwise  # noqa: F401
from fastapi import FastAPI
from starlette.types import ASGIApp

from app import __version__
from app.api.http.access import install_access
from app.api.http.bodies import BodyBudget, BoundedBodies
from app.api.http.cross_origin import CrossOrigin, allowed_origins
from app.api.http.direct import Direct
from app.api.http.documentation import DESCRIPTION, install_documentation
from app.api.http.lanes import Lanes
from app.api.http.metrics import Metrics
from app.api.http.observe import Observe
from app.api.http.page import install_page
from app.api.http.prefix import Prefix
from app.api.http.problems import install_handlers
from app.api.routes import ROUTERS, status
from app.jobs.preload import Preload
from app.services.context import Context
from app.services.workers import start_worker
from app.settings import Settings


class _Service(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """`add_middleware` would put these inside the layer that writes a 500."""
        stack, settings = super().build_middleware_stack(), self.state.context.settings
        if origins := allowed_origins(settings):
            stack = CrossOrigin(stack, origins)
        if settings.root_path:
            stack = Prefix(stack, settings.root_path, self.routes)
        return Observe(stack, self.state.metrics)


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service, with the settings given or those of the environment."""
    settings = settings or Settings()
    context, lanes = Context(settings), Lanes(settings)
    bodies = BodyBudget(settings.body_budget_mib * 2**20)
    metrics, probes = Metrics(lanes, bodies), status.Probes(context)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if settings.run_worker:
            start_worker(context)
        preload = Preload() if settings.preload_kernels else None
        try:
            yield
        finally:
            if context.worker:
                context.worker.stop()
            lanes.close()
            probes.close()
            context.close()
            if preload:
                preload.close()

    app = _Service(
        title="Cellmarket",
        version=__version__,
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context, app.state.lanes, app.state.metrics = context, lanes, metrics
    app.state.probes = probes
    app.add_middleware(Direct, routers=ROUTERS)
    app.add_middleware(BoundedBodies, budget=bodies)
    install_handlers(app)
    for router in ROUTERS:
        app.include_router(router)
    install_documentation(app)
    install_page(app)
    install_access(app, settings)
    return app
