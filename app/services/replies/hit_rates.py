"""An outcome's hit probabilities by requests and by bytes, whichever of the two money follows."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from app import core
from app.core.arrays import Floats, Indices, grouped
from app.core.placement.caching import Rental
from app.core.placement.popularity import normalised
from app.services.scenario.resolve import Resolved


class HitRates(NamedTuple):
    """Each retailer's, then those of all traffic. Bytes are NaN or None where sizes are unknown."""

    requests: Floats
    bytes: Floats | None
    overall_requests: float
    overall_bytes: float | None


def hit_rates(
    resolved: Resolved,
    outcome: core.Outcome,
    market: core.Market | None = None,
    unpaid: Callable[[core.Caching, Indices], Floats] | None = None,
) -> HitRates:
    """With the `market`, its curves are not built a second time.

    `unpaid` gives, for a caching and its retailers, the hit probabilities that money does not
    follow, in place of those at their fractions.
    """
    paid, overall, first = outcome.hit_probabilities, outcome.hit_probability, resolved.cachings[0]
    if not resolved.places and not first.has_two_hit_rates:
        if first.per_gb or first.popularity.sizes is not None:
            return HitRates(paid, paid, overall, overall)
        return HitRates(paid, None, overall, None)

    other = paid.copy()
    for caching, its in zip(resolved.cachings, grouped(np.array(resolved.caching_of)), strict=True):
        if not first.per_gb and caching.popularity.sizes is None:
            other[its] = np.nan
        elif caching.has_two_hit_rates and unpaid:
            other[its] = unpaid(caching, its)
        elif caching.has_two_hit_rates and outcome.fractions[its].any():
            rental = cast(Rental, market.curves[market.curve_of[its[0]]]) if market else None
            other[its] = caching.unpaid_hits(resolved.network.curve, outcome.fractions[its], rental)

    of_requests, of_bytes = traffic_shares(resolved)
    if first.per_gb:
        return HitRates(other, paid, float(of_requests @ other), overall)
    all_bytes = None if of_bytes is None else float(of_bytes @ np.nan_to_num(other))
    return HitRates(paid, other, overall, all_bytes)


def traffic_shares(resolved: Resolved) -> tuple[Floats, Floats | None]:
    """Each retailer's share of all requests, and of all bytes; None if some bytes are unknown."""
    sizes = np.array([its.popularity.gb_per_request or np.nan for its in resolved.cachings])
    sizes, shares = sizes[resolved.caching_of], resolved.shares.values
    unsized = np.isnan(sizes)
    # Videos of unknown size count as large as the others' are on average.
    sizes[unsized] = 1.0 if unsized.all() else sizes[~unsized].mean()
    if resolved.scenario.economics.per_gb:
        return normalised(shares / sizes), shares
    return shares, None if shares[unsized].any() else normalised(shares * sizes)
