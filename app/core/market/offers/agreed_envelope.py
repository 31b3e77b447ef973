"""What an agreed price earns at each cap: from below and from above."""

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.market.offers import slices
from app.core.market.offers.buyers import Buyers


class AgreedEnvelope:
    """An `Envelope` with one price to choose from."""

    def __init__(self, buyers: Buyers) -> None:
        self.buyers = buyers
        self._log_prices = np.array([buyers.log_price], dtype=float)
        self.lower: Floats = np.zeros(0)
        self.work = 0

    def survey(self, allowed: float) -> None:
        buyers = self.buyers
        if (nodes := buyers.table.fractions.size) == self.lower.size:
            return
        last = slices.first_unwanted(buyers, self._log_prices)
        self._gaps = gaps = slices.integrate(buyers, self._log_prices, np.zeros_like(last), last)
        self.work = gaps.node.size
        reached = np.minimum(np.arange(nodes), last)
        self.lower = gaps.running(gaps.value)[reached]
        self.upper: Floats = gaps.polyline()[reached] + slices.beyond_reach(buyers)

    def prices(self, caps: Floats) -> Floats:
        return np.full(caps.size, np.exp(self._log_prices[0]))

    def refine(self, rivals: Floats, allowed: float) -> tuple[Indices, bool]:
        live = (self.upper > rivals + allowed * np.abs(self.lower))[self._gaps.node]
        return slices.parts_wanted(self._gaps, live, 0.4 * allowed, self.lower.size), False
