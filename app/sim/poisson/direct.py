"""Poisson networks with every site's distance and fading drawn.

Distance is t = πλr², in which sites are the arrivals of a unit-rate process, and a = α/2. Sites are
drawn outwards until a further one would need a fade above 20 to cover. The power of all beyond the
last, at T, is one more draw, with the cumulants n! T^(1−na)/(na − 1) of Campbell's theorem.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.sim.numerics import single_precision as single
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel
from app.sim.numerics.single_precision import Single
from app.sim.numerics.vector_math import Bits, log, random_bits, skewed_draw, uniform

BLOCK = 32
HOPELESS_FADE = 20.0


class Setting(NamedTuple):
    half_exponent: float
    threshold: float
    noise: float


class Scratch(NamedTuple):
    """A block's random bits, the same as two words a site, their draws, and a trial's powers."""

    bits: NDArray[Bits]
    words: NDArray[np.int32]
    draws: NDArray[Single]
    powers: NDArray[Single]


def make_scratch(threshold: float) -> Scratch:
    """n sites out to T give at least about n T^−a, so n δ seldom passes 20."""
    bits = np.empty(BLOCK, Bits)
    most_sites = BLOCK * (8 + int(2 * HOPELESS_FADE / threshold) // BLOCK)
    draws, powers = np.empty(2 * BLOCK, Single), np.empty(most_sites, Single)
    return Scratch(bits, bits.view(np.int32), draws, powers)


@kernel
def draw_covering_ranks(
    key: Bits,
    first_trial: int,
    setting: Setting,
    scratch: Scratch,
    ranks: Integers,
    ends: Integers,
) -> int:
    """List the ranks (0 is nearest) of the sites that cover, trial after trial, until `ends` is
    full or `ranks` may not hold another trial. Returns the number of trials."""
    half_exponent, threshold, noise = setting
    bits, words, draws, powers = scratch
    # The length is read from the array: a constant one would be unrolled, not vectorised.
    block, slope = len(bits), Single(-half_exponent)
    listed = 0
    for trial in range(len(ends)):
        if listed + len(powers) > len(ranks):
            return trial
        trial_key = random_bits(key, first_trial + trial)
        site_key = random_bits(trial_key, 0)
        drawn, edge, total, edge_gain, far_mean = 0, 0.0, noise, 0.0, 0.0
        while drawn < len(powers):
            for i in range(block):
                bits[i] = random_bits(site_key, drawn + i)
            for i in range(2 * block):
                chance = (Single(np.int32(words[i] & 0x7FFFFFFF)) + Single(0.5)) * Single(2.0**-31)
                draws[i] = -single.log(chance)
            if drawn == 0:
                # At high thresholds all hits come from a tiny first gap, which needs finer steps.
                draws[0] = -log(uniform(random_bits(trial_key, 1), 0))
            for i in range(block):
                edge += draws[i]
                draws[i] = edge
            for i in range(block):
                draws[i] = slope * single.log(draws[i])
            for i in range(block):
                draws[i] = single.exp(draws[i])
            for i in range(block):
                power = draws[i] * draws[Bits(BLOCK + i)]
                powers[Bits(drawn + i)] = power
                total += power
            drawn += block
            edge_gain = float(np.float64(draws[BLOCK - 1]))
            far_mean = edge * edge_gain / (half_exponent - 1)
            if threshold * (total + far_mean) >= HOPELESS_FADE * edge_gain:
                break
        variance = 2 * edge * edge_gain**2 / (2 * half_exponent - 1)
        third = 6 * edge * edge_gain**3 / (3 * half_exponent - 1)
        total += skewed_draw(random_bits(trial_key, 2), far_mean, variance, third)
        needed = total * threshold / (1 + threshold)
        # Most sites are too weak, and a vectorised count says when to stop looking.
        covering = 0
        for rank in range(drawn):
            covering += powers[rank] >= needed
        ends[trial], rank = listed + covering, 0
        while listed < ends[trial]:
            ranks[Bits(listed)] = rank
            listed += powers[Bits(rank)] >= needed
            rank += 1
    return len(ends)
