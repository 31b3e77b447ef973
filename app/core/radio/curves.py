"""Hit curves h(p) for Poisson sites, with or without noise, any layout, and one cache a user."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.radio.hit_curve import Derivatives, HitCurve, TabulatedCurve
from app.core.radio.model import RadioModel
from app.core.radio.setting import Radio
from app.core.radio.theorem1 import constants

__all__ = [
    "LayoutCurve",
    "NoisyCurve",
    "PoissonCurve",
    "RankCurve",
    "StraightCurve",
    "constants",
    "poisson_curve",
    "scaled",
]

# Noise is judged by what it costs a video that so few sites hold. Commoner videos lose less.
RARE_PRESENCE = 1e-3

_BLOCK = 2**15


class PoissonCurve:
    """Theorem 1: h(p) = p / (C + Θp), for Poisson sites without noise.

    When each other site is on with the chance `load`, A and C both shrink by that factor.
    """

    regular_below = 1.0
    site_density = None

    def __init__(self, radio: Radio, load: float = 1.0) -> None:
        self.c, self.theta = _loaded_constants(radio, load)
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

    def __init__(self, radio: Radio, site_density: float, load: float = 1.0) -> None:
        c, theta = _loaded_constants(radio, load)
        power = radio.path_loss_exponent / 2
        noise = radio.sinr_threshold * radio.unit_noise(site_density)
        noise_rate = math.pow(noise, 1 / power)

        # The trapezoid rule in ln t converges geometrically; these limits leave out 1e-14.
        step = 0.3 / power
        first = -33 - math.log(c + theta + noise_rate)
        last = -math.log(max(c / 45, noise_rate / math.pow(45, 1 / power)))
        t = np.exp(first + step * np.arange(math.ceil((last - first) / step) + 1))
        # By parts, h(p) = Σ drop · (1 − exp(−rate · p)), in which every term has the same sign.
        lost_to_noise = noise * t**power
        drops = step / theta * (c * t + power * lost_to_noise) * np.exp(-c * t - lost_to_noise)
        rates = theta * t

        def derivatives(presence: Floats) -> Derivatives:
            x = np.outer(presence, rates)
            lost, kept, slopes = -np.expm1(-x), np.exp(-np.minimum(x, 300)), rates * drops
            return Derivatives(lost @ drops, kept @ slopes, lost @ slopes, kept @ (rates * slopes))

        super().__init__(derivatives, site_density)


class RankCurve(TabulatedCurve):
    """h(p) = Σ d_k (1 − (1−p)^k), from the drops d_k = c_k − c_(k+1) ≥ 0 at some whole ranks k."""

    def __init__(self, ranks: Floats, drops: Floats) -> None:
        # A trace of d_1 and d_2 keeps h′ and h″ away from zero, so that h′ can be inverted.
        first = np.maximum([drops[ranks == k].sum() for k in (1, 2)], 1e-12 * drops.sum())
        drops, ranks = np.append(first, drops[ranks > 2]), np.append([1.0, 2.0], ranks[ranks > 2])
        slopes = ranks * drops

        def at(presence: Floats) -> Floats:
            absent = np.maximum(1 - presence, 1e-30)
            logs = np.log1p(-presence, out=np.log(absent), where=presence < 1)
            exponents = np.outer(logs, ranks - 1)
            lost, kept = -np.expm1(exponents), np.exp(np.maximum(exponents, -300))
            bend = kept @ ((ranks - 1) * slopes) / absent
            hit = lost @ drops + presence * (kept @ drops)
            return np.array([hit, kept @ slopes, lost @ slopes, bend])

        def derivatives(presence: Floats) -> Derivatives:
            blocks = np.array_split(presence, len(presence) * len(ranks) // _BLOCK + 1)
            return Derivatives(*np.hstack([at(block) for block in blocks]))

        super().__init__(derivatives)


class LayoutCurve(RankCurve):
    """h(p) = Σ p(1−p)^(k−1) c_k, where the k-th nearest site covers a user with chance c_k."""

    def __init__(self, profile: ArrayLike) -> None:
        coverage = np.append(np.asarray(profile, dtype=float), 0.0)
        if not coverage[0] > 0:
            raise ValueError("the profile must start with a positive chance of coverage")
        drops = -np.diff(np.minimum.accumulate(coverage))
        super().__init__(np.arange(1.0, drops.size + 1), drops)


class StraightCurve:
    """h(p) = reach · p: a request can be served by one cache only, and `reach` of them have one."""

    regular_below = 1.0
    site_density = None

    def __init__(self, reach: float = 1.0) -> None:
        if not 0 < reach <= 1 + 1e-9:
            raise ValueError("reach must be above 0 and at most 1")
        self.initial_slope = min(reach, 1.0)

    def hit(self, presence: ArrayLike) -> Floats:
        return self.initial_slope * np.asarray(presence, dtype=float)

    def decay(self, presence: ArrayLike) -> Floats:
        return np.zeros(np.shape(presence))

    def at_decay(self, decay: Floats) -> tuple[Floats, Floats, Floats]:
        raise ValueError("a straight curve's slope does not tell the presence")


class _ScaledCurve:
    def __init__(self, curve: HitCurve, factor: float) -> None:
        self._curve, self._factor = curve, factor
        self.initial_slope = factor * curve.initial_slope
        self.regular_below, self.site_density = curve.regular_below, curve.site_density

    def hit(self, presence: ArrayLike) -> Floats:
        return self._factor * self._curve.hit(presence)

    def decay(self, presence: ArrayLike) -> Floats:
        return self._curve.decay(presence)

    def at_decay(self, decay: Floats) -> tuple[Floats, Floats, Floats]:
        presence, growth, hit = self._curve.at_decay(decay)
        return presence, growth, self._factor * hit


def scaled(curve: HitCurve, factor: float) -> HitCurve:
    """factor · h(p), for a factor above 0 and at most 1."""
    if factor == 1:
        return curve
    if isinstance(curve, StraightCurve):
        return StraightCurve(factor * curve.initial_slope)
    return _ScaledCurve(curve, factor)


def _loaded_constants(radio: Radio, load: float) -> tuple[float, float]:
    _, c, theta = constants(radio)
    return load * c, 1 - load + load * theta


@lru_cache(maxsize=64)
def poisson_curve(radio: Radio, site_density: float | None = None, load: float = 1.0) -> HitCurve:
    """The hit curve of Poisson sites; their density, per km², is needed only with noise."""
    if not radio.noise_ratio:
        return PoissonCurve(radio, load)
    if site_density is None or not 0 < site_density < math.inf:
        raise ValueError("with noise, a positive site_density is needed")
    return NoisyCurve(radio, site_density, load)


def _require_closed_form(model: RadioModel) -> None:
    if not model.has_closed_form:
        links, reception = model
        raise ValueError(
            f"no formula holds for propagation {links.propagation!r}, antenna {links.antenna!r} "
            f"and fading {reception.fading!r}; it needs 'power_law', 'omni' and 'rayleigh'"
        )


def closed_form_curve(model: RadioModel, site_density: float) -> HitCurve:
    """For Poisson sites under a power law. Shadowing makes them seem denser, which is the same as
    less noise."""
    _require_closed_form(model)
    radio, links = model.radio, model.links
    relief = math.pow(links.shadowing_density_factor, links.path_loss_exponent / 2)
    radio = replace(radio, noise_ratio=radio.noise_ratio / relief)
    return poisson_curve(radio, site_density, model.reception.load)


def closed_form_noise_loss(model: RadioModel, curve: HitCurve) -> float:
    """The share of a rare video's hits that noise costs, given that model's curve."""
    _require_closed_form(model)
    if not model.reception.noise_power_w:
        return 0.0
    c, theta = _loaded_constants(model.radio, model.reception.load)
    return max(1 - float(curve.hit(RARE_PRESENCE)) * (c / RARE_PRESENCE + theta), 0.0)
