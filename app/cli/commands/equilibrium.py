"""cellmarket equilibrium, also called price."""

from collections.abc import Iterator

from app.cli import views
from app.cli.columns import Column, facts, percent, remark, rounded_down, table
from app.cli.work import Answer, Work
from app.schemas.questions.equilibrium import Equilibrium


def equilibrium(work: Work) -> Answer:
    """Find what to charge each retailer, and what everyone earns."""
    from app.services.questions import equilibrium as service
    from app.services.replies.accounts import retailers_table

    result = service.equilibrium(work.ctx, work.scenario)
    return Answer(result, retailers_table(result), _lines(result))


def _lines(result: Equilibrium) -> Iterator[str]:
    yield views.heading(result)
    yield from table(views.terms_columns(result))
    if out := [row for row in result["retailers"] if row["share"] and not row["participates"]]:
        reserves = rounded_down([row["reserve_price"] for row in out])
        columns = [
            views.names(out, "Priced out"),
            Column("Would rent below", views.Units.of(result).price, reserves),
        ]
        if result["selection"]:
            videos = result["largest_catalogue"]["videos"]
            sizes = [_entry_size(row["storage_threshold"], videos) for row in out]
            columns.append(Column("Enters at", "videos/site", sizes))
        yield from table(columns)
    yield from facts(_facts(result))
    yield from remark(
        "Prices are rounded up, since lower ones can draw demand for more sites than exist. "
        "--csv and --json give every digit."
    )


def _entry_size(threshold: float | None, videos: int) -> str:
    """A retailer rents once the cache is larger than its threshold."""
    return "never" if threshold is None or threshold >= videos else f"{int(threshold) + 1:,}"


def _facts(result: Equilibrium) -> views.Facts:
    yield from views.profit_facts(result)
    if poisson := result["poisson"]:
        demand = percent(poisson["demand_on_layout"])
        yield "Demand at Poisson prices", f"{demand} of the {result['lease']}"
    yield from views.market_facts(result)
    yield from views.radio_facts(result["derived"])
    yield "Gap to the proven bound", f"{result['certificate']['leader_gap']:z.1e}"
    yield "Largest regret of a retailer", f"{result['certificate']['follower_regret']:z.1e}"
