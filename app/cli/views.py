"""Each result as lines for people to read."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

from app.cli.columns import Column, amounts, bounds, facts, percent, remark, table
from app.schemas.coverage import Coverage
from app.schemas.equilibrium import Equilibrium
from app.schemas.simulations import SimulationRequest, SimulationResult
from app.schemas.storage_plan import StoragePlan
from app.schemas.sweep import Sweep

_PRICE = "/site/month"
_MONEY = "/km²/month"
_STORAGE_ROWS = 10
_MOST_SITES_LOST = 1e-3

Rows = Sequence[Mapping[str, Any]]


def equilibrium(result: Equilibrium, videos: int) -> Iterator[str]:
    rows, cache = result["retailers"], result["inputs"]["cache"]
    yield f"Scheme {result['scheme']}; {_caches(cache['size'], cache['placement'])}"
    names = Column("Retailer", "", [row["name"] for row in rows], is_text=True)
    yield from table(
        [
            names,
            _percents("Share", rows, "share"),
            Column("Price", _PRICE, _prices(rows)),
            _percents("Sites", rows, "fraction", "rented"),
            _percents("Hits", rows, "hit_probability"),
            _amounts("Rent", _MONEY, rows, "rent"),
            _amounts("Its profit", _MONEY, rows, "profit"),
        ]
    )
    if out := [row for row in rows if row["share"] and not row["participates"]]:
        reserves = bounds((row["reserve_price"] for row in out), ROUND_FLOOR)
        columns = [
            Column("Priced out", "", [row["name"] for row in out], is_text=True),
            Column("Would rent below", _PRICE, reserves),
        ]
        if result["selection"]:
            sizes = [_entry_size(row["storage_threshold"], videos) for row in out]
            columns.append(Column("Enters at", "videos/site", sizes))
        yield from table(columns)
    yield from facts(_totals(result))
    yield from remark(
        "Prices are rounded up, since lower ones can draw demand for more sites than exist. "
        "--csv and --json give every digit."
    )


def _prices(rows: Rows) -> list[str]:
    """Demand falls to nothing at the reserve price, so the nearer that is, the more digits."""
    sites_per_price = sum(
        row["fraction"] / max(row["reserve_price"] - row["price"], math.ulp(row["price"]))
        for row in rows
        if row["participates"]
    )
    step = _MOST_SITES_LOST / sites_per_price if sites_per_price else math.inf
    return bounds((row["price"] for row in rows), ROUND_CEILING, step)


def _entry_size(threshold: float | None, videos: int) -> str:
    """A retailer rents once the cache is larger than its threshold."""
    return "never" if threshold is None or threshold >= videos else f"{int(threshold) + 1:,}"


def _totals(result: Equilibrium) -> Iterator[tuple[str, str]]:
    profit, certificate = result["profit"], result["certificate"]
    money = {
        "Operator's profit": profit["nsp"],
        "  rent": profit["rent"],
        "  backhaul saving": profit["backhaul_saving"],
        "Retailers' profit": profit["retailers"],
        "Total profit": profit["total"],
    }
    if poisson := result["poisson"]:
        money["Operator's, on Poisson sites"] = poisson["profit"]["nsp"]
    written = amounts(money.values())
    for label, amount in zip(money, written, strict=True):
        yield label, f"{amount.rjust(max(map(len, written)))} {_MONEY}"
    if poisson:
        yield "Demand at Poisson prices", f"{percent(poisson['demand_on_layout'])} of the sites"
    yield "Retailers that rent", f"{result['participants']:,} of {len(result['retailers']):,}"
    yield "Sites leased", percent(result["leased_fraction"])
    yield "Requests served from caches", percent(result["hit_probability"])
    yield "Gap to the proven bound", f"{certificate['leader_gap']:z.1e}"
    yield "Largest regret of a retailer", f"{certificate['follower_regret']:z.1e}"


def coverage(result: Coverage) -> Iterator[str]:
    inputs = result["inputs"]
    caches = _caches(inputs["cache_size"], inputs["placement"])
    yield f"{percent(inputs['fraction'])} of the sites rented; {caches}"
    rows = [("Hit probability", f"{result['hit_probability']:.6g}")]
    if result["poisson"]:
        rows.append(("  on Poisson sites", f"{result['poisson']['hit_probability']:.6g}"))
    if result["layout"]:
        rows.append(("  numerical error", f"{result['layout']['numerical_error']:.1e}"))
    for name, value in zip(("A", "C", "theta"), result["constants"].values(), strict=True):
        rows.append((f"Theorem 1's {name}", f"{value:.6g}"))
    yield from facts(rows)


def sweep(result: Sweep) -> Iterator[str]:
    rows = result["rows"]
    profits = [row["profit"] for row in rows]
    yield f"The optimum as {result['parameter']} varies"
    columns = [
        _exact("Value", "", rows, "value"),
        Column("Scheme", "", [row["scheme"] for row in rows], is_text=True),
        _exact("Retailers", "renting", rows, "participants"),
        _percents("Sites", rows, "leased_fraction", "leased"),
        _percents("Hits", rows, "hit_probability"),
        _amounts("Operator's profit", _MONEY, profits, "nsp"),
        _amounts("Total profit", _MONEY, profits, "total"),
    ]
    if poisson := [row["poisson"]["profit"] for row in rows if row["poisson"]]:
        columns.append(_amounts("Operator's, Poisson", _MONEY, poisson, "nsp"))
    yield from table(columns, keys=2)


def storage_plan(result: StoragePlan) -> Iterator[str]:
    """The best size, among a few others spread along the curve."""
    best, curve = result["best"], result["curve"]
    yield f"The best cache holds {best['cache_size']:,} videos"
    shown = {best["cache_size"]: best}
    for step in range(_STORAGE_ROWS + 1):
        wanted = curve[-1]["cache_size"] * step / _STORAGE_ROWS
        _, index = min((abs(point["cache_size"] - wanted), at) for at, point in enumerate(curve))
        shown.setdefault(curve[index]["cache_size"], curve[index])
    rows = [shown[size] for size in sorted(shown)]
    yield from table(
        [
            _exact("Cache", "videos", rows, "cache_size"),
            _amounts("Operator's profit", _MONEY, rows, "nsp_profit"),
            _amounts("Storage cost", _MONEY, rows, "storage_cost"),
            _amounts("Net profit", _MONEY, rows, "net_profit"),
            Column("", "", ["best" if row is best else "" for row in rows], is_text=True),
        ]
    )


def simulation(request: SimulationRequest, result: SimulationResult) -> Iterator[str]:
    points = result["points"]
    yield f"Hit probability from {result['trials']:,} trials with --seed {request.seed}"
    rule = f"Association {request.association}"
    yield f"{rule}; {request.estimator} estimator; {request.placement} placement"
    yield from table(
        [
            _exact("Cache", "videos", points, "cache_size"),
            _exact("Fraction", "rented", points, "fraction"),
            _amounts("Estimate", "", points, "estimate"),
            _amounts("95% interval", "from", points, "ci_low"),
            _amounts("95% interval", "to", points, "ci_high"),
            _amounts("Analytic", "", points, "analytic"),
        ],
        keys=2,
    )


def _caches(size: float, placement: str) -> str:
    return f"caches of {size:,.10g} video{'' if size == 1 else 's'}, {placement} placement"


def _amounts(title: str, unit: str, rows: Rows, field: str) -> Column:
    return Column(title, unit, amounts(row[field] for row in rows))


def _exact(title: str, unit: str, rows: Rows, field: str) -> Column:
    return Column(title, unit, [f"{row[field]:,.12g}" for row in rows])


def _percents(title: str, rows: Rows, field: str, unit: str = "") -> Column:
    return Column(title, unit, [percent(row[field]) for row in rows])
