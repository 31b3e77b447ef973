"""The best offers with a price for each retailer: its best price at each cap, then the caps."""

from typing import NamedTuple

import numpy as np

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


AnyEnvelope = Envelope | AgreedEnvelope
Envelopes = dict[int, AnyEnvelope]


def best_separate_prices(
    market: Market, groups: list[Buyers], free: float = 1.0, known: Envelopes | None = None
) -> Found:
    """Refine the envelopes where they are contested, until the two sharings nearly agree.

    `known` keeps them, by the groups' numbers, for a search among other members of these groups.
    """
    known = {} if known is None else known
    for buyers in groups:
        if buyers.number not in known:
            known[buyers.number] = (Envelope if buyers.log_price is None else AgreedEnvelope)(
                buyers
            )
        known[buyers.number].buyers = buyers
    envelopes = [known[buyers.number] for buyers in groups]
    allowed, bound = TOLERANCE, np.inf
    for _ in range(MAX_ROUNDS):
        for envelope in envelopes:
            envelope.survey(TOLERANCE)
        best = share_caps(groups, [envelope.lower for envelope in envelopes], TOLERANCE / 50, free)
        ceiling = share_caps(
            groups, [envelope.upper for envelope in envelopes], TOLERANCE / 5, free
        )
        bound = min(bound, ceiling.upper_bound)
        terms = [_terms(*pair) for pair in zip(envelopes, best.caps, strict=True)]
        if bound <= best.value * (1 + TOLERANCE):
            if _pin_caps(groups, best):
                continue
            break
        if max(envelope.work for envelope in envelopes) > _MAX_ENTRIES:
            break
        while not (refined := _refine(envelopes, best, allowed)) and allowed > TOLERANCE / 10:
            allowed /= 2
        if not refined:
            break

    prices, caps = np.full(market.shares.size, np.inf), np.zeros(market.shares.size)
    for buyers, (relative_prices, its_caps) in zip(groups, terms, strict=True):
        prices[buyers.members] = relative_prices * market.reserve_prices[buyers.members]
        caps[buyers.members] = its_caps
    return Found(np.where(caps > 0, prices, np.inf), caps, bound)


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


def _terms(envelope: AnyEnvelope, caps: Floats) -> tuple[Floats, Floats]:
    """π and the cap for each member. Equal members get equal terms, unless that loses profit."""
    buyers = envelope.buyers
    caps = -np.sort(-caps)
    even = evened(buyers, caps)
    values = np.interp([caps, even], buyers.table.fractions, envelope.lower)
    uneven_value, even_value = (evened(buyers, value) for value in values)
    caps = np.where(even_value >= uneven_value * (1 - TOLERANCE / 20), even, caps)
    return envelope.prices(caps), caps


def _refine(envelopes: list[AnyEnvelope], best: Caps, allowed: float) -> bool:
    wishes, added = [], False
    for envelope in envelopes:
        buyers = envelope.buyers
        weights, costs = buyers.weights[:, None], best.multiplier * buyers.table.fractions
        # A sharing that beats the best gives nobody much less than its best surplus over the
        # sites' worth: all shortfalls together are at most what the hulls promise beyond it.
        allowed_caps = buyers.table.fractions >= buyers.least
        surplus = (weights * envelope.lower - costs)[:, allowed_caps].max(axis=1, keepdims=True)
        rivals = ((surplus - (best.hull_value - best.value) + costs) / weights).min(axis=0)
        parts, has_new_prices = envelope.refine(np.maximum(rivals, envelope.lower), allowed)
        wishes.append((buyers, parts))
        added |= has_new_prices
    return refine_tables(wishes) or added
