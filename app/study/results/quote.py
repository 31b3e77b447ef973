"""The result of `Study.quote`."""

from collections.abc import Iterator

from app.schemas.questions import accounts, offers
from app.schemas.questions import quote as schema
from app.study.results import parts
from app.study.results.blocks import Block, Facts, Grid, percent
from app.study.results.result import Result


class Quote(Result[schema.Quote]):
    """What your prices would earn. Its frame has a row for each retailer."""

    profit: offers.UncertainProfit | accounts.Profit | None
    totals: offers.UncertainTotals | accounts.Totals | None
    retailers: list[schema.QuotedTerms]
    oversubscribed: bool
    forgone_profit: float | None

    is_uncertain = False

    def blocks(self) -> Iterator[Block]:
        result, uncertain = self.reply, self.is_uncertain
        yield parts.heading(result)
        if uncertain:
            yield "Demand is uncertain, so every figure is an expectation"
        yield Grid(parts.terms_columns(result))
        yield Facts(_facts(result, uncertain))


def _facts(result: parts.Reply, uncertain: bool) -> parts.FactRows:
    if result["profit"] is None:
        yield "Demand", f"{percent(result['leased_fraction'])} of the {result['lease']}"
        yield "Operator's profit", "cannot be earned"
        return
    yield from parts.profit_facts(result)
    yield from parts.market_facts(result)
    units, totals = parts.Units.of(result), result["totals"]
    area = totals["area_km2"] if totals else 1
    money = parts.percentile_money(totals or result["profit"]) if uncertain else {}
    money["At the best prices"] = area * result["optimal_profit"]
    money["Profit forgone"] = area * result["forgone_profit"]
    yield from parts.money_facts(money, units.whole if totals else units.per_km2)
