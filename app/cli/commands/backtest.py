"""The command that tries refilled caches on a viewing report's own history."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.commands import Answer
from app.cli.values import SYNTAX, numbers
from app.schemas import units

if TYPE_CHECKING:
    from app.study.study import Study


def backtest(
    study: "Study",
    cache_sizes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help=f"Cache sizes in videos, {SYNTAX}. With a unit, as in 500,2TB, all are in GB. "
            "By default, the scenario's among some round ones.",
        ),
    ] = None,
    cache_sizes_gb: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Or cache sizes in GB.")
    ] = None,
    retailer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this retailer's own catalogue.")
    ] = None,
) -> Answer:
    """Find what caches refilled from the past would have served, and their turnover."""
    words = re.findall("[a-z]+", " ".join(cache_sizes or ()).lower())
    if not cache_sizes_gb and units.GB.factors.keys() & words:
        cache_sizes, cache_sizes_gb = None, cache_sizes
    result = study.backtest(
        numbers(cache_sizes, "/cache_sizes") if cache_sizes else None,
        cache_sizes_gb=numbers(cache_sizes_gb, "/cache_sizes_gb") if cache_sizes_gb else None,
        retailer=retailer,
    )
    return Answer(result)
