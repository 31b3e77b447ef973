"""The most that an offer can earn at each cap, whatever its price: from below and from above."""

import math

import numpy as np

from app.core.arrays import Floats, Indices, subdivided
from app.core.market.offers import slices
from app.core.market.offers.buyers import Buyers

_FIRST_STEP = 0.2
_FIRST_MARGIN = 0.2
_NEARLY_FREE = 1e-7


def _grid(low: float, high: float) -> Floats:
    return np.linspace(low, high, 6 + int((high - low) / _FIRST_STEP))


class Envelope:
    """`lower` and `upper` are polylines over the table's nodes, for a buyer of weight 1.

    Only a band of prices needs trying. Without fill, above ln π = σ²/2 every slice loses by a
    higher price. Below break-even a higher price gains, and so it does far enough below the slope
    at the cap, where the whole cap is rented anyway.
    """

    def __init__(self, buyers: Buyers) -> None:
        self.buyers = buyers
        table = buyers.table
        highest = buyers.deviation**2 / 2
        certain = float(slices.log_slopes(table.slope)[-1]) - slices.reach(buyers)
        free = _NEARLY_FREE * float(table.hit[-1])
        self._log_prices: Floats
        if even := buyers.break_even:
            least = max(math.exp(certain), even)
            low = math.log(least - even + max(_FIRST_MARGIN * least, free))
            high = math.log(max(math.exp(slices.reach(buyers)) - even, 2 * math.exp(low)))
            self._log_prices = np.log(np.append(least, even + np.exp(_grid(low, high))))
        else:
            self._log_prices = _grid(max(certain, math.log(free)), highest)
        # Without fill, a price below `free` wins back only slices that save under b times that.
        self._overlooked = 0.0 if even else buyers.saving * free
        self._surveyed = 0, 0
        self.work = 0

    def survey(self, allowed: float) -> None:
        """Bring the polylines up to date with the table and the prices."""
        buyers, log_prices = self.buyers, self._log_prices
        fractions = buyers.table.fractions
        if self._surveyed == (fractions.size, log_prices.size):
            return
        self._surveyed = fractions.size, log_prices.size
        self._first = slices.last_certain(buyers, np.append(log_prices[1:], log_prices[-1]))
        last = slices.first_unwanted(buyers, log_prices)
        gaps = slices.integrate(buyers, log_prices, self._first, last)
        self.work = gaps.node.size

        values, ceilings = gaps.running(gaps.value), self._ceilings(gaps, last)
        upper = np.zeros(fractions.size)
        np.maximum.at(upper, gaps.node, ceilings)
        overlooked = slices.beyond_reach(buyers) + self._overlooked * fractions
        self.upper: Floats = np.maximum.accumulate(upper) + overlooked
        self._choose_prices(gaps, values, last)
        doubtful = ceilings > self.lower[gaps.node] + allowed / 4 * values
        self._doubts = gaps.run[doubtful], gaps.node[doubtful]
        self._doubted = ceilings[doubtful], values[doubtful]

    def _ceilings(self, gaps: slices.Slices, last: Indices) -> Floats:
        """Each price's polyline, lifted so that it answers for the steps beside it too."""
        buyers, log_prices, polyline = self.buyers, self._log_prices, gaps.polyline()
        steps, bends = slices.price_steps(buyers, log_prices)
        up, down = np.minimum(steps, bends), bends * (bends < steps)
        rents = np.zeros(steps.size)
        if buyers.break_even:
            # Near break-even the margin grows beyond any ratio, but adds no more than its rent.
            rents = np.diff(np.exp(log_prices)) * slices.chances(buyers, -log_prices[:-1])[0]
            by_ratio = polyline[gaps.starts[1:] - 1] * np.expm1(up)
            is_less = rents * buyers.table.fractions[last[:-1]] < by_ratio
            rents, up, down = rents * is_less, up * ~is_less, down * ~is_less
        lifts = np.exp(np.maximum(np.append(up, 0.0), np.append(0.0, down)))
        added = np.append(rents, 0.0)[gaps.run] * buyers.table.fractions[gaps.node]
        return np.asarray(polyline * lifts[gaps.run] + added)

    def _choose_prices(self, gaps: slices.Slices, values: Floats, last: Indices) -> None:
        """The best price at each node and its value, from a parabola where prices are close."""
        log_prices, nodes = self._log_prices, np.arange(self.buyers.table.fractions.size)
        lower, best = np.zeros(nodes.size), np.zeros(nodes.size, np.intp)
        np.maximum.at(lower, gaps.node, values)
        leads = values == lower[gaps.node]
        best[gaps.node[leads]] = gaps.run[leads]
        chosen = log_prices[best]

        runs = (best + np.array([[-1], [0], [1]])).clip(0, log_prices.size - 1)
        left, right = np.diff(log_prices[runs], axis=0)
        smooth = (np.minimum(left, right) > 0) & (left + right < self.buyers.deviation)
        smooth &= ((self._first[runs] <= nodes) & (nodes <= last[runs])).all(axis=0)
        runs, left, right = runs[:, smooth], left[smooth], right[smooth]
        rise, fall = np.diff(values[gaps.starts[runs] + nodes[smooth] - self._first[runs]], axis=0)
        bend = np.maximum(2 * (rise / left - fall / right) / (left + right), 1e-200)
        shift = (rise / left / bend - left / 2).clip(-left, right)
        chosen[smooth] += shift
        lower[smooth] += bend * shift**2 / 2

        # A larger cap can always keep the price of a smaller one.
        self.lower: Floats = np.maximum.accumulate(lower)
        self._chosen = chosen[np.maximum.accumulate(nodes * (lower == self.lower))]
        self._chosen[0] = self._chosen[1]

    def prices(self, caps: Floats) -> Floats:
        """The best π for each cap."""
        return np.exp(np.interp(caps, self.buyers.table.fractions, self._chosen))

    def refine(self, rivals: Floats, allowed: float) -> tuple[Indices, bool]:
        """Add prices wherever a node might be worth more than `rivals` says that it need be.

        Returns the parts to cut the table's gaps into, and whether any price was added.
        """
        buyers, log_prices = self.buyers, self._log_prices
        nodes = buyers.table.fractions.size
        ceilings, values = self._doubted
        live = ceilings > rivals[self._doubts[1]] + allowed * values
        if not live.any():
            return np.ones(nodes - 1, np.intp), False
        node = self._doubts[1][live]
        runs, run = np.unique(self._doubts[0][live], return_inverse=True)
        first, last = self._first[runs], np.zeros(runs.size, np.intp)
        last[run] = node
        gaps = slices.integrate(buyers, log_prices[runs], first, last)
        entries = np.zeros(gaps.node.size, bool)
        entries[gaps.starts[run] + node - first[run]] = True

        beside = np.zeros(log_prices.size, bool)
        beside[runs] = True
        steps = np.diff(log_prices) / slices.widest_step(buyers.deviation, 0.4 * allowed)
        if buyers.break_even:
            rises, bends = np.array(slices.price_steps(buyers, log_prices)) / (0.4 * allowed)
            steps = np.minimum(rises, np.sqrt(bends))
        parts = np.ceil(steps * (beside[:-1] | beside[1:])).clip(1, slices.MOST_PARTS)
        added = subdivided(log_prices, parts.astype(np.intp))
        self._log_prices = np.sort(np.append(log_prices, added))
        return slices.parts_wanted(gaps, entries, 0.4 * allowed, nodes), bool(added.size)
