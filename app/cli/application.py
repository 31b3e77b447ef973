"""The commands put together, and the one place where errors become messages."""

import io
import sys
from collections.abc import Sequence
from functools import partial
from typing import Annotated

import typer

from app import __version__
from app.cli import backup, figures, serve, terminal
from app.cli.commands import backtest, contracts, hits, pricing, rollout
from app.cli.options import EPILOG, on_study
from app.errors import CellmarketError, SettingsError

_KEEP = "keep", "keep_file"
_TERMS = "demand_uncertainty", "correlation", *_KEEP
_DEAL = *_TERMS, "agreed"
_LIST = "demand_uncertainty", *_KEEP, "agreed"
_QUESTIONS = {
    "equilibrium": partial(on_study, pricing.equilibrium),
    "price": partial(on_study, pricing.equilibrium),
    "quote": partial(on_study, pricing.quote, *_TERMS),
    "offers": partial(on_study, contracts.offers, *_DEAL),
    "assignments": partial(on_study, contracts.assignments, *_LIST),
    "assign": partial(on_study, contracts.assignments, *_LIST),
    "report": partial(on_study, contracts.report, "title", *_DEAL),
    "coverage": partial(on_study, hits.coverage, uses_market=False),
    "placement": partial(on_study, hits.placement),
    "backtest": partial(on_study, backtest.backtest),
    "sweep": partial(on_study, pricing.sweep, *_DEAL),
    "storage-plan": partial(on_study, pricing.storage_plan),
    "rollout": partial(on_study, rollout.rollout),
    "simulate": partial(on_study, hits.simulate, uses_market=False),
}
_ALIASES = {"price": "The same as equilibrium.", "assign": "The same as assignments."}


def application(first_word: str = "") -> typer.Typer:
    """Each question has some ninety flags, so if one is named the others are not built."""
    app = typer.Typer(
        help="Prices for leasing small-cell cache space to video retailers.",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    app.callback()(_top_options)
    for name in [first_word] if first_word in _QUESTIONS else _QUESTIONS:
        app.command(name, help=_ALIASES.get(name), epilog=EPILOG)(_QUESTIONS[name]())
    for command in figures.figures, serve.serve, serve.worker, backup.backup:
        app.command()(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cellmarket {__version__}")
        raise typer.Exit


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
        words = sys.argv[1:] if arguments is None else arguments
        application(*words[:1])(arguments, prog_name="cellmarket")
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
