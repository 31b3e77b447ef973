"""What a hit saves the operator, and what filling costs it, where the caches are."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.schemas.scenario.scenario import Scenario
from app.services.scenario.network import ResolvedNetwork
from app.services.scenario.site_shares import site_shares
from app.services.uploads.stored_layouts import LayoutData

# The market needs a positive saving, so a free backhaul counts as this part of the scenario's cost.
LEAST_SAVING = 1e-12


class Backhaul(NamedTuple):
    """Money per GB or, for the saving under money per video, per video."""

    saving: float
    """s^bh: the mean over the hits."""
    fill: float
    """The mean over the caches, since each is filled as much."""


def backhaul_of(scenario: Scenario, network: ResolvedNetwork) -> Backhaul:
    usual = saving = fill = scenario.economics.saved_per_hit
    if network.layout and network.layout.backhaul_costs is not None:
        costs = site_costs(scenario, network.layout)[network.equipped]
        shares = site_shares(network.ground, network.model.links)[network.equipped]
        fill = float(costs.mean())
        saving = float(shares @ costs / shares.sum()) if shares.any() else fill
    if hubs := scenario.cache.hubs:
        saving = fill = saving * hubs.saving_share
    stated = scenario.costs.fill_per_gb
    return Backhaul(max(saving, LEAST_SAVING * usual), fill if stated is None else stated)


def site_costs(scenario: Scenario, layout: LayoutData) -> Floats:
    """What a hit saves at each of the layout's sites."""
    usual = scenario.economics.saved_per_hit
    if layout.backhaul_costs is None:
        return np.full(len(layout.sites), usual)
    if not scenario.economics.per_gb:
        raise InvalidInputError(
            "The site list gives each site's backhaul cost per GB, and this scenario's money is "
            "per video. Give `gb_per_user` and `backhaul_cost_per_gb`, or upload the list without "
            "that column.",
            pointer="/economics/backhaul_cost_per_gb",
        )
    return np.nan_to_num(layout.backhaul_costs, nan=usual)


def site_fills(scenario: Scenario, savings: Floats) -> Floats:
    """What a GB of fill costs at sites where a hit saves so much."""
    stated = scenario.costs.fill_per_gb
    return savings if stated is None else np.full(savings.size, stated)
