"""Logarithms, exponentials and random numbers without calls or branches, so that loops vectorise.

libm's `log` and `exp` are opaque calls that keep a loop scalar. These are good to about 1e-14.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from app.sim.numerics.jit import formula

# Kernels also cast indices to this: numba tests a signed index for wrap-around at every access.
Bits = np.uint64

_LN2 = math.log(2)
_ONE = Bits(0x3FF0000000000000)
_SQRT_HALF = Bits(0x3FE6A09E667F3BCD)
_MANTISSA = Bits(2**52 - 1)
_TWO_TO_52 = Bits(0x4330000000000000)
_GOLDEN = Bits(0x9E3779B97F4A7C15)
_MIX_1 = Bits(0xBF58476D1CE4E5B9)
_MIX_2 = Bits(0x94D049BB133111EB)


def reinterpret(source: Any, target: Any) -> Any:
    """A compiled function that reads a value's bits as another type."""

    def typed(_context: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    declare: Any = intrinsic
    return declare(typed)


_as_bits = reinterpret(types.float64, types.uint64)
_as_float = reinterpret(types.uint64, types.float64)


@formula
def log(x: float) -> float:
    """ln x for x > 0, from x = 2^e m and the series of 2 artanh((m − 1)/(m + 1)). ln 0 is −709."""
    shifted = _as_bits(x) + (_ONE - _SQRT_HALF)
    exponent: float = _as_float((shifted >> Bits(52)) | _TWO_TO_52) - (2.0**52 + 1023)
    mantissa: float = _as_float((shifted & _MANTISSA) + _SQRT_HALF)
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    z2 = z * z
    low = (2 + z * (2 / 3)) + z2 * (2 / 5 + z * (2 / 7))
    high = (2 / 9 + z * (2 / 11)) + z2 * (2 / 13 + z * (2 / 15))
    return exponent * _LN2 + s * (low + z2 * z2 * high)


@formula
def exp(x: float) -> float:
    """e^x, from x = k ln 2 + r and the series of e^r. x is held within ±700."""
    x = x if x > -700.0 else -700.0
    x = x if x < 700.0 else 700.0
    rounded = x * (1 / _LN2) + (2.0**52 + 1023)
    r = x - (rounded - (2.0**52 + 1023)) * _LN2
    r2 = r * r
    r4 = r2 * r2
    low = (1 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    scale: float = _as_float(_as_bits(rounded) << Bits(52))
    return scale * (low + r4 * (middle + r4 * high))


@formula
def random_bits(key: Bits, position: int) -> Bits:
    """Any element of the SplitMix64 stream that starts at `key`; it can key a further stream."""
    z = key + Bits(position + 1) * _GOLDEN
    z = (z ^ (z >> Bits(30))) * _MIX_1
    z = (z ^ (z >> Bits(27))) * _MIX_2
    return z ^ (z >> Bits(31))


@formula
def uniform(key: Bits, position: int) -> float:
    """Strictly between 0 and 1."""
    one_to_two: float = _as_float((random_bits(key, position) >> Bits(12)) | _ONE)
    return one_to_two - (1 - 2.0**-53)


@formula
def skewed_draw(key: Bits, mean: float, variance: float, third_cumulant: float) -> float:
    """A quadratic in a normal draw: exact mean and variance, third cumulant to first order."""
    if variance < 1e-200:
        return mean
    normal = math.sqrt(-2 * log(uniform(key, 0))) * math.cos(2 * math.pi * uniform(key, 1))
    curve = third_cumulant / (6 * variance)
    slope = math.sqrt(max(variance - 2 * curve * curve, 0.0))
    return mean + slope * normal + curve * (normal * normal - 1)
