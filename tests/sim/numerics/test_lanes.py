import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtri

from app.sim.numerics import lane_math
from app.sim.numerics.hilbert import hilbert_keys
from app.sim.numerics.jit import kernel
from app.sim.numerics.lane_sort import sort_falling
from app.sim.numerics.lanes import WIDTH, load, store


@kernel
def evaluate(rows, results):
    for i in range(len(rows)):
        x = load(rows, i)
        store(results[0], i, lane_math.log2(x))
        store(results[1], i, lane_math.log2_1p(9 * x))
        store(results[2], i, lane_math.exp2(80 * x - 40))
        store(results[3], i, lane_math.normal_above(x))
        store(results[4], i, lane_math.turns(x - 0.4, load(rows, len(rows) - 1 - i) - 0.3))
        store(results[5], i, lane_math.sine_size(7 * x))


@kernel
def sort(rows):
    sort_falling(rows, len(rows) - 1)


def test_functions_of_lanes_match_numpy():
    values = np.append(np.geomspace(1e-12, 0.5, 512), np.linspace(0.001, 0.999, 512))
    rows = np.random.default_rng(0).permutation(values).astype(np.float32).reshape(-1, WIDTH)
    results = np.empty((6, *rows.shape), np.float32)
    evaluate(rows, results)
    x = rows.astype(float)
    assert_allclose(results[0], np.log2(x), atol=1e-5)
    assert_allclose(results[1], np.log1p(9 * x) / np.log(2), rtol=1e-5)
    assert_allclose(results[2], np.exp2(80 * x - 40), rtol=1e-5)
    assert_allclose(results[3], -ndtri(x), atol=1e-3)
    assert_allclose(results[4], np.arctan2(x - 0.4, x[::-1] - 0.3) / (2 * np.pi), atol=2e-6)
    assert_allclose(results[5], np.abs(np.sin(7 * np.pi * x)), atol=5e-6)


@pytest.mark.parametrize("counts", [range(1, 140), (255, 256, 257, 363, 1025, 2050)])
def test_lanes_are_sorted_at_any_length(counts):
    for count in counts:
        rows = np.random.default_rng(count).integers(1, 999, (count + 1, WIDTH)).astype(np.float32)
        expected = -np.sort(-rows[:-1], axis=0)
        sort(rows)
        assert_array_equal(rows[:-1], expected)


def test_the_hilbert_curve_steps_from_neighbour_to_neighbour():
    grid = np.indices((16, 16), float).reshape(2, -1).T
    steps = np.diff(grid[np.argsort(hilbert_keys(grid, 4))], axis=0)
    assert_array_equal(np.abs(steps).sum(axis=1), 1)
