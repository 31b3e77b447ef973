"""The storage plan."""

from app import core
from app.schemas.common import Notice
from app.schemas.storage_plan import StoragePlan, StoragePlanRequest, StoragePoint
from app.services import notices, workload
from app.services.context import Context
from app.services.reply_inputs import inputs
from app.services.resolve import Resolved, resolve
from app.services.tables import Table, table_of


def storage_plan(ctx: Context, request: StoragePlanRequest) -> StoragePlan:
    scenario = request.scenario
    resolved = resolve(ctx, scenario, "/scenario")
    videos = resolved.popularity.videos
    workload.require_affordable(
        workload.storage_plan_seconds(scenario, videos),
        "/scenario",
        "Use fewer retailers or fewer videos.",
    )

    def plan_for(case: Resolved) -> core.StoragePlan:
        return core.plan_storage(case.market, videos, request.cost_per_slot, scenario.scheme)

    plan = plan_for(resolved)
    poisson = plan_for(resolved.as_poisson()) if resolved.network.layout else None
    smallest = scenario.cache.model_copy(update={"size": 1.0})
    warnings = resolved.network.warnings + notices.about_cache(smallest, scenario.catalogue, videos)
    warnings += notices.about_gap(plan.leader_gap)
    if plan.best == 0:
        warnings.append(
            Notice("no_storage_pays", "At this cost no cache earns more than it costs.")
        )
    return {
        "best": _point(plan, plan.best),
        "curve": [_point(plan, index) for index in range(plan.sizes.size)],
        "exhaustive": plan.exhaustive,
        "layout": resolved.network.layout_used,
        "poisson": _point(poisson, poisson.best) if poisson else None,
        "inputs": inputs(scenario),
        "warnings": warnings,
    }


def storage_table(result: StoragePlan) -> Table:
    return table_of(StoragePoint.__annotations__, result["curve"])


def _point(plan: core.StoragePlan, index: int) -> StoragePoint:
    profit, cost = float(plan.profits[index]), float(plan.costs[index])
    return {
        "cache_size": int(plan.sizes[index]),
        "nsp_profit": profit,
        "storage_cost": cost,
        "net_profit": profit - cost,
    }
