import math

import numpy as np
import pytest

from tests.sim.helpers import make_plan, simulate, theorem_1

ESTIMATORS = ["conditional", "direct"]
CORNERS = [(alpha, threshold, 0) for alpha in (2.05, 2.5, 8) for threshold in (1e-4, 1, 1e4)]
NOISY = [(4, 0.01, 1e-7), (3, 0.1, 1e-2), (8, 1e-4, 1e-14), (2.05, 1e4, 1e-3)]


def assert_agree(found, expected):
    for point, value in zip(found, expected, strict=True):
        assert abs(point.estimate - value) <= 4.5 * point.std_error
        assert 0 <= point.ci_low <= point.estimate <= point.ci_high <= 1


@pytest.mark.parametrize("radio", CORNERS + NOISY)
def test_conditional_is_relatively_accurate_in_every_corner(radio):
    presence = (1e-12, 1e-6, 0.01, 0.3, 1)
    found = simulate(make_plan(presence, *radio, trials=200_000))
    assert_agree(found, [theorem_1(p, *radio) for p in presence])
    assert all(point.std_error < 2e-3 * point.estimate for point in found)


@pytest.mark.parametrize("radio", CORNERS + NOISY)
def test_direct_agrees_in_every_corner(radio):
    presence, trials = (1e-6, 0.003, 0.3, 1), 10_000 if radio[1] < 0.01 else 200_000
    found = simulate(make_plan(presence, *radio, estimator="direct", trials=trials))
    assert_agree(found, [theorem_1(p, *radio) for p in presence])


@pytest.mark.parametrize("alpha", [2.05, 2.5])
def test_direct_has_no_window_bias(alpha):
    """A disc of 1,000 sites is off by 0.03 at α = 2.5; this would notice 0.002."""
    found = simulate(make_plan((0.1,), alpha, estimator="direct", trials=1_300_000))
    assert found[0].std_error < 0.00044
    assert_agree(found, [theorem_1(0.1, alpha)])


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_papers_coverage_figure(estimator):
    presence = np.outer([10, 50, 100, 500], np.linspace(0, 1, 11)).ravel() / 500
    for density in (10, 20, 30):
        fields = {"noise": 1e-10 / 2, "site_density": density}
        found = simulate(make_plan(presence, estimator=estimator, trials=200_000, **fields))
        assert_agree(found, [theorem_1(p, **fields) for p in presence])
        assert max(point.std_error for point in found) < 0.0012


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("association", "expected"), [("nearest", 1 / (1 + math.pi / 4)), ("any", 2 / math.pi)]
)
def test_known_values_at_0_db(estimator, association, expected):
    fields = {"estimator": estimator, "association": association, "trials": 400_000}
    assert_agree(simulate(make_plan((1,), 4, 1, **fields)), [expected])


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_any_below_0_db_agrees_with_a_literal_simulation(estimator):
    rng, trials = np.random.default_rng(5), 40_000
    t = rng.exponential(size=(trials, 150)).cumsum(axis=1)
    powers = rng.exponential(size=t.shape) / t**2
    heard = powers.sum(axis=1, keepdims=True) + 1 / t[:, -1:]
    literal = 1 - 0.9 ** (powers >= 0.01 * (heard - powers)).sum(axis=1)
    (found,) = simulate(make_plan(association="any", estimator=estimator, trials=400_000))
    error = math.hypot(found.std_error, literal.std() / math.sqrt(trials))
    assert abs(found.estimate - literal.mean()) < 4 * error
    assert found.ci_low > theorem_1(0.1) + 0.02


@pytest.mark.parametrize("radio", [(2.05, 0.01, 0), (4, 1e-3, 0), (8, 0.5, 1e-18)])
def test_any_and_nearest_meet_when_copies_are_rare(radio):
    found = simulate(make_plan((1e-9,), *radio, association="any", trials=100_000))
    assert_agree(found, [theorem_1(1e-9, *radio)])
    assert found[0].std_error < 0.01 * found[0].estimate


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("association", ["nearest", "any"])
def test_a_video_held_nowhere_is_never_a_hit(estimator, association):
    found = simulate(make_plan((0, 1), estimator=estimator, association=association, trials=50))
    assert (found[0].estimate, found[0].ci_low, found[0].ci_high) == (0, 0, 0)
    assert found[1].estimate > 0.9


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_mixes_of_many_videos(estimator):
    weights = 1 / np.arange(1, 50_001) ** 0.8
    weights /= weights.sum()
    mixes = [np.clip(scale * weights**0.5 - 0.01, 0, 1) for scale in (2, 9)]
    fields = {"weights": np.tile(weights, 2), "offsets": np.array([0, 50_000, 100_000])}
    plan = make_plan(np.concatenate(mixes), estimator=estimator, trials=200_000, **fields)
    assert_agree(simulate(plan), [weights @ theorem_1(mix) for mix in mixes])
