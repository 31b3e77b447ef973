"""The first sheet: the net profit of the current terms, and what it rests on."""

from collections import Counter
from collections.abc import Iterator, Sequence

from app.schemas.questions.offers import Offers, UncertainProfit, UncertainTotals
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.costs import Costs
from app.schemas.scenario.scenario import Scenario
from app.services.replies.sheets.assumptions import Assumption, Basis
from app.services.replies.sheets.contents import Block, Figure, Paragraph, Row, Sheet
from app.services.replies.sheets.figures import PERCENT, TENTHS, WHOLE, money_format
from app.services.replies.sheets.lease import Lease
from app.services.scenario.business_notices import assumes_surcharge
from app.services.scenario.refills import has_hindsight


def summary_sheet(
    request: ReportRequest, offers: Offers, assumed: Sequence[Assumption], warnings: int
) -> Sheet:
    scenario, lease = request.scenario, Lease.of(request.scenario)
    money: UncertainTotals | UncertainProfit = offers["totals"] or offers["profit"]
    unit = money_unit(lease, offers)
    shown = money_format([money["expected"], money["equipment_cost"], money["net_profit"]])

    def row(label: str, amount: float) -> Row:
        return [label, Figure(amount + 0.0, shown), unit]

    costs, net = scenario.costs, money["net_profit"]
    doubts = [Paragraph(text, "alert") for text in _doubts(scenario, assumed, warnings)]
    headline = [row(f"Operator's expected {profit_name(costs)}", net)]
    parts = [
        row("Rent from the retailers", money["rent"]),
        row("Backhaul cost avoided", money["backhaul_saving"]),
        *[row("Cost of filling the caches", -money["fill_cost"])] * bool(money["fill_cost"]),
        *[row("Cost of the caches", -money["equipment_cost"])] * costs.are_known,
    ]
    meaning = "Rent is income; avoided backhaul cost is a saving."
    if costs.has_purchase:
        meaning += " The cost of the caches includes their purchase, spread over their lifetime."
    cases = [
        row("In a bad case (5th percentile)", money["net_p5"]),
        row("In a good case (95th percentile)", money["net_p95"]),
        row("With no rent at all", net - money["rent"]),
    ]
    covered = (
        "Nine times in ten the result lies between the bad and the good case. That range covers "
        "only the error in the forecast of demand, and no error in the surcharge, the costs or the "
        "videos' popularity. With no rent, the retailers use the same space and pay nothing."
    )
    blocks = [
        Block(None, (), headline, [Paragraph(_standing(offers)), *doubts], {0: "headline"}),
        Block("What it is made of", (), parts, [Paragraph(meaning)]),
        Block("What it could be instead", (), cases, [Paragraph(covered)]),
        Block("The caches", (), list(_facts(lease, costs, offers))),
    ]
    return Sheet("Summary", [46, 17, 30], blocks, request.title or "Offer sheet")


def profit_name(costs: Costs) -> str:
    return "net profit" if costs.are_known else "profit, before the cost of the caches"


def money_unit(lease: Lease, offers: Offers) -> str:
    return lease.money("per month" if offers["totals"] else "per km² per month")


def _standing(offers: Offers) -> str:
    rows = offers["retailers"]
    counts = Counter(
        row["status"] for row in rows if row["max_fraction"] or row["status"] != "open"
    )
    each = [f"{counts[its]:,} {its}" for its in ("agreed", "open", "declined") if counts[its]]
    return f"From the terms on the sheet Offers: {', '.join(each) or 'no retailer has an offer'}."


def _doubts(scenario: Scenario, assumed: Sequence[Assumption], warnings: int) -> Iterator[str]:
    def named(basis: Basis) -> str:
        return "; ".join(dict.fromkeys(its.name for its in assumed if its.basis is basis))

    if guesses := named(Basis.guess):
        yield f"It rests on guesses, which the sheet Assumptions marks: {guesses}."
    if defaults := named(Basis.paper):
        yield f"These figures were never given, and are the paper's defaults: {defaults}."
    if assumes_surcharge(scenario):
        yield (
            "What a hit earns a retailer, its surcharge, is assumed to equal the backhaul cost. "
            "The rent that retailers will pay is roughly in proportion to it."
        )
    if any(map(has_hindsight, scenario.lineups[0])):
        yield (
            "Popularity is taken with hindsight: the caches are assumed to know what will be "
            "watched. Real caches get fewer hits, so the profit is likely to be lower."
        )
    if warnings:
        yield f"The sheet Warnings has {warnings} warning{'s' * (warnings > 1)} about this answer."


def _facts(lease: Lease, costs: Costs, offers: Offers) -> Iterator[Row]:
    if totals := offers["totals"]:
        places = f"{lease.place}s"
        yield [f"{places.capitalize()} with a cache", Figure(totals["sites"], WHOLE), places]
        yield ["Service area", Figure(totals["area_km2"], "#,##0.00"), "km²"]
    yield ["Expected to be leased", Figure(offers["leased_fraction"], PERCENT), lease.of_all]
    yield ["Served from caches", Figure(offers["hit_probability"], PERCENT), "of requests"]
    if offers["byte_hit_probability"] is not None:
        yield ["Served from caches", Figure(offers["byte_hit_probability"], PERCENT), "of bytes"]
    if totals and costs.has_purchase:
        months = totals["payback_months"]
        shown = Figure("never" if months is None else months, TENTHS)
        yield ["The purchase pays back in", shown, None if months is None else "months"]
