"""The sheet of comparisons that back the offers up. None of them is the forecast."""

from collections.abc import Mapping
from typing import Any

from app.schemas.questions.assignments import Assignments
from app.schemas.questions.offers import Offers
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.costs import Costs
from app.services.replies.sheets.contents import Block, Figure, Paragraph, Row, Sheet
from app.services.replies.sheets.figures import PERCENT, WHOLE, money_format
from app.services.replies.sheets.lease import Lease
from app.services.replies.sheets.offers import Columns, by_retailer, column
from app.services.replies.sheets.summary import money_unit, profit_name


def evidence_sheet(request: ReportRequest, offers: Offers, sites: Assignments | None) -> Sheet:
    lease, costs = Lease.of(request.scenario), request.scenario.costs
    purpose = "These comparisons test the offers. The figure to plan with is on the sheet Summary."
    blocks = [Block(paragraphs=[Paragraph(purpose, "prose")]), _at_equilibrium(request, offers)]
    if sites:
        blocks += [_at_the_caps(lease, costs, sites), _listed(sites)]
    return Sheet("Evidence", [40, 16, 16, 23, 16], blocks, "Evidence")


def _at_equilibrium(request: ReportRequest, offers: Offers) -> Block:
    both: list[Mapping[str, Any]] = [
        offers["totals"] or offers["profit"],
        offers["totals_at_equilibrium_prices"] or offers["profit_at_equilibrium_prices"],
    ]
    shown = money_format([both[0]["expected"], both[0]["equipment_cost"]])
    unit = money_unit(Lease.of(request.scenario), offers)
    fields = {
        f"Operator's expected {profit_name(request.scenario.costs)}": "net_profit",
        "In a bad case (5th percentile)": "net_p5",
        "In a good case (95th percentile)": "net_p95",
        "Rent from the retailers": "rent",
        "Retailers' expected gain, after rent": "retailers",
    }
    rows: list[Row] = [
        [label, *(Figure(its[field], shown) for its in both), unit]
        for label, field in fields.items()
    ]
    ignored = " They take no account of what is agreed or declined." * bool(request.agreed)
    notes = [
        "The equilibrium's prices would be best if demand were known exactly. Here they meet the "
        f"same uncertain demand as the offers.{ignored}",
        f"No other offers{' that hold the agreed terms' * bool(request.agreed)} could earn more by "
        f"over {offers['certificate']['leader_gap']:.3%} of the rent and the saving.",
    ]
    header = ["", "These terms", "Equilibrium prices", "Unit"]
    return Block("Against the equilibrium's prices", header, rows, [*map(Paragraph, notes)])


def _at_the_caps(lease: Lease, costs: Costs, sites: Assignments) -> Block:
    totals, unit = sites["totals"], lease.money()
    shown = money_format([totals["nsp"], totals["equipment_cost"]])
    net, savings = (
        totals["net_profit"],
        (totals["backhaul_saving"], totals["random_backhaul_saving"]),
    )
    hits = sites["hit_probability"], sites["random_hit_probability"]
    nets = [net, net - savings[0] + savings[1]]
    rows: list[Row] = [
        [f"Operator's {profit_name(costs)}", *column(nets, shown), unit],
        ["Rent from the retailers", *column([totals["rent"]] * 2, shown), unit],
        ["Backhaul cost avoided", *column(savings, shown), unit],
        ["Served from caches", *column(hits, PERCENT), "of requests"],
    ]
    note = (
        "A retailer may take less, and the offers assume that it gets a random sample of the "
        "sites. The list on the sheet Sites comes from a search for a better one."
    )
    header = ["", "The listed sites", "Random sites", "Unit"]
    return Block("If every retailer took its whole cap", header, rows, [Paragraph(note)])


def _listed(sites: Assignments) -> Block:
    rows = [row for row in sites["retailers"] if row["sites"]]
    columns: Columns = {
        "Sites": column((row["sites"] for row in rows), WHOLE),
        "Sites outside the area (not billed)": column(
            (row["sites_outside_area"] or None for row in rows), WHOLE
        ),
        "Requests served from caches": column((row["hit_probability"] for row in rows), PERCENT),
        "The same with random sites": column((r["random_hit_probability"] for r in rows), PERCENT),
    }
    return by_retailer("Each retailer with its whole list", (row["name"] for row in rows), columns)
