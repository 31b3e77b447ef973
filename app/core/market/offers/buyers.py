"""A market's retailers, grouped so that those who differ only in size share their tables."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.core.arrays import Floats, Indices
from app.core.market.accounts import Market
from app.core.market.search.curve_table import Samples

# Known demand is searched as demand with this deviation, and then settled exactly.
_LEAST_DEVIATION = 1e-9
_NEGLIGIBLE = 1e-60
LEAST_PRICE = 1e-250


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
    log_price: float | None = None
    """ln π, for a group of one retailer whose price is agreed and whose cap is not."""
    number: int = 0
    """Its place among the market's groups, which a part of it keeps."""

    def among(self, is_in: NDArray[np.bool_]) -> "Buyers | None":
        """Only these of the market's retailers; None if no member is left."""
        kept = is_in[self.members]
        members, weights = self.members[kept], self.weights[kept]
        return self._replace(members=members, weights=weights) if members.size else None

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


def group_buyers(
    market: Market, deviations: Floats, least: ArrayLike = 0.0, agreed_prices: ArrayLike = np.nan
) -> list[Buyers]:
    """All retailers that have any demand. Groups with the same curve share one table."""
    weights = market.reserve_prices * market.site_density
    floors, held = (np.broadcast_to(its, weights.shape).tolist() for its in (least, agreed_prices))
    groups: dict[tuple[int, float, float, float, float, int | None], list[int]] = {}
    for v in (-weights).argsort(kind="stable").tolist():
        if weights[v] > _NEGLIGIBLE * weights.max():
            saving = market.backhaul_cost / float(market.surcharges[v])
            deviation = max(float(deviations[v]), _LEAST_DEVIATION)
            fill = float(market.fill_costs[v] / weights[v])
            alone = None if math.isnan(held[v]) else v
            key = int(market.curve_of[v]), deviation, saving, floors[v], fill, alone
            groups.setdefault(key, []).append(v)
    tables = {i: Samples(market.curves[i], weights.size) for i in {key[0] for key in groups}}
    found: list[Buyers] = []
    for (i, deviation, saving, floor, fill, alone), who in groups.items():
        terms = deviation, saving, np.array(who), weights[who], tables[i].node_at(floor), fill
        buyers = Buyers(tables[i], *terms, number=len(found))
        if alone is not None:
            # A retailer that gains nothing either way rents, as the operator would like.
            log_price = log_prices_of(market, buyers, np.array(held))[0] - 10 * _LEAST_DEVIATION
            buyers = buyers._replace(log_price=float(log_price))
        found.append(buyers)
    return found


def log_prices_of(market: Market, buyers: Buyers, prices: Floats) -> Floats:
    """ln π for each member: its price as a part of its reserve price."""
    posted = prices[buyers.members].clip(LEAST_PRICE, 1 / LEAST_PRICE)
    logs: Floats = np.log(posted) - np.log(market.reserve_prices[buyers.members])
    return logs.clip(np.log(LEAST_PRICE), 50.0)


def refine_tables(wishes: list[tuple[Buyers, Indices]]) -> bool:
    """Cut each table's gaps into the most parts that any of its groups wants. False if none was."""
    wanted: dict[Samples, Indices] = {}
    for buyers, parts in wishes:
        wanted[buyers.table] = np.maximum(parts, wanted.get(buyers.table, 1))
    return sum(table.refine(parts) for table, parts in wanted.items()) > 0
