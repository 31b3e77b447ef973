"""What each retailer is expected to rent and to serve at a price and a cap, by quadrature."""

import numpy as np

from app.core.arrays import Floats, ranges
from app.core.market.accounts import Market
from app.core.market.best_responses import agreeable_responses
from app.core.market.offers import slices
from app.core.market.offers.buyers import Buyers, log_prices_of, refine_tables

# The tables are refined until the proven error is below this; the true one is ten times smaller.
_PROVEN_ERROR = 1e-4
_MAX_ROUNDS = 10


def expectations(
    market: Market, groups: list[Buyers], deviations: Floats, prices: Floats, caps: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each retailer E[τ], E[X g(τ)] and the chance that τ is above 0."""
    offers = [
        (buyers, log_prices_of(market, buyers, prices), caps[buyers.members])
        for buyers in groups
        if (caps * deviations)[buyers.members].any()
    ]
    refine_for(offers)
    results = np.zeros((3, caps.size))
    for buyers, log_prices, its_caps in offers:
        results[:, buyers.members] = integrals(buyers, log_prices, its_caps)
    known = deviations == 0
    if known.any():
        rented = agreeable_responses(market, np.where(known, prices, np.inf), caps)
        results[:, known] = np.array([rented, market.hit(rented), rented > 0])[:, known]
    return results[0], results[1], results[2]


def refine_for(offers: list[tuple[Buyers, Floats, Floats]]) -> None:
    """Make the tables fine enough for each group's values of ln π and caps."""
    for _ in range(_MAX_ROUNDS):
        wishes = []
        for buyers, log_prices, its_caps in offers:
            fractions = buyers.table.fractions
            last = np.minimum(
                slices.first_unwanted(buyers, log_prices), fractions.searchsorted(its_caps)
            )
            first = np.minimum(slices.last_certain(buyers, log_prices), last)
            gaps = slices.integrate(buyers, log_prices, first, last)
            ends = gaps.node == last[gaps.run]
            parts = slices.parts_wanted(gaps, ends, _PROVEN_ERROR, fractions.size, caps_vary=False)
            wishes.append((buyers, parts))
        if not refine_tables(wishes):
            break


def integrals(buyers: Buyers, log_prices: Floats, caps: Floats) -> Floats:
    """The trapezoid rule over the slices up to each cap, weighted so that it is exact for g."""
    table = buyers.table
    last = table.fractions.searchsorted(caps)
    first = np.minimum(slices.last_certain(buyers, log_prices), last)
    lengths = last - first + 1
    run, node = ranges(first, lengths)
    ends = lengths.cumsum() - 1
    starts = ends - lengths + 1
    fractions, hit, slope = table.fractions[node], table.hit[node], table.slope[node]
    fractions[ends], (hit[ends], slope[ends]) = caps, table.evaluate(caps)

    width, high = fractions - slices.before(fractions), np.maximum(slices.before(slope), slope)
    mean = (hit - slices.before(hit)) / np.where(width > 0, width, 1.0)
    upper = slices.upper_part(mean, slope, high)
    rented, served = slices.chances(buyers, slices.log_slopes(slope) - log_prices[run])
    terms = [
        width * (values + upper * (slices.before(values) - values))
        for values in (rented, slope * served)
    ]
    terms[0][starts], terms[1][starts] = fractions[starts], hit[starts]
    fraction, hits = np.add.reduceat(terms, starts, axis=1)
    chance = slices.chances(buyers, -log_prices)[0] * (caps > 0)
    # Out of reach of its price, a retailer is counted as renting nothing.
    is_out = log_prices > slices.reach(buyers)
    return np.where(is_out, 0.0, [np.minimum(fraction, caps), hits * table.unit, chance])
