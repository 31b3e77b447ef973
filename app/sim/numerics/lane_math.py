"""Functions of lanes, good to a few parts in a million, and random lanes."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import ndtri

from app.core.arrays import Floats
from app.sim.numerics.jit import formula
from app.sim.numerics.lanes import (
    WIDTH,
    Lanes,
    WordRows,
    absolute,
    as_floats,
    as_words,
    empty_rows,
    load,
    maximum,
    minimum,
    rounded,
    sqrt,
    to_floats,
    where,
)
from app.sim.numerics.vector_math import Bits, random_bits

LOG2_E = math.log2(math.e)
# One decibel, in powers of two.
DECIBEL = math.log2(10) / 10

_ONE = 0x3F800000
_SQRT_HALF = 0x3F3504F3
_ROUNDER = 2.0**23 + 127
_PATTERNS = 1024
_RAREST_BITS = 44.0


def _polynomial(
    function: Callable[[Floats], Floats], low: float, high: float, degree: int
) -> Callable[[Lanes], Lanes]:
    """The function's Chebyshev interpolant, of an odd degree. Horner's rule runs over pairs of
    terms, since a kernel waits for the longest chain of operations."""
    fitted = Chebyshev.interpolate(function, degree, [low, high]).convert(kind=Polynomial)
    (constant, slope), *lower = map(tuple, np.float32(fitted.coef).reshape(-1, 2)[::-1])
    pairs = tuple(lower)

    @formula
    def evaluate(x: Lanes) -> Lanes:
        square, value = x * x, slope * x + constant
        for pair in pairs:
            value = value * square + (pair[1] * x + pair[0])
        return value

    return evaluate


_log2_ratio = _polynomial(lambda x: np.log1p(x) * LOG2_E / x, 0.5**0.5 - 1, 2**0.5 - 1, 5)
_exp2 = _polynomial(np.exp2, -0.5, 0.5, 5)
_normal_tail = _polynomial(lambda r: -ndtri(np.exp2(-r * r)), 1.0, _RAREST_BITS**0.5, 7)
_arctan_ratio = _polynomial(lambda z: np.arctan(np.sqrt(z)) / np.sqrt(z) / math.tau, 0, 1, 5)
_sine_ratio = _polynomial(lambda z: math.pi * np.sinc(np.sqrt(z)), 0, 0.25, 3)


@formula
def log2(x: Lanes) -> Lanes:
    shifted = as_words(x) - _SQRT_HALF
    rest = as_floats((shifted & 0x7FFFFF) + _SQRT_HALF) - 1.0
    return to_floats(shifted >> 23) + rest * _log2_ratio(rest)


@formula
def log2_1p(x: Lanes) -> Lanes:
    """log₂(1 + x) for x ≥ 0, to its full precision however small x is."""
    shifted = as_words(1.0 + x) - _SQRT_HALF
    rest = where(shifted < 1 << 23, x, as_floats((shifted & 0x7FFFFF) + _SQRT_HALF) - 1.0)
    return to_floats(shifted >> 23) + rest * _log2_ratio(rest)


@formula
def exp2(x: Lanes) -> Lanes:
    """For x < 127. It is held above −60, so that no product of two results is subnormal (slow)."""
    x = maximum(x, -60.0)
    whole = x + _ROUNDER
    return as_floats(as_words(whole) << 23) * _exp2(x - (whole - _ROUNDER))


@formula
def normal_above(chance: Lanes) -> Lanes:
    """The value that a standard normal draw exceeds with this chance, to 1e-3."""
    tail = maximum(minimum(chance, 1.0 - chance), 2.0**-_RAREST_BITS)
    size = _normal_tail(sqrt(0.0 - log2(tail)))
    return where(chance < 0.5, size, 0.0 - size)


@formula
def turns(y: Lanes, x: Lanes) -> Lanes:
    """atan2(y, x) / 2π."""
    across, along = absolute(y), absolute(x)
    ratio = minimum(across, along) / maximum(maximum(across, along), 1e-9)
    angle = ratio * _arctan_ratio(ratio * ratio)
    angle = where(across > along, 0.25 - angle, angle)
    angle = where(x < 0.0, 0.5 - angle, angle)
    return where(y < 0.0, 0.0 - angle, angle)


@formula
def sine_size(x: Lanes) -> Lanes:
    """|sin πx|."""
    x = absolute(x - rounded(x))
    return x * _sine_ratio(x * x)


class Draws(NamedTuple):
    """A stream of random lanes. Each is one of the `patterns`, turned by a random amount, so every
    lane by itself is uniform and independent from draw to draw."""

    patterns: WordRows
    key: Bits


@cache
def even_patterns() -> WordRows:
    """Lanes that share out the range evenly, in any order: a Latin hypercube."""
    patterns = empty_rows(_PATTERNS, np.int32)
    patterns[:] = (np.arange(WIDTH) - WIDTH // 2) * (2**32 // WIDTH)
    return np.random.default_rng(0).permuted(patterns, axis=1, out=patterns)


def independent_patterns(key: Bits) -> WordRows:
    """Lanes that are independent of each other, as a confidence interval assumes."""
    patterns = empty_rows(_PATTERNS, np.int32)
    patterns[:] = np.random.default_rng([int(key), 1]).integers(
        -(2**31), 2**31, patterns.shape, np.int32
    )
    return patterns


@formula
def draw(draws: Draws, position: int) -> Lanes:
    """Strictly between 0 and 1."""
    bits = random_bits(draws.key, position)
    words = load(draws.patterns, bits & Bits(_PATTERNS - 1)) + (bits >> Bits(32))
    return as_floats((words >> 9) & 0x7FFFFF | _ONE) - (1 - 2.0**-24)


@formula
def branch(draws: Draws, position: int) -> Draws:
    """A further, independent stream."""
    return Draws(draws.patterns, random_bits(draws.key, position))
