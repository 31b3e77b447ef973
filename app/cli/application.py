"""The commands put together, and the one place where errors become messages."""

import io
import sys
from collections.abc import Sequence
from functools import partial
from typing import Annotated

import typer

from app import __version__
from app.cli import backup, figures, serve, terminal
from app.cli.commands import (
    assignments,
    coverage,
    equilibrium,
    offers,
    placement,
    quote,
    report,
    simulations,
    storage_plan,
    sweep,
)
from app.cli.options import EPILOG, on_scenario
from app.errors import CellmarketError, SettingsError

app = typer.Typer(
    help="Prices for leasing small-cell cache space to video retailers.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
_ask = partial(app.command, epilog=EPILOG)
_ask()(on_scenario(equilibrium.equilibrium))
_ask("price", help="The same as equilibrium.")(on_scenario(equilibrium.equilibrium))
_ask()(on_scenario(quote.quote))
_ask()(on_scenario(offers.offers))
_ask()(on_scenario(assignments.assignments))
_ask("assign", help="The same as assignments.")(on_scenario(assignments.assignments))
_ask()(on_scenario(report.report))
_ask()(on_scenario(coverage.coverage, uses_market=False))
_ask()(on_scenario(placement.placement))
_ask()(on_scenario(sweep.sweep))
_ask()(on_scenario(storage_plan.storage_plan))
_ask()(on_scenario(simulations.simulate, uses_market=False))
app.command()(figures.figures)
app.command()(serve.serve)
app.command()(serve.worker)
app.command()(backup.backup)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cellmarket {__version__}")
        raise typer.Exit


@app.callback()
def _top_options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str] | None) -> None:
    """Exit with 0, with 2 for bad input, or with 1 for any other failure."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="cellmarket")
    except SettingsError as error:
        _fail([error.detail], bad_input=True)
    except CellmarketError as error:
        _fail([fault.detail for fault in error.errors] or [error.detail], error.status < 500)
    except OSError as error:
        _fail([": ".join(map(str, filter(None, [error.filename, error.strerror or error])))])


def _fail(messages: Sequence[str], bad_input: bool = False) -> None:
    for message in messages:
        terminal.say(f"error: {message}")
    sys.exit(2 if bad_input else 1)
