"""The Zipf exponent that best describes some view counts."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from app.core.arrays import Floats

MAX_EXPONENT = 10.0


def fit_zipf_exponent(views: Floats) -> float:
    """The maximum-likelihood β in [0, 10] for t_n = n^-β / Σ_m m^-β over the ranks 1..N.

    It solves Σ_n t_n(β) ln n = Σ_n (v_n / Σ v) ln n, with the views v in falling order. N is
    finite, so β may be below 1; videos without views count towards N and need no logarithm.
    Ranks come from the counts, which overstates β when most videos have only a few views.
    """
    log_ranks = np.log(np.arange(1, len(views) + 1))
    observed = float(np.sum(np.sort(views)[::-1] * log_ranks) / views.sum())

    @cache
    def excess(exponent: float) -> float:
        weights = np.exp(-exponent * log_ranks)
        return float(np.einsum("i,i", weights, log_ranks) / weights.sum()) - observed

    if excess(0.0) <= 1e-12:
        return 0.0
    if excess(MAX_EXPONENT) >= 0:
        return MAX_EXPONENT
    return float(brentq(excess, 0.0, MAX_EXPONENT, xtol=1e-9))
