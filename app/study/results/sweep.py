"""The result of `Study.sweep`."""

from collections.abc import Iterator

from app.schemas.questions import sweep as schema
from app.study.results import parts
from app.study.results.blocks import Block, Column, Grid, posted
from app.study.results.result import Result


class Sweep(Result[schema.Sweep]):
    """The optimum as a field varies. Its frame has a row for each value and scheme."""

    rows: list[schema.SweepRow]

    def blocks(self, show_prices: bool = False) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, units = result["rows"], parts.Units.of(result)
        key, unit = ("totals", units.whole) if rows[0]["totals"] else ("profit", units.per_km2)
        profits = [row[key] for row in rows]
        yield f"The optimum as {result['parameter']} varies"
        leased = result["inputs"].get("lease", "sites").capitalize()
        columns = [
            parts.exact_column("Value", "", rows, "value"),
            Column("Scheme", "", [row["scheme"] for row in rows], is_text=True),
            parts.exact_column("Retailers", "renting", rows, "participants"),
            parts.percent_column(leased, rows, "leased_fraction", "leased"),
            parts.percent_column("Hits", rows, "hit_probability"),
            parts.amount_column("Operator's profit", unit, profits, "nsp"),
            parts.amount_column("Total profit", unit, profits, "total"),
        ]
        if poisson := [row["poisson"][key] for row in rows if row["poisson"]]:
            columns.append(parts.amount_column("Operator's, Poisson", unit, poisson, "nsp"))
        if show_prices:
            prices = [
                {one["name"]: one["posted_price"] for one in row["retailers"]} for row in rows
            ]
            for name in max(prices, key=len):
                columns.append(Column(name, units.price, posted(row.get(name) for row in prices)))
        yield Grid(columns, keys=2)
