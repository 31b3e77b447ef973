"""Independent, scrambled copies of the Sobol' points."""

from functools import cache

import numpy as np

from app.core.arrays import Floats
from app.sim.numerics.arrays import Integers, Words
from app.sim.numerics.jit import formula, kernel
from app.sim.numerics.replicates import MAX_REPLICATE_TRIALS
from app.sim.numerics.vector_math import Bits, random_bits

Word = np.uint32


def scrambled_points(key: Bits, dimensions: int, sizes: Integers) -> Floats:
    """(dimensions, Σ sizes): one run of points for each size. Every point is uniform on the unit
    cube, a run covers the cube evenly, and runs are independent."""
    points = np.empty((dimensions, int(sizes.sum())))
    _scramble(_mirrored_sobol(dimensions), key, sizes, points)
    return points


@cache
def _mirrored_sobol(dimensions: int) -> Words:
    """The points' binary digits, first digit in the lowest bit."""
    from scipy.stats.qmc import Sobol  # Slow to import, and most processes never need it.

    points = Sobol(dimensions, scramble=False).random(2 * MAX_REPLICATE_TRIALS).T
    mirrored = np.zeros(points.shape, Word)
    for digit in range(MAX_REPLICATE_TRIALS.bit_length()):
        mirrored |= ((points * 2 ** (digit + 1)).astype(Word) & 1) << digit
    return mirrored


@formula
def _swap(word: Word, width: int, mask: int) -> Word:
    return Word(((word >> Word(width)) & Word(mask)) | ((word & Word(mask)) << Word(width)))


@kernel
def _scramble(mirrored: Words, key: Bits, sizes: Integers, points: Floats) -> None:
    """Owen's scrambling by hashing: in sums and products a bit depends only on those below it."""
    start = 0
    for run in range(len(sizes)):
        for dimension in range(len(points)):
            seed = random_bits(random_bits(key, run), dimension)
            shift, factor = Word(seed), Word((seed >> Bits(32)) | Bits(1))
            source, target = mirrored[dimension], points[dimension, start:]
            for i in range(sizes[run]):
                word = Word(source[i] ^ Word(source[i] * Word(0x3D20ADEA)))
                word = Word(Word(word + shift) * factor)
                word = Word(word ^ Word(word * Word(0x05526C56)))
                word = Word(word ^ Word(word * Word(0x53A22864)))
                word = _swap(_swap(_swap(word, 1, 0x55555555), 2, 0x33333333), 4, 0x0F0F0F0F)
                word = _swap(_swap(word, 8, 0x00FF00FF), 16, 0x0000FFFF)
                target[i] = (word + 0.5) * 2.0**-32
        start += sizes[run]
