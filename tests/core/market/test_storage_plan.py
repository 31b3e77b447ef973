import numpy as np
import pytest

from app.core import (
    Market,
    Popularity,
    Radio,
    plan_storage,
    poisson_curve,
    rental_curve,
    solve,
    storage,
    zipf,
)
from tests.core.markets import SCHEMES, market


def scan(market_for, videos, scheme):
    return np.array(
        [0, *(solve(market_for(q), scheme).outcome.profit.nsp for q in range(1, videos + 1))]
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_papers_case_matches_a_scan_of_every_size(scheme):
    profits = scan(lambda size: market(size=size), 500, scheme)
    for cost in [0, 0.02, 0.05, 0.1, 0.17, 5]:
        plan = plan_storage(lambda size: market(size=size), 500, cost, scheme)
        assert plan.sizes[plan.best] == (profits - 10 * cost * np.arange(501)).argmax()
        np.testing.assert_allclose(plan.profits, profits[plan.sizes.astype(int)], rtol=1e-10)
        assert plan.exhaustive
    assert plan.sizes[plan.best] == 0


@pytest.mark.parametrize(
    ("scheme", "placement", "surcharge", "retailers"),
    [
        ("non_uniform", "popularity", 4, 3),
        pytest.param("uniform", "uniform", 6, 6, marks=pytest.mark.slow),
        ("global", "popularity", 20, 2),
        pytest.param("uniform", "popularity", 1, 4, marks=pytest.mark.slow),
    ],
)
def test_the_search_finds_what_a_scan_finds(scheme, placement, surcharge, retailers, monkeypatch):
    videos = 200
    popularity = Popularity.from_views(
        np.random.default_rng(retailers).lognormal(0, 1.5, videos).round()
    )

    def market_for(size):
        rental = rental_curve(poisson_curve(Radio()), popularity, placement, size)
        return Market(rental, zipf(retailers, 1), surcharge=surcharge)

    profits = scan(market_for, videos, scheme)
    plan = plan_storage(market_for, videos, 0.1, scheme)
    assert plan.sizes[plan.best] == (profits - np.arange(videos + 1)).argmax()
    assert not plan.exhaustive

    monkeypatch.setattr(storage, "_price", lambda _, size, __: (profits[size], 0.0, 0.0))
    for cost in np.geomspace(1e-3, 30, 60):
        plan = plan_storage(market_for, videos, cost, scheme)
        assert plan.sizes[plan.best] == (profits - 10 * cost * np.arange(videos + 1)).argmax()


def test_the_higher_of_two_distant_peaks_is_found(monkeypatch):
    sizes = np.arange(20_001)
    profits = 50 * np.tanh(sizes / 300) + 135 / (1 + np.exp((11_000 - sizes) / 500))
    monkeypatch.setattr(storage, "_price", lambda _, size, __: (profits[size], 0.0, 0.0))
    for cost in [0.0009, 0.0010, 0.0011, 0.0012]:
        plan = plan_storage(lambda size: market(surcharge=2), 20_000, cost, "uniform")
        net = profits - 10 * cost * sizes
        assert net[int(plan.sizes[plan.best])] == pytest.approx(net.max(), rel=1e-8)


@pytest.mark.parametrize("surcharge", [20, pytest.param(100, marks=pytest.mark.slow)])
def test_a_peak_hidden_beside_the_whole_catalogue_is_found(surcharge, monkeypatch):
    popularity = Popularity.from_views([1] * 11 + [4] * 44 + [8] * 130 + [12] * 15)

    def market_for(size):
        rental = rental_curve(poisson_curve(Radio(4, 0.001)), popularity, "popularity", size)
        return Market(rental, zipf(2, 0.5), surcharge=surcharge)

    profits = scan(market_for, 200, "non_uniform")
    monkeypatch.setattr(storage, "_price", lambda _, size, __: (profits[size], 0.0, 0.0))
    for cost in [0.217, *np.geomspace(0.01, 30, 200)]:
        plan = plan_storage(market_for, 200, cost, "non_uniform")
        assert plan.sizes[plan.best] == (profits - 10 * cost * np.arange(201)).argmax()
