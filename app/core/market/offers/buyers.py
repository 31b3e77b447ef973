"""A market's retailers, grouped so that those who differ only in size share their tables."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats, Indices
from app.core.market.accounts import Market
from app.core.market.search.curve_table import Samples

# Known demand is searched as demand with this deviation, and then settled exactly.
_LEAST_DEVIATION = 1e-9
_NEGLIGIBLE = 1e-60


class Buyers(NamedTuple):
    """Retailers with the same curve, surcharge, uncertainty, least cap and fill, largest first."""

    table: Samples
    deviation: float
    saving: float
    """b: the backhaul cost over their surcharge."""
    members: Indices
    weights: Floats
    """For each, the rent of all the sites at its reserve price."""
    least: float = 0.0
    """No member's cap is below this, which is a node of the table."""
    fill: float = 0.0
    """κ: what filling all the sites for a member costs, over its weight."""

    @property
    def break_even(self) -> float:
        """The π at which the last slice that a member rents brings just what it costs to fill."""
        return self.fill / (1 + self.saving)


def one_each(market: Market, values: ArrayLike, name: str, most: float) -> Floats:
    """One number for each retailer, from one for all or a list."""
    numbers = np.asarray(values, dtype=float)
    if numbers.shape not in ((), market.shares.shape):
        raise ValueError(f"{name} must be one number, or one for each retailer")
    if not ((numbers >= 0) & (numbers <= most)).all():
        raise ValueError(f"{name} must be from 0 to {most:g}")
    return np.broadcast_to(numbers, market.shares.shape)


def group_buyers(market: Market, deviations: Floats, least: ArrayLike = 0.0) -> list[Buyers]:
    """All retailers that have any demand. Groups with the same curve share one table."""
    weights = market.reserve_prices * market.site_density
    floors = np.broadcast_to(least, weights.shape).tolist()
    groups: dict[tuple[int, float, float, float, float], list[int]] = {}
    for v in (-weights).argsort(kind="stable").tolist():
        if weights[v] > _NEGLIGIBLE * weights.max():
            saving = market.backhaul_cost / float(market.surcharges[v])
            deviation = max(float(deviations[v]), _LEAST_DEVIATION)
            fill = float(market.fill_costs[v] / weights[v])
            key = int(market.curve_of[v]), deviation, saving, floors[v], fill
            groups.setdefault(key, []).append(v)
    tables = {i: Samples(market.curves[i], weights.size) for i in {key[0] for key in groups}}
    return [
        Buyers(
            tables[i],
            deviation,
            saving,
            np.array(who),
            weights[who],
            tables[i].node_at(floor),
            fill,
        )
        for (i, deviation, saving, floor, fill), who in groups.items()
    ]


def refine_tables(wishes: list[tuple[Buyers, Indices]]) -> bool:
    """Cut each table's gaps into the most parts that any of its groups wants. False if none was."""
    wanted: dict[Samples, Indices] = {}
    for buyers, parts in wishes:
        wanted[buyers.table] = np.maximum(parts, wanted.get(buyers.table, 1))
    return sum(table.refine(parts) for table, parts in wanted.items()) > 0
