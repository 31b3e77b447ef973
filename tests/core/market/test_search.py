import numpy as np
import pytest

from app.core import (
    LayoutCurve,
    Market,
    Popularity,
    Radio,
    poisson_curve,
    quote,
    rental_curve,
    solve,
)
from app.core.market.search import allocation as search
from tests.core import oracles
from tests.core.markets import SCHEMES, Opaque, market, random_settings, seeds

GRID = np.linspace(0, 1, 3001)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", seeds(12, quick=4))
def test_the_general_solver_agrees_with_the_closed_forms(seed, scheme):
    settings = random_settings(seed)
    known = market(**settings)
    terms = {name: settings[name] for name in ("site_density", "backhaul_cost")}
    opaque = Market(Opaque(known.curve, convex_below=seed % 2), settings["shares"], **terms)
    exact, found = solve(known, scheme).outcome, solve(opaque, scheme)
    assert found.selection is None
    assert found.outcome.profit.nsp == pytest.approx(exact.profit.nsp, rel=1e-7)
    np.testing.assert_allclose(found.outcome.fractions, exact.fractions, atol=1e-6)
    np.testing.assert_allclose(found.outcome.prices, exact.prices, rtol=1e-6)
    assert found.certificate.holds


@pytest.mark.parametrize("seed", seeds(40, quick=10))
def test_no_exhaustive_search_beats_the_prices_or_the_bound_on_tiny_catalogues(seed):
    random = np.random.default_rng(seed)
    videos = random.integers(3, 41) if seed % 2 else random.integers(3, 8)
    views = np.ceil(random.lognormal(3, random.uniform(0.5, 2.5), videos))
    size, surcharge = int(random.integers(1, videos)), random.choice([0.3, 1, 2, 5, 30])
    shares = random.choice(random.lognormal(0, 0.5, 4), random.integers(1, 6))
    alpha, delta = random.uniform(2.5, 5), 10 ** random.uniform(-3.5, -1)

    exact = oracles.Theorem1(alpha, delta)

    def evaluate(fractions):
        return oracles.by_popularity(exact, views, size, fractions)[:2]

    hit, slope = evaluate(GRID[1:])
    hits, rents = np.append(0, hit), np.append(0, GRID[1:] * slope)
    requests = 500 * shares / shares.sum()
    searched = {
        "non_uniform": oracles.best_sharing(requests, hits + surcharge * rents),
        "global": oracles.best_sharing(requests, (1 + surcharge) * hits),
        "uniform": oracles.best_single_price(requests, evaluate, 1, surcharge),
    }

    curve = poisson_curve(Radio(alpha, delta))
    rental = rental_curve(curve, Popularity.from_views(views), "popularity", size)
    for scheme, best in searched.items():
        outcome, certificate, _ = solve(Market(rental, shares, surcharge=surcharge), scheme)
        reached = outcome.profit.total if scheme == "global" else outcome.profit.nsp
        assert best * (1 - 1e-5) <= reached <= best * (1 + 1e-3)
        assert reached * (1 + certificate.leader_gap) >= best
        assert certificate.leader_gap <= 1e-5
        assert certificate.follower_regret <= 1e-9
        assert outcome.leased_fraction <= 1 + 1e-12


class Staircase:
    """A concave g whose slope falls in sudden steps, so that R has three separate peaks."""

    convex_below = 0.0

    def evaluate(self, fractions):
        x = (np.array([0.15, 0.4, 0.7]) - fractions[:, None]) / 0.01
        hit = 0.01 * (np.logaddexp(0, np.array([15, 40, 70])) - np.logaddexp(0, x)) @ [1, 0.6, 0.3]
        slope = 1 / (1 + np.exp(-x)) @ [1, 0.6, 0.3]
        return hit + 0.1 * np.log1p(fractions), slope + 0.1 / (1 + fractions)


@pytest.mark.parametrize("shares", [[1], [1, 1], [1, 1, 1, 1], [5, 4, 3], [9, 2, 2, 1, 1]])
def test_the_global_optimum_of_a_curve_with_several_peaks(shares):
    hit, slope = Staircase().evaluate(GRID)
    requests = 500 * np.array(shares) / sum(shares)
    best = oracles.best_sharing(requests, hit + 8 * GRID * slope)
    outcome, certificate, _ = solve(Market(Staircase(), shares, surcharge=8))
    assert best * (1 - 1e-5) <= outcome.profit.nsp <= best * (1 + 1e-3)
    assert best <= outcome.profit.nsp * (1 + certificate.leader_gap)
    assert certificate.holds

    best = oracles.best_single_price(requests, Staircase().evaluate, 1, 8)
    outcome, certificate, _ = solve(Market(Staircase(), shares, surcharge=8), "uniform")
    assert best * (1 - 1e-5) <= outcome.profit.nsp
    assert best <= outcome.profit.nsp * (1 + certificate.leader_gap)


def test_a_search_cut_short_still_gives_a_true_bound(monkeypatch):
    case = Market(Staircase(), [1, 1, 1, 1], surcharge=8)
    best = solve(case).outcome.profit.nsp
    monkeypatch.setattr(search, "_STINT_STEPS", 1)
    monkeypatch.setattr(search, "_MOST_STINTS", 1)
    outcome, certificate, _ = solve(case)
    assert not certificate.holds
    assert outcome.profit.nsp * (1 + certificate.leader_gap) >= best


def test_a_high_surcharge_leaves_sites_unleased():
    # R′ = 0 at τ = (Λ/Θ)(s^ld + s^bh)/(s^ld − s^bh), whatever the share.
    _, c, theta = oracles.exact_constants(4, 0.01)
    outcome = solve(market([2, 1], surcharge=5)).outcome
    np.testing.assert_allclose(outcome.fractions, c / theta * 6 / 4, rtol=1e-7)


@pytest.mark.parametrize("seed", seeds(150, quick=40))
def test_markets_at_the_ends_of_every_range(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    radio = Radio(pick(2.05, 4, 8), pick(1e-4, 0.01, 1e4), pick(0, 1e-300, 5e-11, 1e26))
    layout = LayoutCurve(pick(0.001, 0.5, 0.9999) ** np.arange(pick(1, 3, 200)))
    density = pick(1e-4, 10, 1e6)
    curve = pick(poisson_curve(radio, density), poisson_curve(radio, density), layout)
    videos, count = pick(1, 2, 40, 5000), pick(1, 2, 15, 1000)
    popularity = pick(
        Popularity.zipf(videos, pick(0, 0.8, 10)),
        Popularity.from_views(np.append(random.integers(0, 3, videos - 1), 1)),
    )
    rental = rental_curve(curve, popularity, pick("uniform", "popularity"), pick(1, 7.5, videos))
    shares = pick(np.ones(count), random.lognormal(0, pick(1e-9, 1, 100), count))
    case = Market(rental, shares, site_density=density, surcharge=pick(None, 1e-12, 3, 1e12))
    outcome, certificate, _ = solve(case, pick(*SCHEMES))
    assert certificate.holds
    assert outcome.profit.nsp > 0
    assert np.isfinite(quote(case, outcome.prices).profit).all()
