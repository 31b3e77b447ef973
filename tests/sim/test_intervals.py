import math

import numpy as np
import pytest
from scipy.stats import binomtest

from app.core.radio.setting import Radio
from app.sim.layout.by_tree import layout_profile
from app.sim.tally import Tally, estimates, is_done, progress
from tests.sim.helpers import coverage, hit, make_plan, poisson_layout, run, simulate, theorem_1

pytestmark = pytest.mark.slow

SEEDS = 400
PRESENCE = (1e-6, 0.1, 1)


def share_held(truth, *arguments, seeds=SEEDS, **fields):
    runs = (simulate(make_plan(*arguments, seed=seed, **fields)) for seed in range(seeds))
    held = [[p.ci_low <= v <= p.ci_high for p, v in zip(r, truth, strict=True)] for r in runs]
    return np.mean(held, axis=0)


def assert_about_95(shares):
    """Over 400 seeds a share of 95% varies by 1.1 points."""
    assert np.all((shares > 0.91) & (shares < 0.99)), shares


@pytest.mark.parametrize(
    "fields",
    [
        {"trials": 3000},
        {"trials": 10**9, "precision": 2e-4},
        {"trials": 3000, "alpha": 2.05, "threshold": 1e4},
        {"trials": 3000, "threshold": 1e-4, "noise": 10.0},
    ],
)
def test_conditional_intervals(fields):
    radio = {name: fields[name] for name in fields.keys() - {"trials", "precision"}}
    assert_about_95(share_held([theorem_1(p, **radio) for p in PRESENCE], PRESENCE, **fields))


@pytest.mark.parametrize("trials", [300, 2048])
@pytest.mark.parametrize("radio", [(4, 0.01), (2.5, 1e-3), (8, 1e-4, 1e-20)])
def test_conditional_intervals_near_1(radio, trials):
    """Losses are rare here, and would skew evenly drawn trials. Over 2,000 seeds a share of 95%
    varies by half a point."""
    presence = (0.9, 1)
    truth = [theorem_1(p, *radio) for p in presence]
    assert truth[-1] > 0.99
    shares = share_held(truth, presence, *radio, trials=trials, seeds=2000)
    assert shares == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("trials", [2, 5, 64])
def test_the_control_adds_no_bias_even_to_tiny_runs(trials):
    found = [simulate(make_plan(trials=trials, seed=seed))[0].estimate for seed in range(2000)]
    assert abs(np.mean(found) - theorem_1(0.1)) < 4 * np.std(found) / math.sqrt(len(found))


@pytest.mark.parametrize("fields", [{"trials": 2000}, {"trials": 10**9, "precision": 0.009}])
def test_direct_intervals(fields):
    assert_about_95(share_held([theorem_1(0.1)], estimator="direct", **fields))


def test_intervals_of_conditional_any():
    """Just below 0 dB two sites almost never cover at once, so the answer is p/C."""
    truth = [p * 2 / math.pi / math.sqrt(0.9999) for p in PRESENCE]
    assert_about_95(share_held(truth, PRESENCE, 4, 0.9999, association="any", trials=2000))


def test_intervals_on_a_layout():
    sites, area = poisson_layout(60)
    truth = hit(coverage(layout_profile(sites, area, Radio())), 0.1)
    assert share_held([truth], sites=sites, area=area, trials=600)[0] > 0.93


@pytest.mark.parametrize("trials", [1, 2, 10, 100])
@pytest.mark.parametrize("estimator", ["conditional", "direct"])
@pytest.mark.parametrize("radio", [(4, 0.01), (8, 1e-4), (3, 1e3)])
def test_few_trials_zero_hits_and_near_1(radio, estimator, trials):
    truth = [theorem_1(p, *radio) for p in PRESENCE]
    assert min(share_held(truth, PRESENCE, *radio, estimator=estimator, trials=trials)) > 0.93


@pytest.mark.parametrize(
    ("hits", "trials"), [(0, 1), (1, 1), (0, 1000), (3, 10), (999, 1000), (4 * 10**9, 10**10)]
)
def test_direct_intervals_are_clopper_pearson(hits, trials):
    tally = Tally(1, trials, np.array([float(hits)]), np.zeros(1))
    (found,) = estimates(make_plan(estimator="direct"), tally)
    exact = binomtest(hits, trials).proportion_ci()
    assert (found.ci_low, found.ci_high) == pytest.approx(exact, abs=2e-8)


@pytest.mark.parametrize("estimator", ["conditional", "direct"])
def test_precision_holds_for_every_point_or_the_cap_stops_the_run(estimator):
    plan = make_plan(PRESENCE, estimator=estimator, trials=10**10, precision=0.002)
    tally = run(plan)
    assert all(p.ci_high - p.ci_low <= 0.004 for p in estimates(plan, tally))
    assert tally.trials < 10**6
    assert (progress(plan, Tally.empty(plan)), progress(plan, tally)) == (0, 1)
    assert not is_done(plan, Tally.empty(plan))
    assert run(make_plan(estimator=estimator, trials=12_345, precision=1e-300)).trials == 12_345
