"""The storage plan."""

import math
from collections.abc import Mapping
from typing import NamedTuple, cast

from app import core, limits
from app.codes import Warn
from app.errors import TooMuchWorkError
from app.schemas.common import Notice
from app.schemas.questions.storage_plan import (
    CurrentStorage,
    Earnings,
    StoragePlan,
    StoragePlanRequest,
    StoragePoint,
)
from app.services.context import Context
from app.services.questions.question import Question
from app.services.replies.inputs import inputs
from app.services.replies.stated_turnover import about_turnover
from app.services.replies.tables import Table
from app.services.scenario import notices, workload
from app.services.scenario.resolve import Resolved, resolve

_MONEY = "nsp_profit", "storage_cost", "net_profit"
_LATER = "fill_cost", "equipment_cost"
_FEWEST_STEPS = 1000
_ROUNDING = 1e-12


class _Grid(NamedTuple):
    """The sizes to choose from: the multiples of `step`, in videos or GB, up to `steps` of them."""

    step: float
    steps: int
    slots: float
    """A step in videos of mean size, for the largest retailer."""


def storage_plan(ctx: Context, request: StoragePlanRequest) -> StoragePlan:
    scenario, cost, in_gb = request.scenario, request.cost, request.in_gb
    has_size = in_gb == (scenario.cache.size_gb is not None)
    if not has_size:
        cache = scenario.cache.model_copy(update={"size": None, "size_gb": 1.0})
        scenario = scenario.changed(cache=cache)
    resolved = resolve(ctx, scenario)
    grid = _grid(resolved)
    _require_affordable(resolved, grid)

    def plan_for(case: Resolved) -> core.StoragePlan:
        def market_for(steps: int) -> core.Market:
            return case.market(steps * grid.step)

        scheme, fixed = scenario.scheme, scenario.costs.monthly_per_cache
        return core.plan_storage(
            market_for, grid.steps, cost * grid.step, scheme, grid.slots, fixed
        )

    def point(plan: core.StoragePlan, index: int) -> StoragePoint:
        steps, profit = int(plan.sizes[index]), float(plan.profits[index])
        unfilled = _earnings(resolved, request, steps * grid.step, profit, 0.0)
        fill = float(plan.costs[index]) - unfilled["equipment_cost"]
        fill = fill if fill > _ROUNDING * plan.costs[index] else 0.0
        return {
            "cache_size": math.floor(steps * grid.slots * (1 + 1e-12)),
            "cache_size_gb": float(f"{steps * grid.step:.12g}") if in_gb else None,
            **_earnings(resolved, request, steps * grid.step, profit, fill),
        }

    plan = plan_for(resolved)
    twin = resolved.as_poisson()
    poisson = twin and plan_for(twin)
    echoed = inputs(scenario)
    if not has_size:
        del echoed["cache"]["size_gb"]
    warnings = _warnings(resolved, grid, plan)
    if plan.best and any(its.refilled and its.catalogue.turnover for its in resolved.videos):
        size = float(plan.sizes[plan.best]) * grid.step
        best = resolved._replace(cachings=[its._replace(size=size) for its in resolved.cachings])
        warnings += about_turnover(
            best, core.solve(best.market(), scenario.scheme).outcome.fractions
        )
    return {
        "lease": scenario.lease,
        "currency": scenario.economics.currency,
        "area_km2": resolved.network.area_km2,
        "best": point(plan, plan.best),
        "current": _current(resolved, request) if has_size else None,
        "curve": [point(plan, index) for index in range(plan.sizes.size)],
        "exhaustive": plan.exhaustive,
        "step_gb": grid.step if in_gb else None,
        "layout": resolved.network.layout_used,
        "derived": resolved.derived,
        "poisson": point(poisson, poisson.best) if poisson else None,
        "inputs": echoed,
        "warnings": warnings,
    }


def storage_table(result: StoragePlan) -> Table:
    def row(point: StoragePoint) -> list[object]:
        whole: Mapping[str, object] = point["totals"] or {}
        columns = map(point.get, ("cache_size", *_MONEY, "cache_size_gb"))
        later = [*map(point.get, _LATER), *map(whole.get, (*_LATER, "payback_months"))]
        return [*columns, *map(whole.get, _MONEY), result["currency"], *later]

    totals = (f"totals_{name}" for name in _MONEY)
    header = ["cache_size", *_MONEY, "cache_size_gb", *totals, "currency", *_LATER]
    header += [f"totals_{name}" for name in (*_LATER, "payback_months")]
    return Table(header, map(row, result["curve"]))


def _grid(resolved: Resolved) -> _Grid:
    """Up to the size that holds everything: whole videos, or a power of ten near 1 GB."""
    rooms = [caching.catalogue_room for caching in resolved.cachings]
    places, present = resolved.caching_of, resolved.shares.ranking.tolist()
    needs = [rooms[places[retailer]] for retailer in present]
    # Retailers that share a cache each keep their own copies in it.
    most = min(sum(needs) if resolved.scenario.lease == "storage" else max(needs), 1e9)
    top = resolved.caching(present[0])
    if not top.in_gb:
        return _Grid(1.0, round(most), 1.0)
    finest = math.ceil(math.log10(max(needs) / limits.MAX_VIDEOS))
    step = 10.0 ** max(min(math.floor(math.log10(min(needs) / _FEWEST_STEPS)), 0), finest)
    return _Grid(step, math.ceil(most / step * (1 - 1e-12)), top._replace(size=step).slots)


def _require_affordable(resolved: Resolved, grid: _Grid) -> None:
    scenario = resolved.scenario
    if scenario.lease == "storage" and scenario.retailer_count > limits.MAX_GENERAL_RETAILERS:
        raise TooMuchWorkError(
            f"Under a lease of storage, a plan allows {limits.MAX_GENERAL_RETAILERS:,} retailers.",
            pointer="/retailers",
        )
    # A search prices about 120 sizes; the paper's case prices them all at once.
    videos = {its.catalogue.id or "": its.popularity.videos for its in resolved.videos}
    seconds = workload.solve_seconds(scenario, videos)
    if not scenario.is_paper_case:
        seconds *= min(grid.steps, 120)
    elif scenario.lease == "storage":
        seconds = 120 * (1e-2 + 3e-5 * scenario.retailer_count)
    workload.require_affordable(seconds, "/scenario", "Use fewer retailers, catalogues or videos.")


def _earnings(
    resolved: Resolved, request: StoragePlanRequest, size: float, profit: float, fill: float
) -> Earnings:
    """`size` is in the plan's unit, and the money per km²."""
    costs, network = resolved.scenario.costs, resolved.network
    caches, area = network.cache_density * (size > 0), network.area_km2
    storage = request.cost * size * caches
    equipment = storage + costs.monthly_per_cache * caches
    net = profit - fill - equipment
    money = {
        "nsp_profit": profit,
        "storage_cost": storage,
        "fill_cost": fill,
        "equipment_cost": equipment,
        "net_profit": net,
    }
    if area is None:
        return cast(Earnings, money | {"totals": None})
    is_replaced = request.cost_per_gb is not None and bool(costs.purchase_per_tb)
    payback = None if is_replaced or not size else costs.payback_months(size, net / caches)
    whole = {name: value * area for name, value in money.items()}
    return cast(Earnings, money | {"totals": whole | {"payback_months": payback}})


def _current(resolved: Resolved, request: StoragePlanRequest) -> CurrentStorage:
    caching, market = resolved.caching(resolved.shares.top), resolved.market()
    outcome = core.solve(market, resolved.scenario.scheme).outcome
    fill = market.fill_cost(outcome.fractions)
    return {
        "cache_size": caching.slots,
        "cache_size_gb": resolved.scenario.cache.size_gb,
        **_earnings(resolved, request, caching.size, outcome.profit.nsp, fill),
    }


def _warnings(resolved: Resolved, grid: _Grid, plan: core.StoragePlan) -> list[Notice]:
    """Those of the scenario that do not depend on its own size of cache, and the plan's."""
    smallest = [caching._replace(size=grid.step) for caching in resolved.cachings]
    found = resolved._replace(cachings=smallest).warnings() + notices.about_gap(plan.leader_gap)
    found = [notice for notice in found if not notice.code.startswith("cache_")]
    if plan.best == 0:
        message = (
            "At this cost no cache earns more than it costs, so it is best to buy none. Check the "
            "cost and its unit; `POST /rollout` tells whether fewer sites or hubs would pay."
        )
        found.append(Notice(Warn.no_storage_pays, message))
    return found


STORAGE_PLAN = Question(
    StoragePlanRequest, StoragePlan, storage_plan, lambda _: math.inf, storage_table
)
