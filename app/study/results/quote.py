"""The result of `Study.quote`."""

from collections.abc import Iterator

from app.schemas.questions import accounts, offers
from app.schemas.questions import quote as schema
from app.study.results import parts, profits
from app.study.results.blocks import Block, Facts, Grid, percent
from app.study.results.result import Result


class Quote(Result[schema.Quote], profits.NetProfit):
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
        rows, folded = parts.with_share(result)
        yield Grid(parts.terms_columns(result, rows))
        yield from folded
        yield Facts(_facts(result, uncertain))
        if result["profit"]:
            yield from self._background.about_guesses()
            yield from profits.cost_remarks(result)
            yield from [profits.WHAT_PERCENTILES_COVER] * uncertain


def _facts(result: parts.Reply, uncertain: bool) -> parts.FactRows:
    if result["profit"] is None:
        yield "Demand", f"{percent(result['leased_fraction'])} of the {parts.leased(result)}"
        yield "Operator's profit", "cannot be earned"
        return
    yield from profits.profit_facts(result)
    yield from parts.area_facts(result)
    yield from parts.market_facts(result)
    area = result["totals"]["area_km2"] if result["totals"] else 1
    money = profits.percentile_money(result) if uncertain else {}
    # The optimum is already after the fill.
    best = area * result["optimal_profit"] - profits.accounts(result)["equipment_cost"]
    money[f"{'Net, at' if profits.is_net(result) else 'At'} the best prices"] = best
    money["Profit forgone"] = area * result["forgone_profit"]
    yield from profits.money_facts(result, money)
    yield from parts.network_facts(result)
