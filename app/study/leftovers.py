"""Warnings about what a change to a study leaves behind: costs, site values or agreed terms."""

from collections.abc import Iterable

from app.codes import Warn
from app.schemas.common import Notice
from app.schemas.scenario.scenario import Scenario
from app.services.uploads import datasets
from app.services.uploads.stored_layouts import LAYOUTS
from app.study.assembly import Json, member
from app.study.memory import MemoryContext

_COSTS_OF_HUBS = Notice(
    Warn.costs_of_hubs,
    "The caches were at hubs, and their costs now apply to the cache at each site. If they are a "
    "hub's, set `costs.per_cache` and the others to a site's.",
)
# By the option that names each one's column.
_SITE_VALUES = {
    "backhaul_cost": "backhaul costs",
    "traffic": "traffic",
    "height": "heights",
    "power": "powers",
    "azimuth": "azimuths",
}
# What a price and a cap refer to.
_GOODS = {
    "the size of a cache": [("cache", "size"), ("cache", "size_gb")],
    "the places of the caches": [("network", "layout_id"), ("cache", "sites"), ("cache", "hubs")],
    "the currency": [("economics", "currency")],
}


def follow_agreed(doubts: list[Notice], before: Json, after: Json, agreed: object) -> list[Notice]:
    """The doubts, with one that lasts as long as terms that were agreed for something else."""
    if not agreed:
        return [its for its in doubts if its.code != Warn.agreed_for_other_caches]
    changed = [
        words
        for words, fields in _GOODS.items()
        if any(member(before, *its) != member(after, *its) for its in fields)
    ]
    changed += ["the lease"] * (before.get("lease", "sites") != after.get("lease", "sites"))
    if not changed:
        return doubts
    message = (
        f"Since the terms were agreed, {_listed(changed)} changed. The same prices and caps are "
        "held, and now make another contract. Check them, or settle them anew with `agreed`."
    )
    return [*doubts, Notice(Warn.agreed_for_other_caches, message)]


def follow_costs(
    doubts: list[Notice], before: Json, after: Scenario, changed: Iterable[str]
) -> list[Notice]:
    """The doubts, with one that lasts until costs are set or the caches are at hubs again."""
    if after.cache.hubs or any(path.partition(".")[0] == "costs" for path in changed):
        return [its for its in doubts if its.code != Warn.costs_of_hubs]
    if member(before, "cache", "hubs") and after.costs.are_known:
        return [*doubts, _COSTS_OF_HUBS]
    return doubts


def follow_site_list(
    doubts: list[Notice], ctx: MemoryContext, before: Json, after: Scenario
) -> list[Notice]:
    """The doubts, with one that lasts as long as a list that has less than the one before."""
    old, new = member(before, "network", "layout_id"), after.network.layout_id
    if old == new:
        return doubts
    doubts = [its for its in doubts if its.code != Warn.site_values_dropped]
    kept = _columns(ctx, new)
    lost = [name for name in _columns(ctx, old) if name not in kept]
    if not (new and lost):
        return doubts
    message = (
        f"The site list before had {_listed(_SITE_VALUES[name] for name in lost)}, which the new "
        "one lacks. Such a column is read only if it is named, with "
        f"{_listed(f'`{name}`' for name in lost)}."
    )
    return [*doubts, Notice(Warn.site_values_dropped, message)]


def _columns(ctx: MemoryContext, id: object) -> list[str]:
    """None are known of an upload on a server."""
    if not isinstance(id, str) or id not in ctx.held[LAYOUTS.table]:
        return []
    columns = datasets.get(ctx, LAYOUTS, id).columns
    return [name for name in _SITE_VALUES if getattr(columns, name) is not None]


def _listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
