"""The sheet of each retailer's terms, what to expect of them, and the room to negotiate."""

from collections.abc import Iterable, Sequence

from app.schemas.questions.offers import Offers, RetailerOffer
from app.schemas.scenario.costs import GB_PER_TB
from app.services.replies.sheets.contents import Block, Cell, Figure, Paragraph, Sheet
from app.services.replies.sheets.figures import (
    PERCENT,
    TENTHS,
    WHOLE,
    cap_figures,
    money_format,
    price_figures,
)
from app.services.replies.sheets.lease import Lease
from app.services.scenario.notices import some

Rows = Sequence[RetailerOffer]
Columns = dict[str, Sequence[Cell]]


def offers_sheet(lease: Lease, offers: Offers) -> Sheet:
    rows = [row for row in offers["retailers"] if row["share"] or row["status"] == "agreed"]
    shown = {row["name"] for row in rows}
    absent = [row["name"] for row in offers["retailers"] if row["name"] not in shown]
    blocks = [_terms(lease, rows, absent)]
    if renting := [row for row in rows if row["max_fraction"]]:
        if "floor_price" in renting[0]:
            blocks.append(_negotiation(lease, renting, offers))
        blocks.append(_expected(lease, renting))
    return Sheet("Offers", [30, 19, 16, 19, 17, 18, 17, 20], blocks, "Offers")


def by_retailer(caption: str, names: Iterable[str], columns: Columns, *notes: str) -> Block:
    """Without the columns of which nothing is known."""
    known = {
        title: cells
        for title, cells in columns.items()
        if any((cell.value if isinstance(cell, Figure) else cell) is not None for cell in cells)
    }
    rows = list(zip(names, *known.values(), strict=True))
    return Block(caption, ["Retailer", *known], rows, [Paragraph(its) for its in notes if its])


def column(values: Iterable[float | None], format: str | None = None) -> list[Figure]:
    """Of money, unless it has another format."""
    listed = list(values)
    shown = format or money_format(listed)
    return [Figure(value, shown) for value in listed]


def _terms(lease: Lease, rows: Rows, absent: list[str]) -> Block:
    prices, caps = [lease.price(row["posted_price"]) for row in rows], [*map(lease.cap, rows)]
    columns: Columns = {
        f"Price ({lease.price_unit})": price_figures(prices, caps),
        f"Cap ({lease.counted})": cap_figures(caps, prices),
        f"Bill at the cap ({lease.money()})": column(row["max_monthly_bill"] for row in rows),
        "Status": [_status(row) for row in rows],
        f"Cap (share {lease.of_all})": column((row["max_fraction"] for row in rows), PERCENT),
    }
    if lease.is_whole:
        storage = (row["max_storage_gb"] and row["max_storage_gb"] / GB_PER_TB for row in rows)
        columns["Cap (TB)"] = cap_figures(list(storage))
        per_tb = lease.money("per TB per month")
        columns[f"Price ({per_tb})"] = column(row["price_per_tb"] for row in rows)
    elif lease.size_gb:
        each = (row["max_fraction"] * lease.size_gb for row in rows)
        columns[f"Cap at each {lease.place} (GB)"] = column(each)
        whole = price_figures([row["posted_price"] for row in rows])
        columns[f"The price for all of one cache ({lease.money()})"] = whole
    return by_retailer(
        "Terms",
        (row["name"] for row in rows),
        columns,
        f"No share of the demand, and so no offer: {some(absent)}." if absent else "",
        f"A retailer may rent any amount up to its cap, and pays the price for each {lease.priced}"
        " that it rents. Agreed terms are held; open offers are the best for the space left.",
    )


def _status(row: RetailerOffer) -> str:
    return "no offer" if row["status"] == "open" and not row["max_fraction"] else row["status"]


def _expected(lease: Lease, rows: Rows) -> Block:
    columns: Columns = {
        "Share of demand": column((row["share"] for row in rows), PERCENT),
        "Chance that it rents": column((row["chance_of_renting"] for row in rows), PERCENT),
        f"Rented ({lease.counted})": column(map(lease.rented, rows), TENTHS * lease.is_whole),
        f"Rented (share {lease.of_all})": column((r["expected_fraction"] for r in rows), PERCENT),
        "Requests served from caches": column((row["hit_probability"] for row in rows), PERCENT),
        f"Bill ({lease.money()})": column(row["monthly_bill"] for row in rows),
        f"Its gain after rent ({lease.money()})": column(row["expected_gain"] for row in rows),
    }
    is_over = lease.is_whole and any(
        (row["sites"] or 0) > (row["max_sites"] or 0) + 1e-6 for row in rows
    )
    rounding = (
        f"These averages are for caps before they were rounded to whole {lease.counted}, so some "
        "lie above the cap. No bill will exceed the bill at the cap."
    )
    names = (row["name"] for row in rows)
    return by_retailer("What to expect, on average", names, columns, rounding * is_over)


def _negotiation(lease: Lease, rows: Rows, offers: Offers) -> Block:
    prices = [lease.price(row["posted_price"]) for row in rows]
    floors = [lease.price(row["floor_price"]) for row in rows]
    caps, without = [*map(lease.cap, rows)], [row["net_profit_without"] for row in rows]
    net = offers["totals"]["net_profit"] if offers["totals"] else 0.0
    shown = money_format([net, *without])
    columns: Columns = {
        f"Price ({lease.price_unit})": price_figures(prices, caps),
        f"Floor price ({lease.price_unit})": [
            Figure("none", WHOLE) if its.value is None else its
            for its in price_figures(floors, caps)
        ],
        f"Our net profit without it ({lease.money()})": column(without, shown),
        f"What it adds to that ({lease.money()})": column(
            (None if its is None else net - its for its in without), shown
        ),
    }
    return by_retailer(
        "Room to negotiate",
        (row["name"] for row in rows),
        columns,
        "Below its floor price, with the same cap, we would net more by offering a retailer's "
        "space to the others. A floor of 0 means that even a free lease beats that, and “none” "
        "that no price does. Each line assumes that only this retailer's terms change.",
    )
