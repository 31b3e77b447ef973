"""Poisson networks with every site's distance and fading drawn.

Distance is t = πλr², in which sites are the arrivals of a unit-rate process, and a = α/2. Sites are
drawn outwards until a further one would need a fade above 20 to cover. The power of all beyond the
last, at T, is one more draw, with the cumulants n! T^(1−na)/(na − 1) of Campbell's theorem.
"""

from app.core.radio import Floats
from app.sim.arrays import Integers
from app.sim.jit import kernel
from app.sim.vector_math import Bits, exp, log, random_bits, skewed_draw, uniform

BLOCK = 32
HOPELESS_FADE = 20.0


def most_sites(threshold: float) -> int:
    """Room for a trial: n sites out to T give at least about n T^−a, so n δ seldom passes 20."""
    return BLOCK * (8 + int(2 * HOPELESS_FADE / threshold) // BLOCK)


@kernel
def draw_covering_ranks(
    key: Bits,
    first_trial: int,
    setting: tuple[float, float, float],
    ranks: Integers,
    ends: Integers,
    powers: Floats,
    distances: Floats,
) -> int:
    """List the ranks (0 is nearest) of the sites that cover, trial after trial, until `ends` is
    full or `ranks` may not hold another trial. Returns the number of trials."""
    half_exponent, threshold, noise = setting
    listed = 0
    for trial in range(len(ends)):
        if listed + len(powers) > len(ranks):
            return trial
        trial_key = random_bits(key, first_trial + trial)
        gap_key, fade_key = random_bits(trial_key, 0), random_bits(trial_key, 1)
        drawn, edge, total, edge_gain, far_mean = 0, 0.0, noise, 0.0, 0.0
        while drawn < len(powers):
            block = powers[drawn:]
            for i in range(len(distances)):
                distances[i] = -log(uniform(gap_key, drawn + i))
            for i in range(len(distances)):
                block[i] = -log(uniform(fade_key, drawn + i))
            for i in range(len(distances)):
                edge += distances[i]
                distances[i] = edge
            for i in range(len(distances)):
                distances[i] = -half_exponent * log(distances[i])
            for i in range(len(distances)):
                distances[i] = exp(distances[i])
            for i in range(len(distances)):
                block[i] *= distances[i]
                total += block[i]
            drawn += BLOCK
            edge_gain = distances[BLOCK - 1]
            far_mean = edge * edge_gain / (half_exponent - 1)
            if threshold * (total + far_mean) >= HOPELESS_FADE * edge_gain:
                break
        variance = 2 * edge * edge_gain**2 / (2 * half_exponent - 1)
        third = 6 * edge * edge_gain**3 / (3 * half_exponent - 1)
        total += skewed_draw(random_bits(trial_key, 2), far_mean, variance, third)
        needed = total * threshold / (1 + threshold)
        for rank in range(drawn):
            ranks[Bits(listed)] = rank
            listed += powers[rank] >= needed
        ends[trial] = listed
    return len(ends)
