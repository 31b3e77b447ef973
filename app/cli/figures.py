"""The command that draws the paper's figures."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from app.cli import terminal, wording
from app.errors import CellmarketError


def figures(
    folder: Annotated[Path, typer.Argument(help="Where to write; it is made if need be.")],
    trials: Annotated[
        float, typer.Option(metavar="COUNT", help="Users to simulate at each site density.")
    ] = 200_000,
) -> None:
    """Draw the paper's eight result figures, each with its CSV."""
    if find_spec("matplotlib") is None:
        raise CellmarketError(
            "Drawing needs Matplotlib, which comes with the `plot` extra. In the project's "
            'folder, run: pip install ".[plot]"'
        )
    from app.figures.files import write_figures

    with wording.naming({"trials": "--trials"}), terminal.progress("Drawing") as on_progress:
        written = list(write_figures(folder, trials, on_progress))
    terminal.show(map(str, written))
