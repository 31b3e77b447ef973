import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kstest, qmc, skew

from app.sim.numerics import single_precision, vector_math
from app.sim.numerics.jit import kernel
from app.sim.numerics.presence_nodes import fold_ranks, reduce_mixes
from app.sim.numerics.quasi_random import scrambled_points
from tests.sim import twins
from tests.sim.helpers import KEY


@kernel
def _evaluate(key, values, results):
    for i in range(len(values)):
        results[0, i] = vector_math.exp(values[i])
        results[1, i] = vector_math.log(results[0, i])
        results[2, i] = vector_math.uniform(key, i)
        results[3, i] = vector_math.skewed_draw(vector_math.random_bits(key, i), 5.0, 4.0, 2.4)


@kernel
def _in_single_precision(exponents, values):
    results = np.empty((2, len(values)))
    for i in range(len(values)):
        results[0, i] = single_precision.exp(exponents[i])
        results[1, i] = single_precision.log(values[i])
    return results


def test_elementary_functions_and_draws():
    values = np.linspace(-690, 690, 1_000_001)
    results = np.empty((4, len(values)))
    _evaluate(KEY, values, results)
    assert_allclose(results[0], np.exp(values), rtol=1e-13)
    assert_allclose(results[1], np.log(results[0]), rtol=1e-15, atol=3e-14)
    assert kstest(results[2], "uniform").pvalue > 0.001
    assert_allclose([results[3].mean(), results[3].var(), skew(results[3])], [5, 4, 0.3], atol=0.02)


def test_single_precision_functions():
    values = np.linspace(-79, 79, 2001, dtype=np.float32)
    exact = np.exp(values.astype(float))
    errors = _in_single_precision(values, exact.astype(np.float32)) - [exact, values]
    assert np.all(np.abs(errors) <= 3e-7 * (1 + np.abs(values)) * [exact, np.ones(2001)])


def test_scrambled_points_match_their_twin_and_stay_stratified():
    points = scrambled_points(KEY, 5, np.array([256, 256])).reshape(5, 2, 256)
    sobol = qmc.Sobol(5, scramble=False).random(256).T
    for dimension, run in np.ndindex(5, 2):
        drawn = points[dimension, run]
        assert_array_equal(drawn, twins.scrambled(sobol[dimension], KEY, run, dimension))
        assert_array_equal(np.sort((drawn * 256).astype(int)), np.arange(256))


def test_single_scrambled_points_are_uniform_and_independent():
    x, y = scrambled_points(KEY, 2, np.full(20_000, 2))[:, 1::2]
    assert kstest(x, "uniform").pvalue > 0.001
    assert kstest((x + y) % 1, "uniform").pvalue > 0.001


def test_large_mixes_reduce_to_a_few_nodes_without_loss():
    rng = np.random.default_rng(0)
    presence = np.append(10 ** rng.uniform(-9, 0, 1998), [0, 1])
    weights, offsets = rng.random(2000), np.array([0, 1, 700, 1999, 2000])
    profiles = np.array([[0.9], [0.999], [0.9999]]) ** np.arange(30_000)
    nodes, shares = reduce_mixes(weights, presence, offsets)
    curves = np.zeros((3, len(nodes)))
    fold_ranks(profiles, nodes, curves)
    assert len(nodes) < 100
    for ratio, curve in zip((0.9, 0.999, 0.9999), curves, strict=True):
        later = ratio * (1 - presence)
        exact = weights * presence * (1 - later**30_000) / (1 - later)
        assert_allclose(shares @ curve, np.add.reduceat(exact, offsets[:-1]), rtol=1e-7)
