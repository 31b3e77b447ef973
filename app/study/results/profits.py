"""The operator's profit as every answer shows it: net of the costs, or said to be before them."""

from collections.abc import Iterator, Mapping
from typing import cast

from app.schemas.scenario.costs import Costs
from app.study.results.blocks import Remark, amounts
from app.study.results.parts import FactRows, Reply, Units

BEFORE_COSTS = "before the cost of the caches"
WHAT_COSTS_ARE = "Set costs.per_cache and costs.per_tb to count it."
WHAT_PERCENTILES_COVER = Remark(
    "The range from the 5th to the 95th percentile covers only the error in the forecast of "
    "demand, and none in the costs, the surcharge or the hits."
)


class NetProfit:
    """For a result that has `totals`."""

    @property
    def net_profit(self) -> float | None:
        """A month's for the whole area; None without `totals`. Only costs that were given count."""
        totals = cast(Reply, self)["totals"]
        return float(totals["net_profit"]) if totals else None


def has_costs(result: Reply) -> bool:
    """Whether the cost of the equipment is known."""
    return _costs(result).are_known


def _costs(result: Reply) -> Costs:
    return Costs.model_construct(**result["inputs"].get("costs", {}))


def accounts(result: Reply, suffix: str = "") -> Reply:
    """For the whole area if that is known, and otherwise for a km²."""
    found: Reply = result[f"totals{suffix}"] or result[f"profit{suffix}"]
    return found


def is_net(result: Reply) -> bool:
    """Whether any cost is counted, so that net and gross profit must be told apart."""
    return has_costs(result) or bool(accounts(result)["fill_cost"])


def money_facts(result: Reply, money: Mapping[str, float]) -> FactRows:
    """In the unit of its `accounts`."""
    units, written = Units.of(result), amounts(money.values())
    unit = units.whole if result["totals"] else units.per_km2
    for label, amount in zip(money, written, strict=True):
        yield label, f"{amount.rjust(max(map(len, written)))} {unit}"


def operators_money(result: Reply) -> dict[str, float]:
    """Its profit, and below it the terms that add up to that."""
    profit = accounts(result)
    money = {
        "Operator's net profit" if is_net(result) else "Operator's profit": profit["net_profit"],
        "  rent": profit["rent"],
        "  backhaul saving": profit["backhaul_saving"],
    }
    if profit["fill_cost"]:
        money["  filling the caches"] = -profit["fill_cost"]
    if has_costs(result):
        money["  equipment"] = 0.0 - profit["equipment_cost"]
    return money


def profit_facts(result: Reply) -> FactRows:
    """Everyone's earnings."""
    profit, net, money = accounts(result), is_net(result), operators_money(result)
    if net:
        money["Operator's, before costs"] = profit["nsp"]
        money["Net, with no rent at all"] = profit["net_profit"] - profit["rent"]
    money["Retailers' profit"] = profit["retailers"]
    money["Total, before costs" if net else "Total profit"] = profit["total"]
    if (poisson := result.get("poisson")) and poisson["profit"]:
        money[f"{whose(net)}, on Poisson sites"] = poisson["totals"]["net_profit"]
    yield from money_facts(result, money)
    yield from payback_facts(result)


def whose(net: bool) -> str:
    return "Net" if net else "Operator's"


def percentile_money(result: Reply) -> dict[str, float]:
    profit = accounts(result)
    if is_net(result):
        return {"Net, 5th percentile": profit["net_p5"], "Net, 95th percentile": profit["net_p95"]}
    return {
        "Operator's, 5th percentile": profit["p5"],
        "Operator's, median": profit["p50"],
        "Operator's, 95th percentile": profit["p95"],
    }


def payback(totals: Reply) -> str:
    """In months, where the costs are known. Without a purchase there is nothing to pay back."""
    months = totals["payback_months"]
    return "never" if months is None else f"{max(months, 0.1):,.1f}" if months else "-"


def payback_facts(result: Reply) -> FactRows:
    if (totals := result["totals"]) and _costs(result).has_purchase:
        late = ", past its lifetime" * (totals["net_profit"] < 0)
        unit = f" months{late}" if totals["payback_months"] else ""
        yield (
            "Purchase is paid back in" if unit else "Purchase is paid back",
            payback(totals) + unit,
        )


def cost_remarks(result: Reply) -> Iterator[Remark]:
    if not has_costs(result):
        yield Remark(f"Profits are {BEFORE_COSTS}. {WHAT_COSTS_ARE}")
