"""The result of `Study.offers`."""

from collections.abc import Iterator
from decimal import ROUND_CEILING
from pathlib import Path
from typing import Any

from app.schemas.questions import offers as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Facts, Grid, Remark, thresholds
from app.study.results.result import Result

_MONEY = {
    "Expected bill": "monthly_bill",
    "Its gain": "expected_gain",
    "Net without": "net_profit_without",
}


class Offers(Result[schema.Offers], profits.NetProfit):
    """Prices and caps under uncertain demand. Its frame has a row for each retailer."""

    profit: schema.UncertainProfit
    totals: schema.UncertainTotals | None
    retailers: list[schema.RetailerOffer]
    hit_probability: float
    certificate: schema.OffersCertificate

    def __init__(self, *answer: Any, letter: tuple[str, Path] | None = None) -> None:
        """`letter` is the retailer and the file, if one was written."""
        super().__init__(*answer)
        self._letter = letter

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, folded = parts.with_share(result)
        yield parts.heading(result)
        yield Grid(_terms(result, rows))
        yield Grid(_prospects(result, rows))
        yield from folded
        yield Facts(_facts(result))
        yield from self._background.about_guesses()
        yield from profits.cost_remarks(result)
        yield Remark(
            "A retailer rents what pays it best at its price, up to its cap. Its gain is its "
            "surcharges less its bill. Figures are expectations over the uncertain demand. "
            + profits.WHAT_PERCENTILES_COVER.text
        )
        if "floor_price" in rows[0]:
            yield Remark(
                "If a retailer declines, the others are offered its space and you net the figure "
                "without it. Its floor is the lowest price, with its cap, that earns as much."
            )
        if self._letter:
            name, file = self._letter
            yield Remark(
                f"The file {file} is a letter to {name}, with its own terms only. What is shown "
                "here is for you alone: it has the other retailers' terms and your profit."
            )


def _terms(result: parts.Reply, rows: parts.Rows) -> list[Column]:
    """What is on the table, and how far the operator can go."""
    unit, leased = parts.PriceUnit.of(result), parts.leased(result)
    columns = [
        parts.names(rows),
        Column("Status", "", [row["status"] for row in rows], is_text=True),
        unit.column("Price", (row["posted_price"] for row in rows)),
        parts.percent_column("Cap", rows, "max_fraction", f"of {leased}"),
    ]
    if result["totals"] and result["lease"] == "sites":
        columns.append(parts.exact_column("Cap", leased, rows, "max_sites"))
    elif any(row["max_storage_gb"] for row in rows):
        columns.append(parts.storage_column("Cap", result, rows, "max_storage_gb"))
    if "floor_price" in rows[0]:
        floors = [unit.converted(row["floor_price"]) for row in rows]
        columns.append(Column("Floor price", unit.text, thresholds(floors, ROUND_CEILING)))
    return columns


def _prospects(result: parts.Reply, rows: parts.Rows) -> list[Column]:
    """What is expected to come of the terms."""
    columns = [
        parts.names(rows),
        parts.percent_column("Expected", rows, "expected_fraction", f"of {parts.leased(result)}"),
        parts.percent_column("Chance", rows, "chance_of_renting", "of renting"),
    ]
    unit, money = parts.Units.of(result).whole, _MONEY if result["totals"] else {}
    shown = {title: field for title, field in money.items() if field in rows[0]}
    return columns + [parts.amount_column(title, unit, rows, its) for title, its in shown.items()]


def _facts(result: parts.Reply) -> parts.FactRows:
    yield from profits.profit_facts(result)
    yield from parts.area_facts(result)
    money = profits.percentile_money(result)
    # Once anything is settled, the equilibrium is no longer a choice to compare with.
    if all(row["status"] == "open" for row in result["retailers"]):
        label = f"{'Net, at' if profits.is_net(result) else 'At'} the equilibrium's prices"
        money[label] = profits.accounts(result, "_at_equilibrium_prices")["net_profit"]
    yield from profits.money_facts(result, money)
    yield from parts.market_facts(result)
    yield from parts.network_facts(result)
    each = result["demand_uncertainty"]
    ends = (min(each), max(each)) if isinstance(each, list) else (each,)
    yield "Demand is uncertain by", " to ".join(f"{100 * its:.4g}%" for its in dict.fromkeys(ends))
    yield "Gap to the proven bound", f"{result['certificate']['leader_gap']:z.1e}"
