"""The commands that keep running: the API, and a worker on its own."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated

import typer

from app.errors import CellmarketError, SettingsError

if TYPE_CHECKING:
    from app.settings import Settings

logger = logging.getLogger(__name__)

_PREFIX = "CELLMARKET_"
_PRELOAD = f"{_PREFIX}PRELOAD_KERNELS"
_BLAS_THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="The number of API processes.")] = 1,
    allow_no_keys: Annotated[
        bool,
        typer.Option("--allow-no-keys", help="Listen beyond loopback without CELLMARKET_API_KEYS."),
    ] = False,
) -> None:
    """Start the API, the page and the simulation worker."""
    with _configured() as settings:
        from app.api.process.server import run_server

        settings.allow_no_keys |= allow_no_keys
        run_server(settings, host, port, workers)


def worker() -> None:
    """Run simulations from the shared store, without serving the API."""
    with _configured() as settings:
        from app.services.context import Context
        from app.services.workers import run_worker

        run_worker(Context(settings))


@contextmanager
def _configured() -> Iterator["Settings"]:
    """Prepare the process, and turn a fault in its settings into one line and exit status 2."""
    from app.logs import configure_logging
    from app.settings import read_settings

    # Requests and chunks already fill the cores. BLAS reads these when NumPy is first imported.
    if not any(os.environ.get(name) for name in _BLAS_THREADS):
        os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    # In the environment, so that the processes of `--workers N` see it too.
    os.environ[_PRELOAD] = os.environ.get(_PRELOAD) or "true"
    # With this, meant for another program, prometheus_client would count in mapped files.
    for name in ("PROMETHEUS_MULTIPROC_DIR", "prometheus_multiproc_dir"):
        os.environ.pop(name, None)
    try:
        settings = read_settings()
        configure_logging(settings)
        _warn_of_unknown_names(settings)
        _check_backends(settings)
        yield settings
    except CellmarketError as error:
        typer.echo(f"Error: {error.detail}", err=True)
        raise typer.Exit(2) from None


def _check_backends(settings: "Settings") -> None:
    """Refuse what can never work. A database or scheduler that is merely down is waited for."""
    from app.store.engines import make_engine

    make_engine(settings.store_url).dispose()
    if not settings.database_url and settings.sqlite_file.parent != settings.data_dir.resolve():
        logger.warning(
            "Using %s, where version 0.1.0 put the database. Stop the service and move it to %s.",
            settings.sqlite_file,
            settings.data_dir / "cellmarket.db",
        )
    if settings.dask_scheduler and not find_spec("distributed"):
        raise SettingsError(f"{_PREFIX}DASK_SCHEDULER needs Dask: install the `dask` extra.")


def _warn_of_unknown_names(settings: "Settings") -> None:
    from difflib import get_close_matches

    known = [name.upper() for name in type(settings).model_fields]
    for variable in os.environ:
        name = variable.upper().removeprefix(_PREFIX)
        if variable.upper().startswith(_PREFIX) and name not in known:
            hints = (f" Did you mean {_PREFIX}{n}?" for n in get_close_matches(name, known, 1))
            logger.warning("%s is not a setting of the service.%s", variable, "".join(hints))
