"""A rollout's choice of sites for each disk size, made at a handover margin of 0."""

from collections.abc import Callable
from functools import cache

import numpy as np

from app import core
from app.codes import Warn
from app.core.market.rollout import Choice, Plan, Sites, best_by_count, choose_sites
from app.schemas.common import Notice
from app.schemas.questions.rollout import RankedSite, RolloutPoint
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.scenario import workload
from app.services.scenario.backhaul import LEAST_SAVING, site_costs, site_fills
from app.services.scenario.business_notices import about_chosen_sites
from app.services.scenario.ground import resolve_ground
from app.services.scenario.network import resolve_model
from app.services.scenario.resolve import Resolved
from app.services.scenario.site_shares import about_site_shares, shares_seconds, site_shares

_CURVE_STEPS = 200
_DEGREE_DECIMALS = 7
# For one size, where the fractions depend on the sites.
_USUAL_SOLVES = 24
_SECONDS_PER_SITE = 3e-6


class SiteSearch:
    """Over the sites of the service area. `report` is told the share of the work that is done."""

    def __init__(
        self, resolved: Resolved, sizes: list[float], report: Callable[[float], None]
    ) -> None:
        scenario, network = resolved.scenario, resolved.network
        assert network.layout is not None
        self._resolved, self._layout = resolved, network.layout
        self._places = np.flatnonzero(network.layout.in_area)
        shares = site_shares(network.ground, network.model.links, lambda done: report(done / 2))
        shares = shares[self._places]
        savings = site_costs(scenario, network.layout)[self._places]
        self._sites = Sites(shares, savings, site_fills(scenario, savings))
        self._choices: dict[float, Choice] = {}
        for done, size in enumerate(sizes, start=1):
            self._choices[size] = choose_sites(self._sites, self._equilibrium(size))
            report((1 + done / len(sizes)) / 2)
        about_rule = self._about_rule()
        self.warnings = about_chosen_sites(network) + about_site_shares(network.ground) + about_rule
        self.is_approximate = bool(about_rule)

    def labels(self, size: float | None = None) -> list[str]:
        """The best sites for caches of this size; without one, all the sites."""
        places = self._places if size is None else self._places[self._choices[size].equipped]
        return [self._layout.labels[place] for place in places.tolist()]

    def ranked(self, chosen: Resolved | None) -> list[RankedSite]:
        """Under the plan of the chosen option or, without one, the plan that loses least."""
        if chosen:
            choice = self._choices[chosen.scenario.cache.size_gb or 0.0]
            equipped = chosen.network.equipped[self._places]
        else:
            choice = max(self._choices.values(), key=lambda its: its.net_profit)
            equipped = np.zeros(self._places.size, bool)
        nets, network = choice.plan.nets(self._sites), self._resolved.network
        users = network.user_density * self._layout.area_km2
        traffic = self._sites.traffic * users * (self._resolved.gb_per_user or 0.0)
        order = np.lexsort((-traffic, -nets))
        places = self._places[order]
        lon, lat = self._layout.sites_lonlat[places].round(_DEGREE_DECIMALS).T
        columns = (its.tolist() for its in (places, lon, lat, traffic[order], nets[order]))
        return [
            {
                "label": self._layout.labels[place],
                "lon": x,
                "lat": y,
                "traffic_gb": gb,
                "net_profit": net,
                "equipped": has_cache,
            }
            for place, x, y, gb, net, has_cache in zip(
                *columns, equipped[order].tolist(), strict=True
            )
        ]

    def curve(self) -> list[RolloutPoint]:
        """At even steps, and at the number of sites that is best for each size."""
        steps = np.linspace(0, self._places.size, _CURVE_STEPS + 1).round().astype(np.intp)
        counts = np.union1d(steps, [its.equipped.sum() for its in self._choices.values()])
        nets = np.array(
            [best_by_count(self._sites, its.tried, counts) for its in self._choices.values()]
        )
        sizes = list(self._choices)
        return [
            {"caches": count, "size_gb": sizes[best] if count else None, "net_profit": net}
            for count, best, net in zip(
                counts.tolist(),
                nets.argmax(axis=0).tolist(),
                nets.max(axis=0).tolist(),
                strict=True,
            )
        ]

    def _equilibrium(self, size: float) -> Callable[[float, float], Plan]:
        resolved, scenario = self._resolved, self._resolved.scenario
        rentals = [
            its._replace(size=size).rental(core.StraightCurve()) for its in resolved.cachings
        ]
        refills = np.array(resolved.refills_gb(size))[resolved.caching_of]
        least = LEAST_SAVING * scenario.economics.saved_per_hit

        @cache
        def solved(saving: float, fill: float) -> Plan:
            market = core.Market(
                [rentals[place] for place in resolved.caching_of],
                resolved.shares,
                site_density=1.0,
                user_density=resolved.network.user_density * self._layout.area_km2,
                requests_per_user=scenario.economics.usage,
                backhaul_cost=max(saving, least),
                surcharge=resolved.surcharges,
                fill_cost=fill * refills,
            )
            outcome = core.solve(market, scenario.scheme).outcome
            hits, written = (
                outcome.hit_probability * market.total_requests,
                refills @ outcome.fractions,
            )
            return Plan(hits, outcome.profit.rent, float(written), scenario.costs.monthly(size))

        # Sets whose means differ only by rounding share one equilibrium.
        return lambda saving, fill: solved(float(f"{saving:.10g}"), fill if refills.any() else 0.0)

    def _about_rule(self) -> list[Notice]:
        scenario = self._resolved.scenario
        if scenario.network.handover_margin_db != 0:
            message = (
                "The sites were chosen as if each user kept to its own site, and then priced by "
                "the scenario's rule, so another set may net more. Each site's own net profit is "
                "for `handover_margin_db=0`, under which the choice is not approximate."
            )
        elif scenario.scheme == "global" and any(
            len(its.tried) > 1 for its in self._choices.values()
        ):
            message = (
                "Under `scheme=global` the prices do not aim at the operator's profit, so another "
                "set of sites may net more."
            )
        else:
            return []
        return [Notice(Warn.rollout_approximate, message)]


def search_seconds(ctx: Context, scenario: Scenario, sizes: int) -> float:
    """On one core."""
    ground = resolve_ground(ctx, scenario.network)
    assert ground.layout is not None
    varies = ground.layout.backhaul_costs is not None or scenario.has_turnover
    each = workload.stepped_seconds(scenario) * (_USUAL_SOLVES if varies else 1)
    each += _SECONDS_PER_SITE * ground.listed_sites
    return shares_seconds(ground, resolve_model(scenario.network).links) + sizes * each
