"""cellmarket placement."""

import heapq
from collections.abc import Iterator
from typing import Annotated

import typer

from app.cli import views
from app.cli.columns import Column, facts, percent, remark, table
from app.cli.commands.coverage import Fraction
from app.cli.values import number
from app.cli.work import Answer, Work
from app.schemas.questions.placement import PlacementRequest
from app.schemas.validation import validate

_SHOWN_VIDEOS = 20


def placement(
    work: Work,
    fraction: Fraction = "1",
    retailer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Use this retailer's own catalogue and placement."),
    ] = None,
) -> Answer:
    """Find which videos a retailer should hold, and how widely."""
    from app.services.questions import placement as service

    fields = {
        "scenario": work.scenario,
        "fraction": number(fraction, "fraction"),
        "retailer": retailer,
    }
    result = service.placement(work.ctx, validate(PlacementRequest, fields))
    return Answer(result, service.placement_table(result), _lines(result))


def _lines(result: views.Reply) -> Iterator[str]:
    chances, titles = result["probabilities"], result["titles"]
    shown = heapq.nlargest(_SHOWN_VIDEOS, range(len(chances)), key=chances.__getitem__)
    held = sum(chance > 0 for chance in chances)
    yield f"{held:,} of {len(chances):,} videos are cached; {result['placement']} placement"
    columns = [Column("Video", "", [f"{index + 1:,}" for index in shown])]
    if titles:
        columns.append(Column("Title", "", [titles[index] for index in shown], is_text=True))
    columns.append(Column("Held at", "of its sites", [percent(chances[at]) for at in shown]))
    yield from table(columns)
    hits = {
        "Requests served from caches": result["hit_probability"],
        "  with uniform placement": result["uniform_hit_probability"],
        "Bytes served from caches": result["byte_hit_probability"],
    }
    yield from facts((label, percent(hit)) for label, hit in hits.items() if hit is not None)
    if len(chances) > len(shown):
        yield from remark("These are among the most widely held. --csv lists every video.")
