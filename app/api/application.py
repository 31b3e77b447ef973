"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI

from app import __version__
from app.api import catalogues, layouts, pricing, retailers, simulations, status
from app.api.documentation import DESCRIPTION, install_documentation
from app.api.lanes import Lanes
from app.api.problems import install_handlers
from app.services.context import Context
from app.services.workers import start_worker
from app.settings import Settings


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service, with the settings given or those of the environment."""
    settings = settings or Settings()
    context, lanes = Context(settings), Lanes(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if settings.run_worker:
            start_worker(context)
        try:
            yield
        finally:
            if context.worker:
                context.worker.stop()
            lanes.close()
            context.close()

    app = FastAPI(
        title="Cellmarket",
        version=__version__,
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context, app.state.lanes = context, lanes
    install_handlers(app)
    app.include_router(pricing.router)
    app.include_router(layouts.router)
    app.include_router(catalogues.router)
    app.include_router(retailers.router)
    app.include_router(simulations.router)
    app.include_router(status.router)
    install_documentation(app)
    return app
