"""cellmarket storage-plan."""

from collections.abc import Iterator
from typing import Annotated

import typer

from app.cli import views
from app.cli.columns import Column, table
from app.cli.values import number
from app.cli.work import Answer, Work
from app.schemas.questions.storage_plan import StoragePlanRequest
from app.schemas.validation import validate

# The sizes shown, as multiples of the best one.
_AROUND_THE_BEST = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 4)


def storage_plan(
    work: Work,
    cost_per_slot: Annotated[
        str | None,
        typer.Option(metavar="COST", help="The monthly cost of room for one video at one site."),
    ] = None,
    cost_per_gb: Annotated[
        str | None, typer.Option(metavar="COST", help="Or that of one GB at one site.")
    ] = None,
) -> Answer:
    """Find the cache size that earns most, net of its cost."""
    from app.services.questions import storage_plan as service

    request = {
        "scenario": work.scenario,
        "cost_per_slot": number(cost_per_slot, "cost_per_slot"),
        "cost_per_gb": number(cost_per_gb, "cost_per_gb"),
    }
    result = service.storage_plan(work.ctx, validate(StoragePlanRequest, request))
    return Answer(result, service.storage_table(result), _lines(result, cost_per_gb is not None))


def _lines(result: views.Reply, in_gb: bool) -> Iterator[str]:
    """The best size and the scenario's, among a few others along the curve."""
    field, unit, own = (
        ("cache_size_gb", "GB", "size_gb") if in_gb else ("cache_size", "videos", "size")
    )
    curve = {point[field]: point for point in result["curve"]}
    best, current = result["best"][field], result["inputs"]["cache"].get(own)
    wanted = [multiple * (best or max(curve) / 10) for multiple in _AROUND_THE_BEST]
    sizes = {_nearest(curve, size) for size in [*wanted, max(curve)]} | {best}
    marks = {best: ["best"]}
    if current is not None:
        sizes.add(nearest := _nearest(curve, current))
        marks.setdefault(nearest, []).append("current" if nearest == current else "near current")
    rows, units = [curve[size] for size in sorted(sizes)], views.Units.of(result)
    money = [row["totals"] or row for row in rows]
    money_unit = units.whole if rows[0]["totals"] else units.per_km2
    yield f"The best cache holds {best:,.10g} {unit}"
    yield from table(
        [
            views.exact_column("Cache", unit, rows, field),
            views.amount_column("Operator's profit", money_unit, money, "nsp_profit"),
            views.amount_column("Storage cost", money_unit, money, "storage_cost"),
            views.amount_column("Net profit", money_unit, money, "net_profit"),
            Column("", "", [", ".join(marks.get(row[field], ())) for row in rows], is_text=True),
        ]
    )


def _nearest(curve: dict[float, views.Reply], wanted: float) -> float:
    return min(curve, key=lambda size: abs(size - wanted))
