"""The `cellmarket` command. Its modules import the services only when a command runs."""

import typer

from app.cli import serve

app = typer.Typer(
    help="Prices for leasing small-cell cache space to video retailers.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
app.command()(serve.serve)
app.command()(serve.worker)


def main() -> None:
    app(prog_name="cellmarket")
