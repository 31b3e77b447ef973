"""The expected profit of an offer, as an integral over the slices of the sites within its cap.

Demand is its forecast times X = exp(σZ − σ²/2). With y = g′(t)/g′(0), and π the price as a part of
the reserve price, a retailer rents the slice dt at t exactly when Xy ≥ π. That slice is worth

    f = (π − κ) Φ(d) + b y Φ(d + σ),   d = ln(y/π)/σ − σ/2,

to the operator: rent less fill, and backhaul saved, in units of the rent of all sites at the
reserve price. b is the backhaul cost over the surcharge, and κ the cost of fill.

While (1 + b) π ≥ κ, no slice is ever rented at a loss, and f rises with y. As a function of ln y,
and without fill of ln π, it is then a mixture of normal densities of deviation σ, so ln f bends
down by at most 1/σ², and over a step h it exceeds its chord by at most h²/8σ². That holds for any
sum of slices too, and every bound on offers rests on it. At a lower price, f is such a mixture less
a multiple of Φ(d).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from app.core.arrays import Floats, Indices, ranges
from app.core.market.offers.buyers import Buyers

MOST_PARTS = 6

# Slices further than this many deviations from a price count as always or never rented.
_DEVIATIONS = 6.0
_NEVER = float(ndtr(-_DEVIATIONS))
_LEAST_SLOPE = 1e-300
# The largest value of Φ″.
_STEEPEST_BEND = 0.242


class Slices(NamedTuple):
    """A run of table nodes for each of several prices, laid end to end.

    Each entry describes the gap that ends at its node; a run's first, all that lies before it.
    """

    run: Indices
    node: Indices
    starts: Indices
    value: Floats
    """The integral of f: to second order where the gap is narrow against σ, else from below."""
    ceiling: Floats
    """What the integral cannot exceed."""
    tangent: Floats
    """The gap's width times f at its start, which also bounds every part of the gap."""

    def running(self, terms: Floats) -> Floats:
        """The sum of each run's terms up to each entry."""
        sums = terms.cumsum()
        return sums - (sums - terms)[self.starts][self.run]

    def polyline(self) -> Floats:
        """Values at the nodes whose chords lie above the profit of every cap between them."""
        return self.running(self.ceiling) + np.maximum(self.tangent - self.ceiling, 0.0)


def log_slopes(slopes: Floats) -> Floats:
    return np.log(np.maximum(slopes, _LEAST_SLOPE))


def reach(buyers: Buyers) -> float:
    """How far ln y may lie from ln π while it is in doubt whether a slice is rented."""
    return buyers.deviation * (_DEVIATIONS + buyers.deviation / 2)


def beyond_reach(buyers: Buyers) -> Floats:
    """The most that slices out of reach add, up to each node: f is at most (1 + b) y Φ(d + σ)."""
    return _NEVER * (1 + buyers.saving) * buyers.table.hit


def last_certain(buyers: Buyers, log_prices: Floats) -> Indices:
    """The last node up to which every slice is rented at each price."""
    falling = -log_slopes(buyers.table.slope)
    return np.maximum(falling.searchsorted(-log_prices - reach(buyers)) - 1, 0)


def first_unwanted(buyers: Buyers, log_prices: Floats) -> Indices:
    """The first node from which no slice is rented at each price; the last, if there is none."""
    falling = -log_slopes(buyers.table.slope)
    return np.minimum(falling.searchsorted(reach(buyers) - log_prices, "right"), falling.size - 1)


def chances(buyers: Buyers, log_ratios: Floats) -> tuple[Floats, Floats]:
    """From ln(y/π): the chance that a slice is rented, and the same weighted by demand."""
    d = log_ratios / buyers.deviation - buyers.deviation / 2
    return ndtr(d), ndtr(d + buyers.deviation)


def can_pay(buyers: Buyers, log_prices: Floats) -> NDArray[np.bool_]:
    """Whether f is positive for the first slice. If not, it is for none, at this price or below."""
    log_prices = np.minimum(log_prices, reach(buyers))
    rented, served = chances(buyers, -log_prices)
    return np.asarray((np.exp(log_prices) - buyers.fill) * rented + buyers.saving * served > 0)


def most_rented(buyers: Buyers, log_prices: Floats) -> tuple[float, float]:
    """At these prices or higher ones, and for caps that sum to at most 1: the most that the members
    rent on average, and the most that σ² times its second derivative in ln π can be."""
    table, deviation = buyers.table, buyers.deviation
    run, node = ranges(np.zeros(log_prices.size, np.intp), first_unwanted(buyers, log_prices))
    d = (log_slopes(table.slope)[node] - log_prices[run]) / deviation - deviation / 2
    widths, tail = np.diff(table.fractions)[node], np.minimum(d, -1.0)
    bends = -tail * np.exp(-(tail**2) / 2) / math.sqrt(2 * math.pi)
    return min(float(widths @ ndtr(d)), 1.0), min(float(widths @ bends), _STEEPEST_BEND)


def before(values: Floats) -> Floats:
    """Each entry's predecessor; the first stands for its own."""
    return np.concatenate([values[:1], values[:-1]])


def upper_part(value: Floats, low: Floats, high: Floats) -> Floats:
    """The weight on `high` that makes `value` a mean of the two."""
    return (value - low).clip(0, high - low) / np.maximum(high - low, _LEAST_SLOPE)


def integrate(buyers: Buyers, log_prices: Floats, first: Indices, last: Indices) -> Slices:
    """Each price's gaps from the node `first`, before which all is rented, to the node `last`."""
    table, deviation = buyers.table, buyers.deviation
    slope, logs = table.slope, log_slopes(table.slope)
    width = table.fractions - before(table.fractions)
    mean = ((table.hit - before(table.hit)) / np.maximum(width, 1e-300)).clip(slope, before(slope))
    step = np.minimum((before(logs) - logs) / deviation, 20.0)
    # The mean of ln y over a gap is at most the log of the mean of y, which the table knows.
    log_part = upper_part(log_slopes(mean), logs, before(logs))

    lengths = last - first + 1
    run, node = ranges(first, lengths)
    price = np.exp(log_prices)
    rented, served = chances(buyers, logs[node] - log_prices[run])
    # What a slice that is only just rented loses is counted apart, below.
    loss = np.maximum(buyers.fill - (1 + buyers.saving) * price, 0.0)
    net = (price - buyers.fill + loss)[run]
    worth = net * rented + (buyers.saving * slope)[node] * served
    drop = before(worth) - worth
    rent, saving = net * width[node], (buyers.saving * mean * width)[node]
    most, least = before(rented), rented
    if buyers.fill:
        most, least = np.where(net < 0, least, most), np.where(net < 0, most, least)

    bend = np.where(step < 20.0, width * np.exp(step**2 / 8), np.nan)
    ceiling = np.fmin(
        rent * most + saving * before(served),
        bend[node] * (worth + log_part[node] * drop),
    )
    part, is_narrow = upper_part(mean, slope, before(slope))[node], (step < 0.5)[node]
    value = np.where(is_narrow, width[node] * (worth + part * drop), rent * least + saving * served)
    tangent = width[node] * (worth + drop)
    if loss.any():
        # The mean of ln y is at least that of its chord. Where f is positive it rises with y.
        fall, lost = before(rented) - rented, loss[run] * width[node]
        ceiling -= lost * (rented + (part * fall - _STEEPEST_BEND * step[node] ** 2 / 8).clip(0))
        value -= lost * (rented + np.where(is_narrow, part, 1.0) * fall)
        tangent = np.maximum(tangent - lost * before(rented), 0.0)

    starts = lengths.cumsum() - lengths
    certain = (price - buyers.fill) * table.fractions[first] + buyers.saving * table.hit[first]
    value[starts] = ceiling[starts] = tangent[starts] = certain
    return Slices(run, node, starts, np.minimum(value, ceiling), ceiling, tangent)


def parts_wanted(
    slices: Slices, live: NDArray[np.bool_], allowed: float, nodes: int, caps_vary: bool = True
) -> Indices:
    """Into how many parts to cut each gap of a table of so many nodes.

    The aim is that at every live entry the ceiling is within `allowed` of the value, and, if
    `caps_vary`, the polyline within half as much of the ceiling.
    """
    entries = np.flatnonzero(live)
    budget = allowed * np.maximum(slices.running(slices.value), 1e-200)
    final = slices.starts.copy()
    final[slices.run[entries]] = entries
    doubt = slices.ceiling - slices.value
    # A gap's doubt falls as the square of its parts. These are the fewest parts in all.
    roots = np.cbrt(doubt)
    scale = np.sqrt(slices.running(roots)[final].clip(0) / budget[final])
    scale[slices.running(doubt)[final] <= budget[final]] = 0.0
    wanted = 1.1 * roots * scale[slices.run] * (np.arange(doubt.size) <= final[slices.run])
    if caps_vary:
        padding = (slices.tangent - slices.ceiling)[entries].clip(0)
        wanted[entries] = np.maximum(wanted[entries], np.sqrt(2 * padding / budget[entries]))
    parts = np.ones(nodes)
    np.maximum.at(parts, slices.node, wanted)
    return np.asarray(np.ceil(parts[1:].clip(1, MOST_PARTS)), dtype=np.intp)


def price_steps(buyers: Buyers, log_prices: Floats) -> tuple[Floats, Floats]:
    """Two bounds on the logarithm of the profit between neighbouring prices above break-even: how
    far it can rise above its value at the lower price, and how far above its chord."""
    steps, even = np.diff(log_prices), buyers.break_even
    bends = (steps / buyers.deviation) ** 2 / 8
    if not even:
        return steps, bends
    # Each slice is in proportion to a factor that is at least as steep and bent as π − even.
    prices = np.exp(log_prices)
    margins = np.maximum(prices - even, 1e-15 * even)
    return np.diff(np.log(margins)), bends + (steps / margins[:-1]) ** 2 * prices[:-1] * even / 8


def widest_step(deviation: float, allowed: float) -> float:
    """Without fill, the step in ln π within which profit can gain at most the part `allowed`."""
    return max(allowed, deviation * math.sqrt(8 * allowed))
