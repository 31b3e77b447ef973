"""Each of our findings in docs/paper.md: computed here, and then looked for on the page."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from app.figures import data
from cellmarket import Study
from tests.server import ROOT

PAGE = " ".join((ROOT / "docs" / "paper.md").read_text("utf-8").split())
EACH, ONE = data.SCHEMES

# Theorem 1's constants have elementary forms at α = 4.
C = math.sqrt(0.01) * math.pi / 2
THETA = math.sqrt(0.01) * math.atan(math.sqrt(0.01)) - C + 1


def column(rows, name, **fixed):
    return np.array([row[name] for row in rows if fixed.items() <= row.items()])


def optimum(scheme=EACH, **retailers):
    return Study({"retailers": retailers, "scheme": scheme}).equilibrium()


def test_the_simulation_follows_theorem_1_but_for_its_noise():
    trials = 50_000
    rows = [row for row in data.hit_probability(trials) if row["fraction"]]
    presence = column(rows, "fraction") * column(rows, "cache_size") / 500
    theorem, noisy = column(rows, "theorem_1"), column(rows, "analytic_with_noise")
    assert theorem == pytest.approx(presence / (C + THETA * presence), rel=1e-12)
    error = np.sqrt(noisy * (1 - noisy) / trials)
    assert np.all(abs(column(rows, "estimate") - noisy) < 4.5 * error)
    at = [column(rows, "site_density") == density for density in data.SITE_DENSITIES]
    losses = [f"{max(1 - noisy[chosen] / theorem[chosen]):.1%}" for chosen in at]
    assert "up to {}, {} and {}".format(*losses) in PAGE
    assert f"at most {max(theorem - noisy):.4f}" in PAGE


def test_storage_gaps():
    rows = data.min_storage()
    for scheme, root in ((EACH, 3), (ONE, 2)):
        ratios = (15 / np.arange(1, 16)) ** (column(rows, "gamma", scheme=scheme)[:, None] / root)
        expected = 500 * C * (ratios.sum(axis=1) - 15) / THETA
        assert column(rows, "min_storage", scheme=scheme) == pytest.approx(expected, abs=1e-9)
    for gamma in (0.3, 0.6):
        each, one = column(rows, "min_storage", gamma=gamma)
        assert f"{one - each:.1f} more ({one:.1f} against {each:.1f})" in PAGE


@pytest.mark.parametrize("scheme", data.SCHEMES)
def test_the_skew_beyond_which_no_cache_keeps_everyone(scheme):
    limit = brentq(lambda g: optimum(scheme, zipf_exponent=g)["min_storage"] - 500, 0, 1)
    assert f"Above γ = {limit:.3f}" in PAGE
    around = [optimum(scheme, zipf_exponent=limit + step) for step in (-1e-4, 1e-4)]
    assert [result["participants"] for result in around] == [15, 14]


def test_participants_against_skew():
    rows = data.participants_by_gamma()
    each, one = (column(rows, "participants", scheme=name).reshape(-1, 4) for name in (EACH, ONE))
    for counts in (each, one):
        assert np.all(np.diff(counts, axis=0) <= 0)
        assert np.all(np.diff(counts, axis=1) >= 0)
    assert np.all(each >= one)
    assert f"{each[-1, -1]} against {one[-1, -1]} at γ = 1, Q = 500" in PAGE
    assert each[-1, 0] == one[-1, 0] == 1


def test_participants_against_storage():
    rows = data.participants_by_storage()
    firsts = []
    for scheme in data.SCHEMES:
        even, skewed = (column(rows, "participants", scheme=scheme, gamma=g) for g in (0.3, 1))
        assert np.all(np.diff([even, skewed]) >= 0)
        assert np.all(even >= skewed)
        assert skewed.max() < 15
        firsts.append(column(rows, "cache_size", scheme=scheme, gamma=0.3, participants=15).min())
    assert "from Q = {:g} (non-uniform) and Q = {:g} (uniform)".format(*firsts) in PAGE


@pytest.mark.parametrize("compute", [data.profit_by_gamma, data.profit_by_storage])
def test_profits_rise_and_each_scheme_wins_its_own(compute):
    rows = compute()
    for name, best, other in (("profit_nsp", EACH, ONE), ("profit_total", ONE, EACH)):
        higher, lower = (column(rows, name, scheme=scheme) for scheme in (best, other))
        assert np.all(np.diff([higher, lower]) > 0)
        assert np.all(higher >= lower * (1 - 1e-12))
        assert f"{higher[-1]:.2f} against {lower[-1]:.2f}" in PAGE


def test_profit_against_storage_has_falling_returns():
    rows = data.profit_by_storage()
    profits, at_one_price = (column(rows, "profit_nsp", scheme=name) for name in (EACH, ONE))
    ties = np.flatnonzero(np.isclose(profits, at_one_price, rtol=1e-12)) + 1
    assert f"a tie up to Q = {ties.max()}," in PAGE
    assert np.all(np.diff(profits, 2) < 0)
    assert f"{profits[99]:.2f} at Q = 100 and {profits[499]:.2f} at Q = 500" in PAGE


def test_profit_saturates_with_skew():
    # One retailer with every request and every site: ζK (h(1) + h′(1)).
    ceiling = 500 * (1 / (C + THETA) + C / (C + THETA) ** 2)
    assert optimum(count=1)["profit"]["nsp"] == pytest.approx(ceiling, rel=1e-12)
    profits = [optimum(zipf_exponent=gamma)["profit"]["nsp"] for gamma in (0, 1, 2, 4, 10)]
    assert profits == sorted(profits)
    assert ceiling - 1 < profits[-1] < ceiling
    assert "{:.2f}, {:.2f}, {:.2f}, {:.2f} and {:.2f}".format(*profits) in PAGE
    assert f"towards {ceiling:.2f}" in PAGE


def test_each_retailers_terms():
    prices, fractions = data.retailer_prices(), data.retailer_fractions()
    each = column(prices, "price", scheme=EACH)
    assert np.all(np.diff(each) < 0)
    (one,) = set(column(prices, "price", scheme=ONE))
    assert f"from {each[0]:.2f} down to {each[-1]:.2f}, against {one:.2f} for all" in PAGE
    for scheme in data.SCHEMES:
        rented = column(fractions, "fraction", scheme=scheme)
        assert np.all(np.diff(rented) < 0)
        assert f"{rented[0]:.1%} down to {rented[-1]:.1%}" in PAGE
