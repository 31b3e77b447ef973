"""The result of `Study.equilibrium`."""

from collections.abc import Iterator

from app.schemas.questions import accounts
from app.schemas.questions import equilibrium as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Facts, Grid, Remark, percent, thresholds
from app.study.results.result import Result


class Equilibrium(Result[schema.Equilibrium], profits.NetProfit):
    """Optimal prices if demand is known. Its frame has a row for each retailer."""

    profit: accounts.Profit
    totals: accounts.Totals | None
    retailers: list[accounts.RetailerTerms]
    hit_probability: float
    certificate: schema.Certificate

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        yield parts.heading(result)
        rows, folded = parts.with_share(result)
        yield Grid(parts.terms_columns(result, rows))
        if out := [row for row in rows if not row["participates"]]:
            unit = parts.PriceUnit.of(result)
            reserves = thresholds([unit.converted(row["reserve_price"]) for row in out])
            columns = [
                parts.names(out, "Priced out"),
                Column("Would rent below", unit.text, reserves),
            ]
            if result["selection"]:
                videos = result["largest_catalogue"]["videos"]
                sizes = [_entry_size(row["storage_threshold"], videos) for row in out]
                columns.append(Column("Enters at", f"videos/{parts.place(result)}", sizes))
            yield Grid(columns)
        yield from folded
        yield Facts(_facts(result))
        yield from self._background.about_guesses()
        yield from profits.cost_remarks(result)
        yield Remark(
            "Post the prices as they are: rounding them further can change what retailers rent."
            if result["participants"]
            else "Nobody rents, because filling the space would cost more than it earns."
        )


def _entry_size(threshold: float | None, videos: int) -> str:
    """A retailer rents once the cache is larger than its threshold."""
    return "never" if threshold is None or threshold >= videos else f"{int(threshold) + 1:,}"


def _facts(result: parts.Reply) -> parts.FactRows:
    yield from profits.profit_facts(result)
    yield from parts.area_facts(result)
    if poisson := result["poisson"]:
        demand = percent(poisson["demand_on_layout"])
        yield "Demand at Poisson prices", f"{demand} of the {result['lease']}"
    yield from parts.market_facts(result)
    yield from parts.network_facts(result, with_radio=True)
    yield "Gap to the proven bound", f"{result['certificate']['leader_gap']:z.1e}"
    yield "Largest regret of a retailer", f"{result['certificate']['follower_regret']:z.1e}"
