"""Hit curves h(p) for Poisson sites, with or without noise, and any layout."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.radio.hit_curve import Derivatives, HitCurve, TabulatedCurve
from app.core.radio.setting import Radio
from app.core.radio.theorem1 import constants

__all__ = ["LayoutCurve", "NoisyCurve", "PoissonCurve", "constants", "poisson_curve"]


class PoissonCurve:
    """Theorem 1: h(p) = p / (C + Θp), for Poisson sites without noise."""

    regular_below = 1.0
    site_density = None

    def __init__(self, radio: Radio) -> None:
        _, self.c, self.theta = constants(radio)
        self.initial_slope = 1 / self.c

    def hit(self, presence: ArrayLike) -> Floats:
        p = np.asarray(presence, dtype=float)
        return p / (self.c + self.theta * p)

    def decay(self, presence: ArrayLike) -> Floats:
        return 2 * np.log1p(self.theta / self.c * np.asarray(presence, dtype=float))

    def at_decay(self, decay: Floats) -> tuple[Floats, Floats, Floats]:
        scale = self.c / self.theta
        presence = scale * np.expm1(decay / 2)
        return presence, (presence + scale) / 2, self.hit(presence)


class NoisyCurve(TabulatedCurve):
    """h(p) = p ∫₀^∞ exp(−(C + Θp)t − δ(σ²L/P)(t/πλ)^(α/2)) dt, for Poisson sites with noise."""

    def __init__(self, radio: Radio, site_density: float) -> None:
        _, c, theta = constants(radio)
        power = radio.path_loss_exponent / 2
        noise = radio.sinr_threshold * radio.unit_noise(site_density)
        noise_rate = math.pow(noise, 1 / power)

        # The trapezoid rule in ln t converges geometrically; these limits leave out 1e-14.
        step = 0.3 / power
        first = -33 - math.log(c + theta + noise_rate)
        last = -math.log(max(c / 45, noise_rate / math.pow(45, 1 / power)))
        t = np.exp(first + step * np.arange(math.ceil((last - first) / step) + 1))
        weights = step * t * np.exp(-c * t - noise * t**power)
        rates = theta * t

        def derivatives(presence: Floats) -> Derivatives:
            x = np.outer(presence, rates)
            lost = -np.expm1(-x)
            kept = 1 - lost
            mean, moment = kept @ weights, (x * kept) @ weights
            bend = ((2 - x) * kept) @ (rates * weights)
            return Derivatives(presence * mean, mean - moment, lost @ weights + moment, bend)

        super().__init__(derivatives, site_density)


class LayoutCurve(TabulatedCurve):
    """h(p) = Σ p(1−p)^(k−1) c_k, where the k-th nearest site covers a user with chance c_k."""

    def __init__(self, profile: ArrayLike) -> None:
        coverage = np.append(np.asarray(profile, dtype=float), [0.0, 0.0])
        if not coverage[0] > 0:
            raise ValueError("the profile must start with a positive chance of coverage")
        # With d_k = c_k − c_(k+1) ≥ 0, h(p) = Σ d_k (1 − (1−p)^k): every term has the same sign.
        # A trace of d_1 and d_2 keeps h′ and h″ away from zero, so that h′ can be inverted.
        drops = -np.diff(np.minimum.accumulate(coverage))
        drops[:2] = np.maximum(drops[:2], 1e-12 * coverage[0])
        ranks = np.arange(1.0, drops.size + 1)

        def at(presence: float) -> tuple[Floats, ...]:
            log_absent = math.log1p(-presence) if presence < 1 else -1e3
            exponent = (ranks - 1) * log_absent
            absent = np.exp(np.maximum(exponent, -700))
            return (
                -drops @ np.expm1(exponent + log_absent),
                (ranks * drops) @ absent,
                -(ranks * drops) @ np.expm1(exponent),
                (ranks[1:] * ranks[:-1] * drops[1:]) @ absent[:-1],
            )

        super().__init__(lambda presence: Derivatives(*np.array([at(p) for p in presence]).T))


@lru_cache(maxsize=64)
def poisson_curve(radio: Radio, site_density: float | None = None) -> HitCurve:
    """The hit curve of Poisson sites; their density, per km², is needed only with noise."""
    if not radio.noise_ratio:
        return PoissonCurve(radio)
    if site_density is None or not 0 < site_density < math.inf:
        raise ValueError("with noise, a positive site_density is needed")
    return NoisyCurve(radio, site_density)
