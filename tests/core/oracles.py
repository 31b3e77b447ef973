"""Slow, plain answers that share no code with app.core, to test it against."""

import math

import mpmath
import numpy as np
from scipy.integrate import quad


def exact_constants(alpha, delta):
    """The paper's own definitions of A, C and Θ, in 50 digits."""
    with mpmath.workdps(50):
        alpha, delta = mpmath.mpf(alpha), mpmath.mpf(delta)
        s = 2 / alpha
        a = 2 * delta / (alpha - 2) * mpmath.hyp2f1(1, 1 - s, 2 - s, -delta)
        c = s * delta**s * mpmath.beta(s, 1 - s)
        return float(a), float(c), float(a - c + 1)


def noisy_hit(alpha, delta, noise_ratio, per_km2, p):
    """The hit probability as an integral over the distance, in metres, to the nearest copy."""
    a, c, _ = exact_constants(alpha, delta)
    disc = math.pi * per_km2 / 1e6
    rate = disc * (c * (1 - p) + a * p + p)
    reach = min((50 / rate) ** 0.5, (50 / (delta * noise_ratio)) ** (1 / alpha))

    def density(r):
        return 2 * disc * p * r * math.exp(-rate * r * r - delta * noise_ratio * r**alpha)

    return quad(density, 0, reach, epsabs=0, epsrel=1e-12, limit=200)[0]


class Series:
    """h(p) = Σ p(1−p)^(k−1) c_k and its derivative, term by term."""

    def __init__(self, profile):
        self.in_absence = np.polynomial.Polynomial(profile) * np.polynomial.Polynomial([1, -1])

    def hit(self, p):
        return self.in_absence(1 - p)

    def slope(self, p):
        return -self.in_absence.deriv()(1 - p)

    def presence(self, slope):
        return bisect(lambda p: self.slope(p) > slope, np.zeros_like(slope), np.ones_like(slope))


class Theorem1:
    def __init__(self, alpha, delta):
        _, self.c, self.theta = exact_constants(alpha, delta)

    def hit(self, p):
        return p / (self.c + self.theta * p)

    def slope(self, p):
        return self.c / (self.c + self.theta * p) ** 2

    def presence(self, slope):
        return (np.sqrt(self.c / slope) - self.c) / self.theta


def bisect(too_low, low, high, steps=56):
    for _ in range(steps):
        middle = (low + high) / 2
        below = too_low(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def by_popularity(curve, views, size, fractions):
    """g, g′ and b_n at positive fractions, by bisection on the videos' common marginal value."""
    t = np.asarray(views, dtype=float) / np.sum(views)
    watched, tau = np.maximum(t, 1e-200), fractions[:, None]

    def presence(level):
        return np.clip(curve.presence(np.exp(level) / watched), 0, tau) * (t > 0)

    low = np.full_like(tau, np.log(t[t > 0].min() * curve.slope(1.0)) - 1)
    high = np.full_like(tau, np.log(t.max() * curve.slope(0.0)))
    p = presence(bisect(lambda x: presence(x).sum(axis=1, keepdims=True) > size * tau, low, high))
    return curve.hit(p) @ t, (p / tau * curve.slope(p)) @ t, p / tau


def best_sharing(requests, values):
    """The most that Σ requests_v · values[i_v] reaches with Σ i_v ≤ the last index."""
    best = requests[0] * np.maximum.accumulate(values)
    for weight in requests[1:]:
        following = best.copy()
        for taken in range(1, values.size):
            rest = following[taken:]
            np.maximum(rest, best[:-taken] + weight * values[taken], out=rest)
        best = following
    return best[-1]


def best_single_price(requests, evaluate, backhaul_cost, surcharge):
    """The exact profit of the best of 40,000 prices, ranked on a fine table of g and g′."""
    fractions = np.unique([np.linspace(1e-9, 1, 3000), np.geomspace(1e-9, 1, 3000)])
    hit, slope = evaluate(fractions)
    prices = np.geomspace(requests.max() * slope[-1], requests.max() * slope[0], 40_000)
    rented = np.array([np.interp(-prices / weight, -slope, fractions) for weight in requests])
    demand = rented.sum(axis=0)
    profit = backhaul_cost * requests @ np.interp(rented, fractions, hit)
    price = prices[np.where(demand <= 1 - 1e-6, profit + surcharge * prices * demand, 0).argmax()]

    nothing = np.zeros(requests.size)
    rented = bisect(lambda x: requests * evaluate(x)[1] > price, nothing, nothing + 1, steps=34)
    assert rented.sum() <= 1
    return backhaul_cost * requests @ evaluate(rented)[0] + surcharge * price * rented.sum()
