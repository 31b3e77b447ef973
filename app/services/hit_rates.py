"""An outcome's hit probabilities by requests and by bytes, whichever of the two money follows."""

from typing import NamedTuple, cast

import numpy as np

from app import core
from app.core.arrays import Floats, grouped
from app.core.placement.caching import Rental
from app.services.resolve import Resolved


class HitRates(NamedTuple):
    """Each retailer's, then those of all traffic. Bytes are NaN or None where sizes are unknown."""

    requests: Floats
    bytes: Floats | None
    overall_requests: float
    overall_bytes: float | None


def hit_rates(
    resolved: Resolved, outcome: core.Outcome, market: core.Market | None = None
) -> HitRates:
    """With the `market`, its curves are not built a second time."""
    paid, overall, first = outcome.hit_probabilities, outcome.hit_probability, resolved.cachings[0]
    if not resolved.places and not first.has_two_hit_rates:
        if first.per_gb or first.popularity.sizes is not None:
            return HitRates(paid, paid, overall, overall)
        return HitRates(paid, None, overall, None)

    requests, by_bytes, mean_sizes = paid.copy(), paid.copy(), np.empty(paid.size)
    members = grouped(np.array(resolved.caching_of))
    for caching, its in zip(resolved.cachings, members, strict=True):
        mean_sizes[its] = caching.popularity.gb_per_request or np.nan
        if caching.has_two_hit_rates and outcome.fractions[its].any():
            rental = cast(Rental, market.curves[market.curve_of[its[0]]]) if market else None
            other = caching.unpaid_hits(resolved.network.curve, outcome.fractions[its], rental)
            (requests if first.per_gb else by_bytes)[its] = other

    shares, unsized = resolved.shares.values, np.isnan(mean_sizes)
    # Videos of unknown size count as large as the others' are on average.
    mean_sizes[unsized] = 1.0 if unsized.all() else mean_sizes[~unsized].mean()
    if first.per_gb:
        by_requests = float(np.average(requests, weights=shares / mean_sizes))
        return HitRates(requests, by_bytes, by_requests, overall)
    by_bytes[unsized] = np.nan
    if shares[unsized].any():
        return HitRates(requests, by_bytes, overall, None)
    all_bytes = np.average(np.nan_to_num(by_bytes), weights=shares * mean_sizes)
    return HitRates(requests, by_bytes, overall, float(all_bytes))
