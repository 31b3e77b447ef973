import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kstest, qmc, skew

from app.core.radio import Radio
from app.sim import (
    layout_kernels,
    poisson_conditional,
    poisson_draws,
    single_precision,
    vector_math,
)
from app.sim.jit import kernel
from app.sim.layout import cover
from app.sim.mixes import fold_ranks, reduce_mixes
from app.sim.neighbours import Setting, Workspace
from app.sim.quasi_random import scrambled_points
from app.sim.requests import count_hits, cumulative_weights
from app.sim.tree import build_tree
from app.sim.users import lattice, spread_over
from tests.sim import twins
from tests.sim.helpers import clustered_layout, exact_coverage, poisson_layout

KEY = np.uint64(2**63 + 12345)
RADIOS = [(4, 0.01, 0), (2.05, 0.003, 0), (8, 1e-4, 0), (3.67, 3, 1e-10), (2.5, 1e4, 1e-9)]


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


@pytest.mark.parametrize("radio", RADIOS)
def test_conditional_trials_match_their_twin(radio):
    radio, points = Radio(*radio), np.random.default_rng(0).random((13, 6))
    near, distant, controls = poisson_conditional.conditional_sums(
        radio, 10.0, points, np.array([6]), np.array([0.02])
    )
    a, noise = radio.path_loss_exponent / 2, radio.unit_noise(10.0)
    scales = poisson_conditional.sampling_scales(a, radio.sinr_threshold, noise)
    trials = [
        twins.conditional_trial(point, a, radio.sinr_threshold, noise, *scales, 0.02)
        for point in points.T
    ]
    assert_allclose(near[0], sum(np.array(trial[0]) for trial in trials), rtol=1e-7, atol=1e-15)
    assert_allclose(distant[0], sum(trial[1] for trial in trials), rtol=1e-7, atol=1e-15)
    assert_allclose(controls[0], sum(trial[2] for trial in trials), rtol=1e-7)


def draw_poisson(setting, trials, first=0):
    scratch = poisson_draws.make_scratch(setting[1])
    ranks, ends = np.empty(10**6, np.int64), np.empty(trials, np.int64)
    done = poisson_draws.draw_covering_ranks(KEY, first, setting, scratch, ranks, ends)
    assert done == trials
    return ranks, ends


@pytest.mark.parametrize("setting", [(2.0, 0.01, 0.0), (1.025, 1e-3, 0.0), (4.0, 0.5, 2.0)])
def test_poisson_draws_match_their_twin(setting):
    ranks, ends = draw_poisson(setting, 60, first=7)
    assert ends[-1] > 20
    for trial, listed in enumerate(np.split(ranks, ends)[:-1], 7):
        assert_array_equal(listed, twins.poisson_covering_ranks(KEY, trial, *setting))


@pytest.mark.parametrize("nearest_only", [True, False])
def test_hit_counts_match_their_twin(nearest_only):
    mixes = [([1.0], [0.1]), ([0.5, 0.0, 0.3, 0.2], [1.0, 0.7, 0.05, 0.0]), ([1.0], [0.6])]
    weights, presence = (np.concatenate(column) for column in zip(*mixes, strict=True))
    offsets, hits = np.array([0, 1, 5, 6]), np.zeros(3)
    ranks, ends = draw_poisson((1.5, 0.03, 0.0), 300)
    videos = (cumulative_weights(weights, offsets), presence, offsets)
    count_hits(KEY, 0, ranks, ends, nearest_only, videos, np.empty(3), hits)
    trials = list(enumerate(np.split(ranks, ends)[:-1]))
    expected = [sum(twins.is_hit(KEY, *t, nearest_only, *mix) for t in trials) for mix in mixes]
    assert hits.tolist() == expected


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


@pytest.mark.parametrize("radio", RADIOS)
@pytest.mark.parametrize(
    "layout", [poisson_layout(3), poisson_layout(17), poisson_layout(600), clustered_layout(600)]
)
def test_each_users_coverage_matches_the_twin(layout, radio):
    (sites, area), radio = layout, Radio(*radio)
    users = np.vstack([spread_over(area, *lattice(6)), sites[:2] + 0.3, [[1e6, -1e6]]])
    tree, setting = build_tree(sites, radio.path_loss_exponent), Setting.of(radio, 1e-8, 1e-4)
    for user, exact in zip(users, exact_coverage(sites, users, radio), strict=True):
        found = cover(tree, setting, user[None]).profile
        assert_allclose(np.pad(found, (0, len(sites) - len(found))), exact, atol=5e-5)


def test_layout_draws_match_their_twin():
    (sites, area), radio = poisson_layout(16), Radio(3, 1e-4, 1e-5)
    tree, users = build_tree(sites, 3), spread_over(area, *lattice(100))
    ranks, ends = np.empty(10**4, np.int64), np.empty(100, np.int64)
    setting = Setting.of(radio, 1e-8, 1e-4)
    layout_kernels.draw_covering_ranks(
        KEY, 0, users, setting, tree, Workspace.of(tree), ranks, ends
    )
    assert 100 < ends[-1] < 1500
    for trial, listed in enumerate(np.split(ranks, ends)[:-1]):
        gains = np.sort(np.hypot(*(sites - users[trial]).T)) ** -3.0
        powers = -np.log(twins.uniform(KEY, trial, 1, 16)) * gains
        assert_array_equal(listed, twins.covering(powers, 1e-5, 1e-4))
