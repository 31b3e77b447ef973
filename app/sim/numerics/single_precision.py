"""`log` and `exp` in 32 bits, twice as wide in a register and good to about 2e-7."""

import math

import numpy as np
from numba import types

from app.sim.numerics.jit import formula
from app.sim.numerics.vector_math import reinterpret

Single = np.float32
_Word = np.int32

_LN2 = Single(math.log(2))
_SQRT_HALF = 0x3F3504F3
_ROUNDER = Single(2**23 + 127)

_as_word = reinterpret(types.float32, types.int32)
_as_single = reinterpret(types.int32, types.float32)


@formula
def log(x: Single) -> Single:
    """ln x for x > 0, from x = 2^e m and the series of 2 artanh((m − 1)/(m + 1))."""
    shifted = _Word(_as_word(x) - _SQRT_HALF)
    mantissa: Single = _as_single(_Word((shifted & 0x7FFFFF) + _SQRT_HALF))
    s = (mantissa - Single(1)) / (mantissa + Single(1))
    z = s * s
    series = Single(2) + z * (Single(2 / 3) + z * (Single(2 / 5) + z * Single(2 / 7)))
    return Single(_Word(shifted >> 23)) * _LN2 + s * series


@formula
def exp(x: Single) -> Single:
    """e^x, from x = k ln 2 + r and the series of e^r. x is held within ±80."""
    x = x if x > Single(-80) else Single(-80)
    x = x if x < Single(80) else Single(80)
    rounded = x * Single(1 / math.log(2)) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    r2 = r * r
    low = (Single(1) + r) + r2 * (Single(1 / 2) + r * Single(1 / 6))
    high = (Single(1 / 24) + r * Single(1 / 120)) + r2 * (Single(1 / 720) + r * Single(1 / 5040))
    scale: Single = _as_single(_Word(_as_word(rounded) << 23))
    return scale * (low + r2 * r2 * high)
