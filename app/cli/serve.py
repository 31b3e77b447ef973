"""The commands that keep running: the API, and a worker on its own."""

from typing import Annotated

import typer


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="The number of API processes.")] = 1,
) -> None:
    """Start the API, the page and the simulation worker."""
    import uvicorn

    uvicorn.run(
        "app.api.application:create_app", factory=True, host=host, port=port, workers=workers
    )


def worker() -> None:
    """Run simulations from the shared store, without serving the API."""
    from app.services.context import Context
    from app.services.workers import run_worker
    from app.settings import Settings

    run_worker(Context(Settings()))
