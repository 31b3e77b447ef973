"""Offers, against retailers who are simulated and against a search over a grid."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtri

from app.core import Caching, Market, Popularity, Radio, poisson_curve, quote, solve
from app.core.market.offers import best_offers, judge_offers, whole_sites
from app.core.market.offers.fragility import profit_lost
from tests.core.markets import market as papers_market
from tests.core.markets import random_settings

SHARES = [35, 25, 15, 12, 8, 5]
STEPS = 200


def shared_catalogue(lease="sites", threshold=1.0):
    caching = Caching(Popularity.zipf(2000, 0.8), "popularity", 100, lease=lease)
    return Market(caching.rental(poisson_curve(Radio(4, threshold))), SHARES)


def own_catalogues(lease="sites"):
    catalogues = [
        (5000, 0.75, 4, "popularity"),
        (50000, 1, 0.1, "popularity"),
        (300, 0.5, 2, "uniform"),
    ]
    curves = [
        Caching(Popularity.zipf(n, beta).with_sizes(gb), placement, 300, True, lease, True).rental(
            poisson_curve(Radio(4, 0.1))
        )
        for n, beta, gb, placement in catalogues
    ]
    terms = {"user_density": 4000, "requests_per_user": 12, "backhaul_cost": 0.02}
    return Market(curves, [45, 35, 20], site_density=40, surcharge=[0.02, 0.005, 0.05], **terms)


def random_market(seed):
    """Up to four retailers, with tiny catalogues among them, and a deviation for each."""
    random = np.random.default_rng(seed)
    count = random.integers(1, 5)
    radio = poisson_curve(Radio(random.uniform(2.5, 5), 10 ** random.uniform(-3, 1)))
    lease = random.choice(["sites", "storage"])
    curves = [
        Caching(
            Popularity.zipf(int(random.choice([3, 8, 40, 1000])), random.uniform(0, 2)),
            random.choice(["popularity", "popularity", "uniform"]),
            random.choice([1, 2.5, 20]),
            lease=lease,
        ).rental(radio)
        for _ in range(count)
    ]
    curves = curves if seed % 3 else curves[0]
    surcharges = 10 ** random.uniform(-1, 1, count if seed % 2 else None)
    deviations = random.choice([0, 0.002, 0.03, 0.2, 0.2, 0.6, 2], count if seed % 4 else 1)
    market = Market(curves, random.lognormal(0, 0.7, count), surcharge=surcharges)
    return market, np.broadcast_to(deviations, count)


class Retailer:
    """One that learns its demand, and picks the best of many fractions by its own profit."""

    def __init__(self, market, v, points=4000):
        self.fractions = np.linspace(0, 1, points + 1)
        self.hits = market.curves[market.curve_of[v]].evaluate(self.fractions)[0]
        self.hits = self.hits * market.requests[v]
        self.market, self.surcharge = market, market.surcharges[v]
        self.fill = market.fill_costs[v]
        self.gains = np.minimum.accumulate(np.diff(self.hits) * points * self.surcharge)

    def choice(self, price, demand):
        return (-self.gains).searchsorted(-price * self.market.site_density / demand)

    def pays(self, price, fractions, demand):
        """The operator's profit from it, less the cost of fill."""
        hits = demand * np.interp(fractions, self.fractions, self.hits)
        return (
            price * self.market.site_density - self.fill
        ) * fractions + self.market.backhaul_cost * hits

    def expected(self, prices, deviation):
        """For each price, the operator's expected profit at every cap of a grid."""
        demand = np.exp(deviation * ndtri((np.arange(1000) + 0.5) / 1000) - deviation**2 / 2)
        demand = demand if deviation else np.ones(1)
        rows = []
        for price in prices:
            wanted = self.choice(price, demand)
            caps = np.arange(0, self.fractions.size, self.gains.size // STEPS)
            below = wanted.searchsorted(caps)
            free = np.append(0, self.pays(price, self.fractions[wanted], demand).cumsum())[below]
            demand_above = np.append(demand[::-1].cumsum()[::-1], 0)[below]
            net = price * self.market.site_density - self.fill
            rent = net * self.fractions[caps] * (demand.size - below)
            rows.append(free + rent + self.market.backhaul_cost * self.hits[caps] * demand_above)
        return np.array(rows) / demand.size


def best_sharing(rows, free):
    best = np.zeros(STEPS + 1)
    left = np.arange(STEPS + 1)[:, None] - np.arange(STEPS + 1)
    for row in rows:
        best = np.where(left >= 0, best[left] + row, -np.inf).max(axis=1)
    return best[free]


def grid_search(market, scheme, deviations, free=STEPS, least=()):
    """An expected profit that some offers reach. `free` and `least` count steps."""
    retailers = [Retailer(market, v) for v in range(market.shares.size)]
    prices = market.reserve_prices.max() * np.geomspace(1e-3, 7, 300)
    tables = [r.expected(prices, sigma) for r, sigma in zip(retailers, deviations, strict=True)]
    for table, steps in zip(tables, least, strict=False):
        table[:, :steps] = -np.inf
    if scheme == "non_uniform":
        return best_sharing([table.max(axis=0) for table in tables], free)
    ceilings = sum(table.max(axis=1) for table in tables)
    best = 0.0
    for row in (-ceilings).argsort():
        if ceilings[row] > best:
            best = max(best, best_sharing([table[row] for table in tables], free))
    return best


@pytest.mark.parametrize(
    ("market", "expected", "at_equilibrium"),
    [
        (shared_catalogue, 68.06, 54.75),
        (lambda: shared_catalogue("storage"), 94.3, 94.08),
        (own_catalogues, 367.82, 344.06),
        (lambda: own_catalogues("storage"), 484.94, 481.26),
    ],
)
def test_known_markets(market, expected, at_equilibrium):
    offers = best_offers(market(), uncertainty=0.25)
    assert offers.best.expected.profit.nsp == pytest.approx(expected, rel=3e-3)
    assert offers.at_equilibrium.expected.profit.nsp == pytest.approx(at_equilibrium, rel=3e-3)
    assert 0 <= offers.leader_gap <= 1e-3


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
@pytest.mark.parametrize(
    "seed", [0, 1, 3, 4, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, *range(5, 30)))]
)
def test_no_offers_on_a_grid_beat_the_offers_or_their_bound(seed, scheme):
    market, deviations = random_market(seed)
    offers = best_offers(market, scheme, deviations)
    reached = grid_search(market, scheme, deviations)
    assert offers.leader_gap <= 1e-3
    assert offers.upper_bound >= reached * (1 - 2e-5)
    assert offers.best.expected.profit.nsp >= reached * (1 - 3e-4)
    assert offers.best.caps.sum() <= 1 + 1e-12
    assert scheme == "non_uniform" or np.ptp(offers.best.prices) == 0


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
@pytest.mark.parametrize(
    "seed", [0, 7, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 3, 4, 5, 6, 9))]
)
def test_the_same_holds_within_the_sites_that_are_free(seed, scheme):
    market, deviations = random_market(seed)
    random, count = np.random.default_rng(seed), market.shares.size
    free = int(random.integers(20, STEPS))
    least = random.multinomial(free, random.dirichlet(np.ones(count + seed % 3)))[:count]
    offers = best_offers(market, scheme, deviations, 0.5, free / STEPS, least / STEPS)
    reached = grid_search(market, scheme, deviations, free, least)
    assert offers.leader_gap <= 1e-3
    assert offers.upper_bound >= reached * (1 - 2e-5)
    assert offers.best.expected.profit.nsp >= reached * (1 - 3e-4)
    assert (offers.best.caps >= least / STEPS).all()
    assert max(offers.best.caps.sum(), offers.at_equilibrium.caps.sum()) <= free / STEPS + 1e-12


@pytest.mark.parametrize("room", [{"free": 0}, {"free": 1.1}, {"free": 0.5, "least": 0.1}])
def test_room_that_cannot_be_is_refused(room):
    with pytest.raises(ValueError, match="free must"):
        best_offers(shared_catalogue(), **room)


@pytest.mark.parametrize(
    ("market", "scheme", "deviations", "correlation"),
    [
        (papers_market, "non_uniform", 0.2, 0.5),
        (shared_catalogue, "uniform", 0.25, 1.0),
        (lambda: shared_catalogue("storage"), "non_uniform", [0.5, 0, 0.1, 0.3, 0.3, 1], 0.0),
        (own_catalogues, "non_uniform", 0.3, -0.5),
    ],
)
def test_retailers_who_choose_for_themselves_bear_out_the_forecast(
    market, scheme, deviations, correlation
):
    market = market()
    best, count = best_offers(market, scheme, deviations, correlation).best, market.shares.size
    covariance = correlation + (1 - correlation) * np.eye(count)
    z = np.random.default_rng(1).multivariate_normal(np.zeros(count), covariance, 100_000)
    demands = np.exp(np.multiply(deviations, z) - np.square(deviations) / 2).T
    profits, rented = np.zeros(len(z)), np.zeros((count, len(z)))
    for v in np.flatnonzero(best.caps):
        retailer = Retailer(market, v, 10_000)
        wanted = retailer.fractions[retailer.choice(best.prices[v], demands[v])]
        rented[v] = np.minimum(wanted, best.caps[v])
        profits += retailer.pays(best.prices[v], rented[v], demands[v])

    assert rented.sum(axis=0).max() <= 1 + 1e-12
    error = 4 * profits.std() / np.sqrt(profits.size)
    assert best.expected.profit.nsp == pytest.approx(profits.mean(), abs=error)
    assert best.expected.fractions == pytest.approx(rented.mean(axis=1), abs=3e-3)
    assert best.chances_of_renting == pytest.approx((rented > 0).mean(axis=1), abs=7e-3)
    for level, value in ((0.05, best.p5), (0.5, best.p50), (0.95, best.p95)):
        assert (
            (profits < value - 1e-3).mean() - 6e-3 < level < (profits < value + 1e-3).mean() + 6e-3
        )


def test_the_quadrature_meets_an_integral_over_demand():
    """In the paper's case a retailer rents τ = (√(X/π) − 1)/k, up to its cap."""
    market, sigma, cap = papers_market([1]), 0.3, 0.4
    price = 0.12 * market.reserve_prices[0]

    def profit(z):
        x = np.exp(sigma * z - sigma**2 / 2)
        tau = np.clip((np.sqrt(x / 0.12) - 1) / market.hyperbola.bend, 0, cap)
        return (
            np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * (10 * price * tau + x * 500 * market.hit(tau))
        )

    judged = judge_offers(market, price, cap, sigma).expected.profit.nsp
    assert judged == pytest.approx(quad(profit, -9, 9, limit=200)[0], rel=1e-5)


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
@pytest.mark.parametrize("market", [papers_market, lambda: shared_catalogue("storage")])
def test_as_uncertainty_vanishes_the_offers_become_the_equilibrium(market, scheme):
    outcome = solve(market(), scheme).outcome
    sure = best_offers(market(), scheme, 0).best
    assert np.array_equal([sure.prices, sure.caps], [outcome.prices, outcome.fractions])
    assert sure.p5 == sure.p95 == outcome.profit.nsp
    nearly = best_offers(market(), scheme, 1e-6)
    assert outcome.profit.nsp * (1 - 1e-5) <= nearly.upper_bound <= outcome.profit.nsp * 1.001
    assert nearly.leader_gap <= 1e-3


def test_with_one_price_caps_can_steer_sites_to_those_who_save_most():
    market = papers_market([1, 1], surcharge=[0.01, 0.1])
    offers = best_offers(market, "uniform", 0)
    assert offers.best.expected.profit.nsp > 1.01 * solve(market, "uniform").outcome.profit.nsp
    assert offers.leader_gap <= 1e-3


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
def test_equal_retailers_get_equal_offers_and_a_zero_share_none(scheme):
    best = best_offers(papers_market([2, 0, 1, 2, 1]), scheme).best
    assert best.caps[1] == best.chances_of_renting[1] == 0
    assert best.caps[0] == best.caps[3] > best.caps[2] == best.caps[4] > 0
    assert best.prices[0] == best.prices[3]


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({"scheme": "global"}, "scheme"),
        ({"uncertainty": [0.1, 0.2]}, "one for each"),
        ({"uncertainty": float("nan")}, "uncertainty"),
        ({"correlation": -0.1}, "correlation"),
    ],
)
def test_a_mistaken_call_is_refused(terms, named):
    with pytest.raises(ValueError, match=named):
        best_offers(papers_market(), **terms)


def test_whole_sites_are_within_one_and_never_too_many():
    for seed in range(50):
        random = np.random.default_rng(seed)
        fractions = random.dirichlet(np.ones(6))[: 5 + seed % 2]
        sites = random.integers(3, 40) + seed % 3 * 0.4
        counts = whole_sites(fractions, sites)
        assert np.abs(counts - fractions * sites).max() < 1
        assert counts.sum() <= sites


@pytest.mark.parametrize("seed", range(12))
def test_the_loss_from_a_fall_in_demand_is_that_of_a_smaller_market(seed):
    if seed % 2:
        settings = random_settings(seed)
        market, smaller = papers_market(**settings), papers_market(**settings, user_density=45)
    else:
        market = random_market(seed)[0]
        curves = [market.curves[i] for i in market.curve_of]
        smaller = Market(curves, market.shares, user_density=45, surcharge=market.surcharges)
    outcome = solve(market, ["non_uniform", "uniform", "global"][seed % 3]).outcome
    lost = 1 - quote(smaller, outcome.prices).profit.nsp / outcome.profit.nsp
    assert profit_lost(market, outcome, 0.1, lost - 1e-6) == pytest.approx(lost)
    assert profit_lost(market, outcome, 0.1, lost + 1e-6) is None
    assert profit_lost(market, outcome, 0.1, 0.0) == pytest.approx(lost, abs=0.01)
