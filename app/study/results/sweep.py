"""The result of `Study.sweep`."""

from collections.abc import Iterator

from app.schemas.questions import sweep as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Grid, posted
from app.study.results.result import Result

_GROSS = {"Operator's profit": "nsp", "Total profit": "total"}
_NET = {"Net profit": "net_profit", "Before costs": "nsp", "Retailers' profit": "retailers"}


class Sweep(Result[schema.Sweep]):
    """The optimum as a field varies. Its frame has a row for each value and scheme."""

    rows: list[schema.SweepRow]

    def blocks(self, show_prices: bool = False) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, units = result["rows"], parts.Units.of(result)
        key, unit = ("totals", units.whole) if rows[0]["totals"] else ("profit", units.per_km2)
        money = [row[key] for row in rows]
        # The swept field may be the only cost that there is.
        has_costs = profits.has_costs(result) or any(its["equipment_cost"] for its in money)
        is_net = has_costs or any(its["fill_cost"] for its in money)
        yield f"The optimum as {result['parameter']} varies"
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
            prices = [
                {one["name"]: one["posted_price"] for one in row["retailers"]} for row in rows
            ]
            for name in max(prices, key=len):
                columns.append(Column(name, units.price, posted(row.get(name) for row in prices)))
        yield Grid(columns, keys=2)
        if not has_costs:
            yield from profits.cost_remarks(result)
