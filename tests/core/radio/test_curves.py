import numpy as np
import pytest
from scipy.special import erfcx

from app.core import LayoutCurve, Radio, constants, poisson_curve
from app.core.radio.curves import closed_form_curve, closed_form_noise_loss
from app.core.radio.model import Links, RadioModel, Reception
from tests.core import oracles

PRESENCES = np.array([1e-9, 1e-4, 0.003, 0.02, 0.1, 0.37, 0.9, 0.9993, 1.0])


@pytest.mark.parametrize("alpha", [2.05, 2.0501, 2.3, 3.0, 3.67, 4.0, 5.5, 8.0])
def test_constants_match_mpmath_over_the_whole_range(alpha):
    for delta in [*np.logspace(-4, 4, 33), 0.999999, 1.000001]:
        exact = oracles.exact_constants(alpha, delta)
        np.testing.assert_allclose(constants(Radio(alpha, delta)), exact, rtol=1e-12)


def test_theorem_1_gives_the_classic_coverage_of_the_nearest_site():
    assert poisson_curve(Radio(4, 1)).hit(1.0) == pytest.approx(1 / (1 + np.pi / 4), rel=1e-14)


@pytest.mark.parametrize("alpha", [2.05, 4.0, 8.0])
@pytest.mark.parametrize("delta", [1e-4, 0.01, 1.0, 1e4])
@pytest.mark.parametrize("noise_ratio", [1e-25, 5e-11, 1e-3])
def test_noisy_curve_matches_the_integral_over_metres(alpha, delta, noise_ratio):
    curve = poisson_curve(Radio(alpha, delta, noise_ratio), 30.0)
    exact = [oracles.noisy_hit(alpha, delta, noise_ratio, 30.0, p) for p in PRESENCES]
    np.testing.assert_allclose(curve.hit(PRESENCES), exact, rtol=2e-8)


def test_the_poisson_profile_gives_theorem_1():
    a, _, theta = oracles.exact_constants(4, 0.01)
    curve = LayoutCurve((theta / (a + 1)) ** np.arange(300) / (a + 1))
    exact = oracles.Theorem1(4, 0.01)
    np.testing.assert_allclose(curve.hit(PRESENCES), exact.hit(PRESENCES), rtol=1e-8)
    slopes = curve.initial_slope * np.exp(-curve.decay(PRESENCES))
    np.testing.assert_allclose(slopes, exact.slope(PRESENCES), rtol=1e-8)
    assert curve.regular_below == 1


@pytest.mark.parametrize(
    "profile",
    [
        [0.7],
        [0.9, 0.2],
        [1.0, 0.9999, 0.9997],
        0.5 * 0.2 ** np.arange(400) + 0.4 * 0.97 ** np.arange(400),
    ],
    ids=["one site", "two sites", "all cover", "two scales"],
)
def test_layout_curves_match_their_series_and_invert(profile):
    curve, exact = LayoutCurve(profile), oracles.Series(profile)
    np.testing.assert_allclose(curve.hit(PRESENCES[1:]), exact.hit(PRESENCES[1:]), rtol=1e-8)
    presence, _, hit = curve.at_decay(curve.decay(PRESENCES))
    np.testing.assert_allclose(presence, PRESENCES, rtol=1e-6)
    np.testing.assert_allclose(hit, curve.hit(PRESENCES), rtol=1e-6)


@pytest.mark.parametrize("values", [(2, 1, 0), (4, 0, 0), (4, 1, -1), (float("nan"), 1, 0)])
def test_an_impossible_radio_is_refused(values):
    with pytest.raises(ValueError, match="must"):
        Radio(*values)


@pytest.mark.parametrize("load", [0, 1e-9, 0.4])
@pytest.mark.parametrize("noise", [1e-30, 1e-10])
def test_load_scales_the_interference_however_little_is_left(load, noise):
    _, c, theta = constants(Radio(4, 1))
    for p in 1e-4, 0.1, 1:
        rate, spread = p + load * (c + (theta - 1) * p), noise / (np.pi * 1e-5) ** 2
        exact = p * np.sqrt(np.pi / spread) / 2 * erfcx(rate / (2 * np.sqrt(spread)))
        assert poisson_curve(Radio(4, 1, noise), 10, load).hit(p) == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        RadioModel(Links(propagation="umi"), Reception()),
        RadioModel(Links(antenna="sector"), Reception()),
        RadioModel(Links(), Reception(fading="none")),
    ],
)
def test_a_radio_without_a_formula_gets_no_power_laws_curve(model):
    with pytest.raises(ValueError, match="no formula"):
        closed_form_curve(model, 10)
    with pytest.raises(ValueError, match="no formula"):
        closed_form_noise_loss(model, poisson_curve(Radio()))
