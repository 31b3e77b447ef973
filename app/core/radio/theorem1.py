"""The constants A, C and Θ of the paper's Theorem 1."""

import math
from functools import lru_cache
from typing import NamedTuple

from scipy.special import hyp2f1

from app.core.radio.setting import Radio


class Constants(NamedTuple):
    a: float
    c: float
    theta: float


def constants(radio: Radio) -> Constants:
    """A(δ, α), C(δ, α) and Θ = A − C + 1, each to full precision. Noise does not enter.

    With s = 2/α: C = δ^s πs / sin(πs), A = 2δ/(α−2) ₂F₁(1, 1−s; 2−s; −δ) and
    Θ = 2/((α+2)δ) ₂F₁(1, 1+s; 2+s; −1/δ).
    """
    return _constants(float(radio.path_loss_exponent), float(radio.sinr_threshold))


@lru_cache(maxsize=256)
def _constants(alpha: float, delta: float) -> Constants:
    # A − C + 1 cancels for large δ, and C + Θ − 1 for small δ, so each side of δ = 1 sums the
    # series of the small one. Pfaff's transformation keeps its argument at or below 1/2.
    s = 2 / alpha
    c = math.pow(delta, s) * math.pi * s / math.sin(math.pi * (alpha - 2) / alpha)
    if delta <= 1:
        x = delta / (1 + delta)
        a = 2 * x / (alpha - 2) * float(hyp2f1(1.0, 1.0, 2 - s, x))
        return Constants(a, c, a - c + 1)
    x = 1 / (1 + delta)
    theta = 2 * x / (alpha + 2) * float(hyp2f1(1.0, 1.0, 2 + s, x))
    return Constants(c + theta - 1, c, theta)
