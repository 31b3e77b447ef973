"""The cost of filling rented space, against searches that try everything."""

import numpy as np
import pytest

from app.core import (
    Caching,
    Market,
    Popularity,
    Radio,
    judge_offers,
    plan_storage,
    poisson_curve,
    solve,
)
from app.core.market.offers import best_offers
from app.core.market.offers.prospect import percentiles_after_fill
from tests.core.exhaustive import best_price, best_sharing
from tests.core.market.test_offers import (
    STEPS,
    Retailer,
    grid_search,
    random_market,
    shared_catalogue,
)
from tests.core.mixed_markets import mixed_market, with_fill


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, slow))]


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform", "global"])
@pytest.mark.parametrize("seed", seeds(4, 30))
def test_no_sharing_beats_the_prices_or_their_bound(seed, scheme):
    market, sellers = mixed_market(seed)
    market = with_fill(market, seed)
    sellers = [
        its._replace(fill=fill) for its, fill in zip(sellers, market.fill_costs, strict=True)
    ]
    outcome, certificate, _ = solve(market, scheme)
    reached = (
        best_price(sellers, 1.0) if scheme == "uniform" else best_sharing(sellers, 1.0, scheme)
    )
    gross = outcome.profit.total if scheme == "global" else outcome.profit.nsp
    objective = gross - market.fill_costs @ outcome.fractions
    assert max(certificate) <= 1e-5
    # The oracle's bisection leaves a trace of demand at any price.
    assert objective >= max(reached - 1e-5 * gross - 1e-10, 0)
    assert objective + certificate.leader_gap * gross >= reached - 1e-9 * gross - 1e-10


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
@pytest.mark.parametrize("seed", seeds(3, 20))
def test_no_offers_on_a_grid_beat_the_offers_or_their_bound(seed, scheme):
    market, deviations = random_market(seed)
    market = with_fill(market, seed)
    offers = best_offers(market, scheme, deviations)
    reached, expected = grid_search(market, scheme, deviations), offers.best.expected
    gross, fill = expected.profit.nsp, market.fill_costs @ expected.fractions
    nothing = 1e-6 * market.fill_costs.max()
    assert offers.upper_bound - gross <= 1e-3 * gross + nothing
    assert offers.upper_bound - fill >= reached - 2e-5 * gross - nothing
    assert gross - fill >= reached - 5e-4 * gross - nothing


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
def test_kept_sites_are_offered_even_where_they_do_not_pay(scheme):
    market, least = with_fill(shared_catalogue(), 1), np.array([0, 20, 0, 10, 0, 30])
    offers = best_offers(market, scheme, 0.2, 0.5, 0.8, least / STEPS)
    reached = grid_search(market, scheme, [0.2] * 6, 160, least)
    assert (offers.best.caps >= least / STEPS).all()
    assert market.after_fill(offers.best.expected) >= reached * (1 - 5e-4)
    assert offers.leader_gap <= 1e-3


def test_retailers_who_choose_for_themselves_bear_out_the_net_percentiles():
    market = with_fill(shared_catalogue("storage"), 4)
    best, random = best_offers(market, uncertainty=0.3).best, np.random.default_rng(0)
    z = random.multivariate_normal(np.zeros(6), 0.5 + 0.5 * np.eye(6), 200_000)
    nets = 0
    for v in np.flatnonzero(best.caps):
        retailer, demand = Retailer(market, v), np.exp(0.3 * z[:, v] - 0.045)
        rented = np.minimum(
            retailer.fractions[retailer.choice(best.prices[v], demand)], best.caps[v]
        )
        nets += retailer.pays(best.prices[v], rented, demand)
    assert market.after_fill(best.expected) == pytest.approx(nets.mean(), rel=3e-3)
    found = percentiles_after_fill(market, best, 0.3, 0.5)
    assert found == pytest.approx(np.quantile(nets, [0.05, 0.95]), rel=1e-2)
    assert found[1] < best.p95


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform", "global"])
def test_nothing_is_leased_if_no_site_is_worth_its_fill(scheme):
    market = Market(shared_catalogue().curve, [3, 2, 1], fill_cost=1e5)
    outcome, certificate, _ = solve(market, scheme)
    assert not outcome.fractions.any()
    assert certificate == (0, 0, 0)
    if scheme != "global":
        offers = best_offers(market, scheme)
        assert (offers.best.caps.any(), offers.leader_gap) == (False, 0)
    assert judge_offers(market, 1.0, 0.2).expected.profit.nsp > 0


def test_a_storage_plan_counts_the_fill_and_the_cost_of_having_a_cache():
    def market_for(size):
        rental = Caching(Popularity.zipf(60, 0.8), "popularity", size).rental(
            poisson_curve(Radio())
        )
        return Market(rental, [3, 2, 1], fill_cost=0.4 * size)

    def net(size):
        market = market_for(size)
        return market.after_fill(solve(market).outcome) - 10 * (0.2 * size + 5)

    plan = plan_storage(market_for, 60, 0.2, "non_uniform", cost_per_cache=5)
    assert plan.profits - plan.costs == pytest.approx([0, *map(net, range(1, 61))])
    assert 0 < plan.sizes[plan.best] < 60
    assert plan_storage(market_for, 60, 0.2, "non_uniform", cost_per_cache=500).best == 0


@pytest.mark.parametrize("fill", [-1, np.inf, np.nan, [1, 2]])
def test_a_cost_of_fill_that_cannot_be_is_refused(fill):
    with pytest.raises(ValueError, match="fill_cost"):
        Market(shared_catalogue().curve, [3, 2, 1], fill_cost=fill)
