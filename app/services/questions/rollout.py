"""Whether to build caches, where, and how large."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, cast

from app import core
from app.codes import Warn
from app.schemas.common import Notice
from app.schemas.questions.accounts import Totals
from app.schemas.questions.rollout import (
    USUAL_SIZES_GB,
    RankedSite,
    Rollout,
    RolloutOption,
    RolloutRequest,
)
from app.schemas.scenario.caching import Hubs
from app.schemas.scenario.costs import EQUIPMENT
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.questions.question import Question
from app.services.questions.rollout_sites import SiteSearch, search_seconds
from app.services.replies.accounts import equipment_cost, summary
from app.services.replies.inputs import inputs, whole_scenario
from app.services.replies.stated_turnover import about_turnover
from app.services.replies.tables import GEOJSON, Table, points_of, table_of
from app.services.scenario import notices, workload
from app.services.scenario.network import curves_seconds
from app.services.scenario.resolve import Resolved, resolve, upload_lengths

Name = Literal["every_site", "best_sites", "hubs"]

# The share of a rollout's time that choosing the sites takes.
_SEARCH = 0.7


class _Priced(NamedTuple):
    """One way to build, priced as `POST /equilibrium` prices it."""

    resolved: Resolved
    market: core.Market
    result: core.Equilibrium

    @property
    def net_profit(self) -> float:
        return self.market.after_fill(self.result.outcome) - equipment_cost(self.resolved)


def rollout(ctx: Context, request: RolloutRequest) -> Rollout:
    _require_affordable(ctx, request)
    scenario, (sizes, hub_sizes) = request.scenario, _sizes(request)
    searched = _SEARCH if scenario.network.layout_id else 0.0
    rest = (1 - searched) / 3

    def part(start: float, length: float) -> Callable[[float], None]:
        return lambda done: ctx.progress(start + length * done)

    every = _best_of(ctx, [_built(scenario, size) for size in sizes], part(0, rest))
    priced: dict[Name, _Priced] = {"every_site": every}
    search, chosen = None, None
    if searched:
        search = SiteSearch(every.resolved, sizes, part(rest, searched))
        sets = [_built(scenario, size, sites=search.labels(size)) for size in sizes]
        if search.is_approximate:
            # Under the scenario's rule, the chosen sets may all do worse than every site.
            sets.append(_built(scenario, _size_of(every), sites=search.labels()))
        some = _best_of(ctx, sets, part(rest + searched, rest), every.resolved)
        priced["best_sites"], chosen = some, some if some.net_profit > 0 else None
    if hubs := request.hubs:
        with_costs = scenario.changed(costs=hubs.costs or scenario.costs)
        places = Hubs(count=hubs.count, saving_share=hubs.saving_share)
        sets = [_built(with_costs, size, hubs=places) for size in hub_sizes]
        priced["hubs"] = _best_of(ctx, sets, part(1 - rest, rest), every.resolved)

    options = {name: _option(its) for name, its in priced.items()}
    if search and not chosen:
        options["best_sites"] = _nothing(options["best_sites"])
    best = max(priced, key=lambda name: priced[name].net_profit)
    if best == "best_sites" and priced[best].resolved.network.is_at_every_site:
        best = "every_site"
    pays = priced[best].net_profit > 0
    resolved, _, result = priced[best] if pays else every
    warnings = resolved.warnings() + about_turnover(resolved, result.outcome.fractions)
    warnings += notices.about_gap(max(its.result.certificate.leader_gap for its in priced.values()))
    warnings += _about_sizes(priced, best if pays else None, sizes, hub_sizes)
    warnings += [its for its in search.warnings if its not in warnings] if search else []
    warnings += _about_costs(request)
    ctx.progress(1.0)
    return {
        "best": best if pays else "none",
        "options": {
            "every_site": options["every_site"],
            "best_sites": options.get("best_sites"),
            "hubs": options.get("hubs"),
        },
        "currency": scenario.economics.currency,
        "approximate": bool(search and search.is_approximate),
        "sites": search.ranked(chosen and chosen.resolved) if search else [],
        "curve": search.curve() if search else [],
        "layout": every.resolved.network.layout_used,
        "derived": every.resolved.derived,
        "inputs": inputs(scenario),
        "warnings": warnings,
    }


def _sizes(request: RolloutRequest) -> tuple[list[float], list[float]]:
    """Those for a site and those for a hub, smallest first."""
    sizes, hubs = sorted(set(request.disk_sizes_gb or USUAL_SIZES_GB)), request.hubs
    return sizes, sorted(set(hubs.disk_sizes_gb or sizes)) if hubs else []


def _built(scenario: Scenario, size_gb: float, **places: Any) -> Scenario:
    fields = {"size": None, "size_gb": size_gb, "sites": None, "hubs": None} | places
    return scenario.changed(cache=scenario.cache.model_copy(update=fields))


def _best_of(
    ctx: Context,
    scenarios: Sequence[Scenario],
    report: Callable[[float], None],
    like: Resolved | None = None,
) -> _Priced:
    """The first of those that net most."""
    best = None
    for done, scenario in enumerate(scenarios, start=1):
        like = resolve(ctx, scenario, like)
        market = like.market()
        priced = _Priced(like, market, core.solve(market, scenario.scheme))
        best = priced if best is None or priced.net_profit > best.net_profit else best
        report(done / len(scenarios))
    assert best is not None
    return best


def _size_of(priced: _Priced) -> float:
    return priced.resolved.scenario.cache.size_gb or 0.0


def _option(priced: _Priced) -> RolloutOption:
    resolved, market, result = priced
    totals = summary(resolved, market, result.outcome)["totals"]
    assert totals is not None
    return {
        "size_gb": _size_of(priced),
        "caches": totals["sites"],
        "totals": totals,
        "scenario": whole_scenario(resolved.scenario),
    }


def _nothing(like: RolloutOption) -> RolloutOption:
    kept = {"area_km2": like["totals"]["area_km2"], "payback_months": None}
    totals = cast(Totals, dict.fromkeys(like["totals"], 0.0) | kept)
    return {"size_gb": None, "caches": 0, "totals": totals, "scenario": None}


def _about_sizes(
    priced: dict[Name, _Priced], best: Name | None, sizes: list[float], hub_sizes: list[float]
) -> list[Notice]:
    """An option that loses, or is second, at its largest disk may win with a larger one."""
    doubts = []
    for name, its in priced.items():
        place, compared = ("hubs", hub_sizes) if name == "hubs" else ("sites", sizes)
        size, is_full = _size_of(its), its.result.outcome.leased_fraction > 0.99
        if len(compared) > 1 and size == compared[-1] and is_full:
            doubts.append((place, size, "largest", "larger"))
        elif len(compared) > 1 and size == compared[0] and name == best:
            doubts.append((place, size, "smallest", "smaller"))
    message = " ".join(
        f"At {place}, the best disk, of {size:,.10g} GB, is the {end} that was compared: a {other} "
        "one may net more."
        for place, size, end, other in dict.fromkeys(doubts)
    )
    return [Notice(Warn.size_at_limit, f"{message} Add it to the disk sizes.")] if doubts else []


def _about_costs(request: RolloutRequest) -> list[Notice]:
    scenario, found = request.scenario, []
    if scenario.cache.hubs:
        message = (
            "The scenario has its caches at hubs, and its costs were used for a cache at a site "
            "too. If they are a hub's, set `costs.per_cache` and the others back to a site's."
        )
        found.append(Notice(Warn.costs_of_hubs, message))
    own = request.hubs and request.hubs.costs
    free = [
        f"`{name}`"
        for name in EQUIPMENT
        if own and getattr(scenario.costs, name) and getattr(own, name) is None
    ]
    if free:
        message = (
            f"The hubs' own costs leave out {' and '.join(free)}, which the sites pay and the hubs "
            "then do not. State each for the hubs too, even if it is 0."
        )
        found.append(Notice(Warn.hub_costs_partial, message))
    return found


def _require_affordable(ctx: Context, request: RolloutRequest) -> None:
    sizes, hub_sizes = _sizes(request)
    scenario = _built(request.scenario, sizes[-1])
    uploaded = upload_lengths(ctx, scenario)
    solve, curve = (
        workload.solve_seconds(scenario, uploaded),
        curves_seconds(ctx, [scenario.network]),
    )
    seconds = curve + solve * (len(sizes) + len(hub_sizes))
    if scenario.network.layout_id is not None:
        # Each size has a set of sites of its own, and so a curve.
        seconds += len(sizes) * curve + search_seconds(ctx, scenario, len(sizes))
    advice = "Give fewer `disk_sizes_gb`, or use fewer retailers, catalogues or videos."
    workload.require_affordable(seconds, "/disk_sizes_gb", advice)


def _table(result: Rollout) -> Table:
    return table_of(RankedSite.__annotations__, result["sites"])


ROLLOUT = Question(
    RolloutRequest,
    Rollout,
    rollout,
    lambda _: math.inf,
    _table,
    {GEOJSON: lambda result: points_of(result["sites"])},
    _require_affordable,
)
