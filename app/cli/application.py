"""The commands put together, and the one place where errors become messages."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from app import __version__
from app.cli import commands, figures, serve, terminal
from app.cli.options import on_scenario
from app.errors import CellmarketError, SettingsError

app = typer.Typer(
    help="Prices for leasing small-cell cache space to video retailers.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
app.command()(on_scenario(commands.equilibrium))
app.command("price", help="The same as equilibrium.")(on_scenario(commands.equilibrium))
app.command()(on_scenario(commands.coverage, uses_market=False))
app.command()(on_scenario(commands.sweep))
app.command()(on_scenario(commands.storage_plan))
app.command()(on_scenario(commands.simulate, uses_market=False))
app.command()(figures.figures)
app.command()(serve.serve)
app.command()(serve.worker)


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
