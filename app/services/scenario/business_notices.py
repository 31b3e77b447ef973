"""The warnings about a business case: its traffic, its costs and its result."""

import math

from app.codes import Warn
from app.core import StraightCurve
from app.schemas.common import Notice
from app.schemas.questions.accounts import Profit
from app.schemas.scenario.scenario import Scenario
from app.services.scenario.network import ResolvedNetwork
from app.wording import quoted

_MISMATCH = 2.0
_UNLIKELY_FILL = 10.0

NOBODY_PAYS = Notice(
    Warn.sites_unleased,
    "It is best to lease nothing: keeping rented space filled would cost more than it brings. "
    "Check `catalogue.turnover` and `costs.fill_per_gb`.",
)
_SURCHARGE_ASSUMED = Notice(
    Warn.surcharge_assumed,
    "A GB from a cache is assumed to earn a retailer as much as it saves you in backhaul, since "
    "no figure was given. The rent rests on that: if it earns a tenth as much, expect roughly a "
    "tenth of the rent. Set `economics.surcharge_per_gb` to your best estimate.",
)


def about_chosen_sites(network: ResolvedNetwork) -> list[Notice]:
    """For an answer that rests on which sites have a cache."""
    return _about_even_users(network) + _about_outside_sites(network)


def _about_outside_sites(network: ResolvedNetwork) -> list[Notice]:
    layout = network.layout
    if layout is None or network.network.handover_margin_db == 0 or layout.in_area.all():
        return []
    import shapely

    spacing_m = 1000 / math.sqrt(layout.site_density)
    outside = shapely.points(layout.sites[~layout.in_area])
    if not shapely.dwithin(shapely.Polygon(layout.area), outside, spacing_m).any():
        return []
    message = (
        "Sites just outside the service area serve some of its users. They count as having a "
        "cache, at no cost, only while every site inside has one, so any smaller set looks worse "
        "than it is. Compare sets at `handover_margin_db=0`, or upload with a wider `bbox`."
    )
    return [Notice(Warn.outside_sites_uncached, message)]


def _about_even_users(network: ResolvedNetwork) -> list[Notice]:
    if network.layout is None or network.ground.users.field is not None:
        return []
    message = (
        "Users are taken to be spread evenly, so the sites with the largest cells, in parks and on "
        "the outskirts, seem the busiest. That can turn a loss into a profit. Before you choose "
        "sites, give the site list a `traffic` column, or add a demand map."
    )
    return [Notice(Warn.even_users_assumed, message)]


def about_lease(scenario: Scenario, network: ResolvedNetwork) -> list[Notice]:
    if not isinstance(network.curve, StraightCurve) or scenario.retailer_count == 1:
        return []
    caches = "hub" if network.hubs else "site"
    if scenario.lease == "sites":
        message = (
            f"Each user is served by one cache, so a retailer gains as much from its last {caches} "
            f"as from its first, and the one that gains most is offered every free {caches}. "
            "With `lease=storage` the retailers share each cache, which usually earns more."
        )
    elif all(lineup.placement == "uniform" for lineup in scenario.lineups[0]):
        message = (
            "Each user is served by one cache, and it is filled blindly, so the retailer that "
            "gains most takes all the space that it can use. Set `placement=popularity`."
        )
    else:
        return []
    return [Notice(Warn.one_retailer_takes_all, message)]


def about_traffic(network: ResolvedNetwork, busy_hour_mbps: float | None) -> list[Notice]:
    setting = network.network
    if not (busy_hour_mbps and setting.bitrate_mbps):
        return []
    streams = setting.streams_per_site or 1.0
    carried = streams * setting.bitrate_mbps
    is_in_use = not network.hubs and setting.handover_margin_db != 0
    if not is_in_use or 1 / _MISMATCH <= carried / busy_hour_mbps <= _MISMATCH:
        return []
    message = (
        f"The radio is set up for {carried:,.1f} Mbit/s of video at a site, but your traffic comes "
        f"to {busy_hour_mbps:,.1f} Mbit/s in the busy hour, so the hits and the profit may be too "
        f"{'high' if carried < busy_hour_mbps else 'low'}. Check the users and their traffic, or "
        f"set `streams_per_site` to about {max(busy_hour_mbps / setting.bitrate_mbps, 1):,.0f}."
    )
    return [Notice(Warn.traffic_mismatch, message)]


def about_own_catalogues(scenario: Scenario) -> list[Notice]:
    """A retailer's catalogue takes nothing from the scenario's, and the defaults are hopeful."""
    usual = scenario.catalogue
    lacks: dict[str, str] = {}
    stated = {
        "turnover": usual.turnover,
        "cacheable_share": 1 - usual.value("cacheable_share"),
        "refresh_days": usual.refresh_days,
    }
    for retailer in scenario.own_terms:
        for name in filter(stated.get, stated) if (own := retailer.get("catalogue")) else ():
            if getattr(own, name) is None:
                lacks.setdefault(name, retailer["name"])
    message = " ".join(
        f"The scenario's `catalogue.{name}` does not apply to a retailer's own catalogue, such as "
        f"that of {quoted(owner)}."
        for name, owner in lacks.items()
    )
    message += " Unless it is stated there too, the net profit is too high."
    return [Notice(Warn.own_catalogue_differs, message)] if lacks else []


def assumes_surcharge(scenario: Scenario) -> bool:
    """Whether the backhaul cost stands in for the surcharge of any retailer with a share."""
    if scenario.economics.surcharge_per_gb or scenario.economics.surcharge:
        return False
    return not scenario.own_terms or any(
        its["share"] and not (its.get("surcharge_per_gb") or its.get("surcharge"))
        for its in scenario.own_terms
    )


def about_surcharge(scenario: Scenario) -> list[Notice]:
    is_assumed = scenario.economics.gb_per_user and assumes_surcharge(scenario)
    return [_SURCHARGE_ASSUMED] if is_assumed else []


def about_free_refills(scenario: Scenario) -> list[Notice]:
    for catalogue, _, owner in scenario.lineups[0]:
        if catalogue.refresh_days and catalogue.turnover is None:
            return [_free_refills(scenario, owner)]
    return []


def _free_refills(scenario: Scenario, owner: int | None) -> Notice:
    whose = "The catalogue"
    if owner is not None:
        whose = f"The catalogue of {quoted(scenario.own_terms[owner]['name'])}"
    message = (
        f"{whose} has `refresh_days` but no `turnover`, so its refills are taken to be free and "
        "the net profit is too high. At a quiet site they can carry more than the cache serves. "
        "`POST /backtest` measures the turnover."
    )
    if not (scenario.cache.size_gb and scenario.economics.per_gb):
        message += " Counting it needs `cache.size_gb` and money per GB."
    return Notice(Warn.turnover_missing, message)


def about_fill(scenario: Scenario) -> list[Notice]:
    if not (cost := scenario.costs.fill_per_gb):
        return []
    if all(lineup.catalogue.turnover is None for lineup in scenario.lineups[0]):
        message = (
            "No cost of filling is counted, so the net profit may be too high. For "
            "`costs.fill_per_gb` to count, set `catalogue.turnover`: how often a month the caches "
            "are written anew."
        )
        return [Notice(Warn.fill_unused, message)]
    if (times := cost / scenario.economics.saved_per_hit) > _UNLIKELY_FILL:
        message = (
            f"Filling a GB costs {times:,.0f} times as much as serving it over the backhaul, "
            "which may wipe out the profit. Check that `costs.fill_per_gb` is per GB, not per TB."
        )
        return [Notice(Warn.unlikely_fill_cost, message)]
    return []


def about_loss(profit: Profit) -> list[Notice]:
    """For the best prices or offers, whose rent and saving always cover the fill."""
    if profit["net_profit"] >= 0 or not profit["equipment_cost"]:
        return []
    covered = max(profit["nsp"] - profit["fill_cost"], 0.0) / profit["equipment_cost"]
    message = (
        f"These caches lose money: they earn {min(covered, 0.99):.0%} of what their equipment "
        "costs. `POST /rollout` tells whether another size, fewer sites or hubs would pay."
    )
    return [Notice(Warn.loses_money, message)]
