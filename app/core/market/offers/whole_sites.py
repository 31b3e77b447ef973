"""From fractions of the sites to counts of them."""

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Indices


def whole_sites(fractions: ArrayLike, sites: float) -> Indices:
    """Each fraction of `sites`, rounded up or down so that the counts never exceed the sites.

    The total is rounded to the nearest count, and the largest remainders are the ones rounded up.
    """
    exact = np.asarray(fractions, dtype=float) * sites
    exact *= min(1.0, sites / max(float(exact.sum()), 1e-300))
    counts = np.floor(exact + 1e-9).astype(np.intp)
    total = min(int(exact.sum() + 0.5), int(sites + 1e-9))
    counts[(counts - exact).argsort(kind="stable")[: max(total - int(counts.sum()), 0)]] += 1
    return counts
