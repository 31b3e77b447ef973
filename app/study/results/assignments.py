"""The result of `Study.assignments`."""

from collections.abc import Iterator

from app.schemas.questions import assignments as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Facts, Grid, Remark, percent
from app.study.results.result import Result


class Assignments(Result[schema.Assignments], profits.NetProfit):
    """A list of sites for each retailer. Its frame has a row for each site."""

    totals: schema.AssignedTotals
    retailers: list[schema.AssignedRetailer]
    sites: list[schema.AssignedSite]
    hit_probability: float

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        units, totals = parts.Units.of(result), result["totals"]
        rows, folded = parts.with_share(result)
        yield f"{totals['leased_sites']:,} of {totals['sites']:,.0f} sites assigned"
        yield Grid(
            [
                parts.names(rows),
                Column("Sites", "", [f"{row['sites']:,}" for row in rows]),
                parts.amount_column("Price", parts.PriceUnit.of(result).text, rows, "price"),
                parts.amount_column("Bill", units.whole, rows, "monthly_bill"),
                parts.percent_column("Hits", rows, "hit_probability", "these sites"),
                parts.percent_column("Hits", rows, "random_hit_probability", "random sites"),
            ]
        )
        yield from folded
        money = profits.operators_money(result)
        money["Saving with random sites"] = totals["random_backhaul_saving"]
        hits = {
            "Requests served from caches": "hit_probability",
            "  with random sites": "random_hit_probability",
            "  upper bound for any list": "hit_probability_bound",
        }
        shares = [(label, percent(result[field])) for label, field in hits.items()]
        earned = *profits.money_facts(result, money), *profits.payback_facts(result)
        yield Facts([*earned, *shares, *parts.network_facts(result)])
        yield from self._background.about_guesses()
        yield from profits.cost_remarks(result)
        if not result["search"]["proven_best"]:
            yield Remark("The list comes from a search, not a proof.")

    def to_geojson(self) -> str:
        """A point for each site."""
        from app.services.questions.assignments import assignments_geojson

        return assignments_geojson(self.reply).decode()
