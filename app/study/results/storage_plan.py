"""The result of `Study.storage_plan`."""

from collections.abc import Iterator

from app.schemas.questions import storage_plan as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Facts, Grid, Remark
from app.study.results.result import Result

# The sizes shown, as multiples of the best one.
_AROUND_THE_BEST = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 4)


class StoragePlan(Result[schema.StoragePlan]):
    """The best cache size. Its frame has a row for each size on the curve."""

    best: schema.StoragePoint
    current: schema.CurrentStorage | None
    curve: list[schema.StoragePoint]

    @property
    def net_profit(self) -> float | None:
        """A month's at the best size, for the whole area; None if that is unknown."""
        return totals["net_profit"] if (totals := self.reply["best"]["totals"]) else None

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
        if not best and profits.has_costs(result):
            sizes.add(least := max(filter(None, curve), key=lambda its: curve[its]["net_profit"]))
            marks[least] = ["least loss"]
        if current is not None:
            sizes.add(nearest := _nearest(curve, current))
            marks.setdefault(nearest, []).append(
                "current" if nearest == current else "near current"
            )
        rows, units = [curve[size] for size in sorted(sizes)], parts.Units.of(result)
        money = [row["totals"] or row for row in rows]
        money_unit = units.whole if rows[0]["totals"] else units.per_km2
        has_costs = profits.has_costs(result)
        shown = {"Profit before costs" if has_costs else "Operator's profit": "nsp_profit"}
        if any(its["fill_cost"] for its in money):
            shown["Filling"] = "fill_cost"
        shown["Equipment" if has_costs else "Storage cost"] = "equipment_cost"
        shown["Net profit"] = "net_profit"
        yield f"The best cache holds {best:,.10g} {unit}" if best else "It is best to have no cache"
        yield Grid(
            [
                parts.exact_column("Cache", unit, rows, field),
                *(parts.amount_column(name, money_unit, money, its) for name, its in shown.items()),
                Column(
                    "", "", [", ".join(marks.get(row[field], ())) for row in rows], is_text=True
                ),
            ]
        )
        yield Facts(parts.network_facts(result))
        yield from self._background.about_guesses()
        if not has_costs:
            yield Remark(
                f"Storage apart, profits are {profits.BEFORE_COSTS}. Set costs.per_cache to count "
                "their servers and power too."
            )


def _nearest(curve: dict[float, parts.Reply], wanted: float) -> float:
    return min(curve, key=lambda size: abs(size - wanted))
