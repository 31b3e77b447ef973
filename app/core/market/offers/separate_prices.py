"""The best offers with a price for each retailer: its best price at each cap, then the caps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.market.accounts import Market
from app.core.market.offers.agreed_envelope import AgreedEnvelope
from app.core.market.offers.buyers import Buyers, refine_tables
from app.core.market.offers.caps import Caps, evened, share_caps
from app.core.market.offers.envelope import Envelope

TOLERANCE = 5e-4
MAX_ROUNDS = 24

# No table is refined once one pass over a group's prices and gaps has this many entries.
_MAX_ENTRIES = 3_000_000
_NEAR_NODE = 2e-3


class Found(NamedTuple):
    """Prices and caps in the caller's order, and a bound on the expected profit of any offers."""

    prices: Floats
    caps: Floats
    upper_bound: float


class Part(NamedTuple):
    """Some of a market's retailers, and the room for their caps."""

    is_in: NDArray[np.bool_]
    free: float

    def of(self, groups: list[Buyers]) -> list[Buyers]:
        return [its for buyers in groups if (its := buyers.among(self.is_in))]


AnyEnvelope = Envelope | AgreedEnvelope


class _Sharing:
    """The best that is known of one part."""

    def __init__(self, groups: list[Buyers], free: float, known: dict[int, AnyEnvelope]) -> None:
        self.groups, self._free, self.bound = groups, free, np.inf
        self.envelopes = [known[buyers.number] for buyers in groups]

    def update(self) -> bool:
        """Share the caps by the envelopes as they are. True if it agrees with its bound."""
        groups, envelopes, free = self.groups, self.envelopes, self._free
        self.best = best = share_caps(
            groups, [its.lower for its in envelopes], TOLERANCE / 50, free
        )
        ceiling = share_caps(groups, [its.upper for its in envelopes], TOLERANCE / 5, free)
        self.bound = min(self.bound, ceiling.upper_bound)
        self._terms = [_terms(*each) for each in zip(groups, envelopes, best.caps, strict=True)]
        return self.bound <= best.value * (1 + TOLERANCE)

    def found(self, market: Market) -> Found:
        prices, caps = np.full(market.shares.size, np.inf), np.zeros(market.shares.size)
        for buyers, (relative_prices, its_caps) in zip(self.groups, self._terms, strict=True):
            prices[buyers.members] = relative_prices * market.reserve_prices[buyers.members]
            caps[buyers.members] = its_caps
        return Found(np.where(caps > 0, prices, np.inf), caps, self.bound)


def best_separate_prices(market: Market, groups: list[Buyers], free: float = 1.0) -> Found:
    return best_of_parts(market, groups, [Part(np.ones(market.shares.size, bool), free)])[0]


def best_of_parts(market: Market, groups: list[Buyers], parts: list[Part]) -> list[Found]:
    """Refine the envelopes where they are contested, until each part's two sharings nearly agree.

    The envelopes are the costly half, and serve all the parts at once.
    """
    envelopes: dict[int, AnyEnvelope] = {
        its.number: Envelope(its) if its.log_price is None else AgreedEnvelope(its)
        for its in groups
    }
    todo = sharings = [_Sharing(part.of(groups), part.free, envelopes) for part in parts]
    allowed = TOLERANCE
    for _ in range(MAX_ROUNDS):
        for envelope in envelopes.values():
            envelope.survey(TOLERANCE)
        if doubtful := [sharing for sharing in todo if not sharing.update()]:
            if max(envelope.work for envelope in envelopes.values()) > _MAX_ENTRIES:
                break
            while not (refined := _refine(doubtful, allowed)) and allowed > TOLERANCE / 10:
                allowed /= 2
            if not refined:
                break
        elif not (todo := [its for its in todo if _pin_caps(its.groups, its.best)]):
            break
    return [sharing.found(market) for sharing in sharings]


def _pin_caps(groups: list[Buyers], best: Caps) -> bool:
    """Give a row to each cap that lies inside a wide step of g′. No slice there is in doubt, but
    the best price changes with the cap, so a chord promises too much. False if there was none."""
    rows = sum(buyers.table.fractions.size for buyers in groups)
    for buyers, caps in zip(groups, best.caps, strict=True):
        nodes = buyers.table.fractions
        after = nodes.searchsorted(caps).clip(1, nodes.size - 1)
        inside = np.minimum(nodes[after] - caps, caps - nodes[after - 1]) > _NEAR_NODE * caps
        for cap in caps[inside].tolist() if buyers.table.is_stepped else ():
            buyers.table.node_at(cap)
    return rows < sum(buyers.table.fractions.size for buyers in groups)


def _terms(buyers: Buyers, envelope: AnyEnvelope, caps: Floats) -> tuple[Floats, Floats]:
    """π and the cap for each member. Equal members get equal terms, unless that loses profit."""
    caps = -np.sort(-caps)
    even = evened(buyers, caps)
    values = np.interp([caps, even], buyers.table.fractions, envelope.lower)
    uneven_value, even_value = (evened(buyers, value) for value in values)
    caps = np.where(even_value >= uneven_value * (1 - TOLERANCE / 20), even, caps)
    return envelope.prices(caps), caps


def _refine(sharings: list[_Sharing], allowed: float) -> bool:
    least: dict[AnyEnvelope, Floats] = {}
    for sharing in sharings:
        for buyers, envelope in zip(sharing.groups, sharing.envelopes, strict=True):
            rivals = _rivals(buyers, envelope.lower, sharing.best)
            least[envelope] = np.minimum(rivals, least.get(envelope, np.inf))
    wishes, added = [], False
    for envelope, rivals in least.items():
        parts, has_new_prices = envelope.refine(np.maximum(rivals, envelope.lower), allowed)
        wishes.append((envelope.buyers, parts))
        added |= has_new_prices
    return refine_tables(wishes) or added


def _rivals(buyers: Buyers, lower: Floats, best: Caps) -> Floats:
    """What each cap must be worth to matter. A sharing that beats the best gives nobody much less
    than its best surplus over the sites' worth: all shortfalls together are at most what the hulls
    promise beyond it."""
    weights, costs = buyers.weights[:, None], best.multiplier * buyers.table.fractions
    allowed_caps = buyers.table.fractions >= buyers.least
    surplus = (weights * lower - costs)[:, allowed_caps].max(axis=1, keepdims=True)
    return np.asarray(((surplus - (best.hull_value - best.value) + costs) / weights).min(axis=0))
