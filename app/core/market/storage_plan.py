"""The cache size that maximises the NSP's profit net of what the storage costs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.market.accounts import Market, Scheme, check_scheme
from app.core.market.closed_forms import profit_by_cache_size
from app.core.market.equilibrium import solve

SCANNED_VIDEOS = 120
_MAX_SOLVES = 300
_FINEST_STEP = 0.015
_FIRST_SIZES = 40
_CURVE_POINTS = 100


class StoragePlan(NamedTuple):
    """Profit, and the cost of the caches and their fill, at sizes from 0, among them the best."""

    sizes: Floats
    profits: Floats
    costs: Floats
    best: int
    """The index of the best size; the smallest, if several are equally good."""
    exhaustive: bool
    """Whether every size from 0 to the whole catalogue was priced."""
    leader_gap: float
    """The largest `leader_gap` among the sizes priced."""


def plan_storage(
    market_for: Callable[[int], Market],
    videos: int,
    cost_per_slot: float,
    scheme: Scheme,
    slot_videos: float = 1.0,
    cost_per_cache: float = 0.0,
) -> StoragePlan:
    """Maximise profit(Q) − cost_per_slot · Q · λ over the integers Q from 0 to `videos`.

    `market_for(Q)` is the market with caches of Q videos. Every site is equipped, leased or not.
    The market's cost of fill counts too, and so does `cost_per_cache` · λ unless Q is 0.
    To plan in another unit, such as GB, give as `slot_videos` the videos that one unit holds.
    """
    check_scheme(scheme)
    for name, cost in ("cost_per_slot", cost_per_slot), ("cost_per_cache", cost_per_cache):
        if not 0 <= cost < np.inf:
            raise ValueError(f"{name} must be finite and not negative")
    market = market_for(videos)
    slot_cost, fixed = cost_per_slot * market.site_density, cost_per_cache * market.site_density
    if market.hyperbola and market.is_paper_case:
        sizes = np.arange(videos + 1.0)
        held = np.minimum(sizes[1:] * slot_videos, market.hyperbola.cache_size)
        profits = np.append(0.0, profit_by_cache_size(market, scheme, held))
        costs = slot_cost * sizes + fixed * (sizes > 0)
        best = int((profits - costs).argmax())
        shown = _shown(videos, best)
        return StoragePlan(sizes[shown], profits[shown], costs[shown], shown.index(best), True, 0.0)

    priced, gap = {0: (0.0, 0.0)}, 0.0
    wanted = list(range(1, videos + 1)) if videos <= SCANNED_VIDEOS else _spread(videos)
    while wanted:
        for size in wanted:
            profit, fill, its_gap = _price(market_for, size, scheme)
            priced[size], gap = (profit, fill), max(gap, its_gap)
        sizes, profits, fills = np.array([(size, *priced[size]) for size in sorted(priced)]).T
        wanted = _doubtful(sizes, profits - fills, slot_cost)[: _MAX_SOLVES - len(priced)]
    costs = slot_cost * sizes + fixed * (sizes > 0) + fills
    best = int((profits - costs).argmax())
    return StoragePlan(sizes, profits, costs, best, len(priced) > videos, gap)


def _price(
    market_for: Callable[[int], Market], size: int, scheme: Scheme
) -> tuple[float, float, float]:
    """The profit, the cost of fill and the gap."""
    outcome, certificate, _ = solve(market := market_for(size), scheme)
    return outcome.profit.nsp, market.fill_cost(outcome.fractions), certificate.leader_gap


def _spread(videos: int) -> list[int]:
    """Sizes at even ratios, and at even steps where those are sparse."""
    ratios = np.geomspace(1, videos, _FIRST_SIZES)
    steps = np.linspace(0, videos, 11)[1:]
    return sorted({round(size) for size in np.append(ratios, steps).tolist()})


def _doubtful(sizes: Floats, profits: Floats, slot_cost: float) -> list[int]:
    """Sizes inside the gaps that could hide a better one, the most promising first."""
    net, widths = profits - slot_cost * sizes, np.diff(sizes)
    # The highest point that both ends of a gap reach if the slope strays from the chord's by
    # twice the largest change of slope at either end. This follows every peak and kink.
    turns = np.pad(np.abs(np.diff(np.diff(net) / widths)), 1, mode="edge")
    stray = 2 * np.maximum(turns[:-1], turns[1:]) * widths
    rise = np.abs(np.diff(net))
    above = np.maximum(stray - rise, 0.0) * (stray + rise) / np.maximum(2 * stray, 1e-300)
    ceiling = np.maximum(net[:-1], net[1:]) + above
    # A wide gap may also hide a step: all of its gain in profit could come at its first size.
    step = np.maximum(profits[:-1], profits[1:]) - slot_cost * (sizes[:-1] + 1)
    ceiling = np.where(widths > _FINEST_STEP * sizes[1:], np.maximum(ceiling, step), ceiling)

    gaps = np.flatnonzero((widths > 1) & (ceiling > net.max() + 1e-9 * profits.max()))
    gaps = gaps[(-ceiling[gaps]).argsort(kind="stable")][:4]
    wanted = (sizes[gaps] + sizes[gaps + 1]) // 2
    if not gaps.size:
        wanted = np.setdiff1d((sizes[net.argmax()] + np.array([-1, 1])).clip(0, sizes[-1]), sizes)
    return [int(size) for size in wanted]


def _shown(videos: int, best: int) -> list[int]:
    """Sizes that draw the whole curve, and more closely the part around the best."""
    if videos <= SCANNED_VIDEOS:
        return list(range(videos + 1))
    around = np.linspace(0, min(2 * best, videos), _CURVE_POINTS // 2)
    sizes = np.concatenate(
        [np.linspace(0, videos, _CURVE_POINTS // 2), around, best + np.arange(-2, 3)]
    )
    return sorted({round(size) for size in sizes.clip(0, videos).tolist()})
