"""The result of `Study.offers`."""

from collections.abc import Iterator

from app.schemas.questions import offers as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Facts, Grid, Remark, posted
from app.study.results.result import Result


class Offers(Result[schema.Offers], profits.NetProfit):
    """Prices and caps under uncertain demand. Its frame has a row for each retailer."""

    profit: schema.UncertainProfit
    totals: schema.UncertainTotals | None
    retailers: list[schema.RetailerOffer]
    hit_probability: float
    certificate: schema.OffersCertificate

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, units, totals = result["retailers"], parts.Units.of(result), result["totals"]
        of_all = f"of {parts.leased(result)}"
        columns = [
            parts.names(rows),
            Column("Price", units.price, posted(row["posted_price"] for row in rows)),
            parts.percent_column("Cap", rows, "max_fraction", of_all),
        ]
        if totals and result["lease"] == "sites":
            columns.append(parts.exact_column("Cap", parts.leased(result), rows, "max_sites"))
        elif any(row["max_storage_gb"] for row in rows):
            columns.append(parts.amount_column("Cap", "GB", rows, "max_storage_gb"))
        columns.append(parts.percent_column("Expected", rows, "expected_fraction", of_all))
        columns.append(parts.percent_column("Chance", rows, "chance_of_renting", "of renting"))
        if totals:
            columns.append(parts.amount_column("Expected bill", units.whole, rows, "monthly_bill"))
        yield parts.heading(result)
        yield Grid(columns)
        yield Facts(_facts(result))
        yield from profits.cost_remarks(result)
        yield Remark(
            "A retailer rents what pays it best at its price, up to its cap. Figures are "
            "expectations over the uncertain demand, except for the percentiles."
        )


def _facts(result: parts.Reply) -> parts.FactRows:
    yield from profits.profit_facts(result)
    yield from parts.area_facts(result)
    money = profits.percentile_money(result)
    label = f"{'Net, at' if profits.is_net(result) else 'At'} the equilibrium's prices"
    money[label] = profits.accounts(result, "_at_equilibrium_prices")["net_profit"]
    yield from profits.money_facts(result, money)
    yield from parts.market_facts(result)
    yield from parts.network_facts(result)
    each = result["demand_uncertainty"]
    ends = (min(each), max(each)) if isinstance(each, list) else (each,)
    yield "Demand is uncertain by", " to ".join(f"{100 * its:.4g}%" for its in dict.fromkeys(ends))
    yield "Gap to the proven bound", f"{result['certificate']['leader_gap']:z.1e}"
