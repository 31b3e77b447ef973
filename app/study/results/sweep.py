"""The result of `Study.sweep`."""

from collections.abc import Iterator
from typing import Any

from app.schemas.questions import sweep as schema
from app.services.scenario.notices import some
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Grid, Remark, posted
from app.study.results.result import Result

_GROSS = {"Operator's profit": "nsp", "Total profit": "total"}
_NET = {"Net profit": "net_profit", "Before costs": "nsp", "Retailers' profit": "retailers"}


class Sweep(Result[schema.Sweep]):
    """The optimum or the offers as a field varies. Its frame has a row per value and scheme."""

    rows: list[schema.SweepRow]

    def __init__(self, *answer: Any, settled: list[str] | None = None) -> None:
        """`settled` names the retailers whose terms were held. Equilibria have None."""
        super().__init__(*answer)
        self._settled = settled

    def blocks(self, show_prices: bool = False) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, units = result["rows"], parts.Units.of(result)
        key, unit = ("totals", units.whole) if rows[0]["totals"] else ("profit", units.per_km2)
        money = [row[key] for row in rows]
        # The swept field may be the only cost that there is.
        has_costs = profits.has_costs(result) or any(its["equipment_cost"] for its in money)
        is_net = has_costs or any(its["fill_cost"] for its in money)
        found = "optimum" if self._settled is None else "offers"
        yield f"The {found} as {result['parameter']} varies"
        leased = parts.leased(result).capitalize()
        columns = [
            parts.exact_column("Value", "", rows, "value"),
            Column("Scheme", "", [row["scheme"] for row in rows], is_text=True),
            parts.exact_column("Retailers", "renting", rows, "participants"),
            parts.percent_column(leased, rows, "leased_fraction", "leased"),
            parts.percent_column("Hits", rows, "hit_probability"),
        ]
        shown = _NET if is_net else _GROSS
        columns += [parts.amount_column(title, unit, money, its) for title, its in shown.items()]
        if any(its.get("payback_months") for its in money):
            columns.append(Column("Payback", "months", [profits.payback(its) for its in money]))
        if all(row["poisson"] for row in rows):
            poisson, title = [row["poisson"][key] for row in rows], profits.whose(is_net)
            columns.append(parts.amount_column(f"{title}, Poisson", unit, poisson, "net_profit"))
        if show_prices:
            columns += _price_columns(result)
        yield Grid(columns, keys=2)
        if self._settled is not None:
            held = f" What is settled with {some(self._settled)} is held." * bool(self._settled)
            yield Remark(f"Figures are expectations over the uncertain demand.{held}")
        yield from self._background.about_guesses()
        if not has_costs:
            yield from profits.cost_remarks(result)


def _price_columns(result: parts.Reply) -> Iterator[Column]:
    """One for each retailer that has a share or a price."""
    unit, prices = parts.PriceUnit.of(result), []
    if result["parameter"] == "cache.size":  # It takes the place of any size in GB.
        unit = parts.PriceUnit.of({"inputs": result["inputs"] | {"lease": "sites"}})
    for row in result["rows"]:
        is_resized = unit.size_gb and result["parameter"] == "cache.size_gb"
        here = unit._replace(size_gb=row["value"]) if is_resized else unit
        prices.append(
            {its["name"]: here.converted(its["posted_price"]) for its in row["retailers"]}
        )
    listed = its if isinstance(its := result["inputs"]["retailers"], list) else []
    idle = {retailer["name"] for retailer in listed if not retailer["share"]}
    for name in max(prices, key=len):
        if any(each := [row.get(name) for row in prices]) or name not in idle:
            yield Column(name, unit.text, posted(each))
