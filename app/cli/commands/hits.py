"""The commands about hit probabilities: coverage, placement and simulate."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app import limits
from app.cli.commands import Answer
from app.cli.values import SYNTAX, number, numbers

if TYPE_CHECKING:
    from app.study.study import Study

Fraction = Annotated[
    str, typer.Option(metavar="NUMBER", help="The fraction of the sites rented, 0 to 1.")
]


def coverage(
    study: "Study",
    fraction: Fraction = "1",
    distribution: Annotated[
        bool, typer.Option("--distribution", help="Also give the percentiles of SINR and SIR.")
    ] = False,
) -> Answer:
    """Find the share of a retailer's requests served from caches."""
    return Answer(study.coverage(_fraction(fraction), distribution))


def placement(
    study: "Study",
    fraction: Fraction = "1",
    retailer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Use this retailer's own catalogue and placement."),
    ] = None,
) -> Answer:
    """Find which videos a retailer should hold, and how widely."""
    return Answer(study.placement(_fraction(fraction), retailer), "--csv lists every video.")


def simulate(
    study: "Study",
    fractions: Annotated[
        list[str] | None,
        typer.Option(
            "--fractions",
            "--fraction",
            metavar="LIST",
            help=f"Fractions of the sites rented, {SYNTAX}. By default, 1.",
        ),
    ] = None,
    cache_sizes: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Cache sizes, likewise. By default, the scenario's."),
    ] = None,
    cache_sizes_gb: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Or cache sizes in GB.")
    ] = None,
    trials: Annotated[
        str | None,
        typer.Option(
            metavar="COUNT",
            help=f"Users to draw: {limits.DEFAULT_TRIALS:,} by default; with --precision, a cap.",
        ),
    ] = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="NUMBER", help="Stop when every 95% interval is within ± this."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(metavar="NUMBER", help="Repeats a run. By default one is drawn and shown."),
    ] = None,
    association: Annotated[
        Literal["nearest", "any"],
        typer.Option(help="Which of the sites that hold the video may serve it."),
    ] = "nearest",
    estimator: Annotated[
        Literal["conditional", "direct"] | None,
        typer.Option(help="Average exact chances (the default for nearest), or count hits."),
    ] = None,
) -> Answer:
    """Simulate hit probabilities, with 95% intervals."""
    result = study.simulate(
        numbers(fractions, "/fractions") if fractions else None,
        cache_sizes=numbers(cache_sizes, "/cache_sizes") if cache_sizes else None,
        cache_sizes_gb=numbers(cache_sizes_gb, "/cache_sizes_gb") if cache_sizes_gb else None,
        trials=number(trials, "trials"),
        precision=number(precision, "precision"),
        seed=seed,
        association=association,
        estimator=estimator,
    )
    return Answer(result, f"--seed {result.request.seed} repeats this run.")


def _fraction(text: str) -> float:
    return number(text, "fraction") or 0.0
