"""The result of `Study.storage_plan`."""

from collections.abc import Iterator

from app.schemas.questions import storage_plan as schema
from app.study.results import parts
from app.study.results.blocks import Block, Column, Grid
from app.study.results.result import Result

# The sizes shown, as multiples of the best one.
_AROUND_THE_BEST = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 4)


class StoragePlan(Result[schema.StoragePlan]):
    """The best cache size. Its frame has a row for each size on the curve."""

    best: schema.StoragePoint
    current: schema.CurrentStorage | None
    curve: list[schema.StoragePoint]

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        field, unit, own = (
            ("cache_size_gb", "GB", "size_gb")
            if result["step_gb"]
            else ("cache_size", "videos", "size")
        )
        curve = {point[field]: point for point in result["curve"]}
        best, current = result["best"][field], result["inputs"]["cache"].get(own)
        wanted = [multiple * (best or max(curve) / 10) for multiple in _AROUND_THE_BEST]
        sizes = {_nearest(curve, size) for size in [*wanted, max(curve)]} | {best}
        marks = {best: ["best"]}
        if current is not None:
            sizes.add(nearest := _nearest(curve, current))
            marks.setdefault(nearest, []).append(
                "current" if nearest == current else "near current"
            )
        rows, units = [curve[size] for size in sorted(sizes)], parts.Units.of(result)
        money = [row["totals"] or row for row in rows]
        money_unit = units.whole if rows[0]["totals"] else units.per_km2
        yield f"The best cache holds {best:,.10g} {unit}"
        yield Grid(
            [
                parts.exact_column("Cache", unit, rows, field),
                parts.amount_column("Operator's profit", money_unit, money, "nsp_profit"),
                parts.amount_column("Storage cost", money_unit, money, "storage_cost"),
                parts.amount_column("Net profit", money_unit, money, "net_profit"),
                Column(
                    "", "", [", ".join(marks.get(row[field], ())) for row in rows], is_text=True
                ),
            ]
        )


def _nearest(curve: dict[float, parts.Reply], wanted: float) -> float:
    return min(curve, key=lambda size: abs(size - wanted))
