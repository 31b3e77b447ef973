import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from app.core.radio.setting import Radio
from app.sim.hit_counting import Videos, count_hits, cumulative_weights
from app.sim.poisson import conditional, direct
from tests.sim import twins
from tests.sim.helpers import KEY, RADIOS


@pytest.mark.parametrize("radio", RADIOS)
def test_conditional_trials_match_their_twin(radio):
    radio, points = Radio(*radio), np.random.default_rng(0).random((13, 6))
    near, distant, controls = conditional.conditional_sums(
        radio, 10.0, points, np.array([6]), np.array([0.02])
    )
    a, noise = radio.path_loss_exponent / 2, radio.unit_noise(10.0)
    scales = conditional.sampling_scales(a, radio.sinr_threshold, noise)
    trials = [
        twins.conditional_trial(point, a, radio.sinr_threshold, noise, *scales, 0.02)
        for point in points.T
    ]
    assert_allclose(near[0], sum(np.array(trial[0]) for trial in trials), rtol=1e-7, atol=1e-15)
    assert_allclose(distant[0], sum(trial[1] for trial in trials), rtol=1e-7, atol=1e-15)
    assert_allclose(controls[0], sum(trial[2] for trial in trials), rtol=1e-7)


def draw_poisson(setting, trials, first=0):
    scratch = direct.make_scratch(setting[1])
    ranks, ends = np.empty(10**6, np.int64), np.empty(trials, np.int64)
    done = direct.draw_covering_ranks(KEY, first, direct.Setting(*setting), scratch, ranks, ends)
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
    videos = Videos(cumulative_weights(weights, offsets), presence, offsets)
    count_hits(KEY, 0, ranks, ends, nearest_only, videos, np.empty(3), hits)
    trials = list(enumerate(np.split(ranks, ends)[:-1]))
    expected = [sum(twins.is_hit(KEY, *t, nearest_only, *mix) for t in trials) for mix in mixes]
    assert hits.tolist() == expected
