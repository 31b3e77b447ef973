"""Each question's own flags, and its call to a study."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from app.study.output_file import write_output

if TYPE_CHECKING:
    from app.study.results.assignments import Assignments
    from app.study.results.blocks import Block
    from app.study.results.result import Result
    from app.study.results.rollout import Rollout


class Answer(NamedTuple):
    result: "Result[Any]"
    remark: str = ""
    blocks: Iterable["Block"] = ()
    """What to show in place of the result's own."""


Command = Callable[..., Answer]


def write_sites(output: Path, result: "Assignments | Rollout") -> str:
    """As CSV or GeoJSON, by the file's name. Gives a remark that says so."""
    text = result.to_csv() if output.suffix.lower() == ".csv" else result.to_geojson()
    write_output(output, text.encode())
    return f"The sites are in {output}."
