from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import brentq, minimize

from app.core import certify, quote, settle, solve, zipf
from tests.core import oracles
from tests.core.markets import SCHEMES, market, random_settings, seeds


class Game:
    """The paper's equations as printed: Lemma 1 and the profit terms, for market(**settings)."""

    def __init__(self, shares, size, alpha, delta, site_density, backhaul_cost):
        _, c, self.theta = oracles.exact_constants(alpha, delta)
        self.big_lambda = c * 500 / min(size, 500)
        self.gamma = 500 * shares / shares.sum()
        self.density, self.cost = site_density, backhaul_cost

    def revenue(self, fractions):
        return self.gamma * self.cost * fractions / (self.theta * fractions + self.big_lambda)

    def prices_for(self, fractions):
        pull = self.gamma * self.big_lambda * self.cost / self.density
        return pull / (self.theta * fractions + self.big_lambda) ** 2

    def nsp(self, fractions):
        return (
            self.revenue(fractions) + self.density * self.prices_for(fractions) * fractions
        ).sum()

    def best_on(self, members, objective):
        """What a general optimiser reaches when only `members` may rent."""

        def spread(values):
            fractions = np.zeros(self.gamma.size)
            fractions[members] = values
            return fractions

        start = np.full(len(members), 1 / len(members))
        scale = objective(spread(start))
        found = minimize(
            lambda values: -objective(spread(values)) / scale,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(members),
            constraints={"type": "ineq", "fun": lambda values: 1 - values.sum()},
            options={"ftol": 1e-13, "maxiter": 500},
        ).x.clip(0)
        return objective(spread(found / max(found.sum(), 1)))


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", seeds(40, quick=12))
def test_no_retailer_gains_by_deviating_and_the_accounts_add_up(seed, scheme):
    settings = random_settings(seed)
    game, (outcome, certificate, selection) = Game(**settings), solve(market(**settings), scheme)
    fractions, profit = outcome.fractions, outcome.profit
    prices = np.minimum(outcome.prices, 1e100)
    earned = game.revenue(fractions) - game.density * prices * fractions
    others = np.linspace(0, 1, 2001)[:, None]
    assert (
        game.revenue(others) - game.density * prices * others <= earned + 1e-12 * profit.total
    ).all()

    assert fractions.min() >= 0
    assert fractions.sum() <= 1 + 1e-14
    assert profit.nsp == pytest.approx(game.nsp(fractions), rel=1e-12)
    assert profit.nsp == pytest.approx(-selection.objective[-1] / game.theta, rel=1e-9)
    assert profit.retailers == pytest.approx(earned.sum(), rel=1e-9)
    assert profit.total == pytest.approx(2 * profit.backhaul_saving, rel=1e-12)
    assert outcome.participants == selection.eligible == selection.objective.size
    assert ((selection.thresholds < min(settings["size"], 500)) == (fractions > 0)).all()
    assert max(certificate) < 1e-12


@pytest.mark.parametrize("seed", seeds(20, quick=5))
def test_a_general_optimiser_never_beats_the_prices(seed):
    settings = random_settings(seed)
    game, everyone = Game(**settings), np.flatnonzero(settings["shares"])
    nsp = solve(market(**settings), "non_uniform").outcome.profit.nsp
    saving = solve(market(**settings), "global").outcome.profit.backhaul_saving
    assert 1 - 1e-7 < game.best_on(everyone, game.nsp) / nsp < 1 + 1e-12
    assert 1 - 1e-7 < game.best_on(everyone, lambda x: game.revenue(x).sum()) / saving < 1 + 1e-12


@pytest.mark.parametrize("seed", seeds(12, quick=4))
def test_no_subset_of_retailers_earns_more(seed):
    settings = random_settings(seed, most_retailers=5)
    game, everyone = Game(**settings), np.flatnonzero(settings["shares"])
    subsets = (list(s) for n in range(1, everyone.size + 1) for s in combinations(everyone, n))
    best = max(game.best_on(members, game.nsp) for members in subsets)
    assert best <= solve(market(**settings)).outcome.profit.nsp * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_the_schemes_compare_as_the_paper_proves(seed):
    settings = random_settings(seed)
    game = Game(**settings)
    tailored, uniform, shared = (solve(market(**settings), s).outcome for s in SCHEMES)
    np.testing.assert_array_equal(uniform.fractions, shared.fractions)
    assert tailored.profit.nsp >= uniform.profit.nsp * (1 - 1e-13)
    assert tailored.profit.total <= uniform.profit.total * (1 + 1e-13)

    prices = uniform.prices[0] * np.geomspace(0.5, 20, 1001)[:, None]
    demand = (game.big_lambda * (np.sqrt(game.prices_for(0) / prices) - 1) / game.theta).clip(0)
    best = max(game.nsp(row) for row in demand if row.sum() <= 1)
    assert best <= uniform.profit.nsp * (1 + 1e-12)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(10))
def test_reordering_retailers_only_reorders_the_answer(seed, scheme):
    settings = random_settings(seed)
    order = np.random.default_rng(seed).permutation(settings["shares"].size)
    before = solve(market(**settings), scheme)
    after = solve(market(**settings | {"shares": settings["shares"][order]}), scheme)
    np.testing.assert_allclose(after.outcome.prices, before.outcome.prices[order], rtol=1e-13)
    np.testing.assert_allclose(after.outcome.fractions, before.outcome.fractions[order], atol=1e-12)
    np.testing.assert_allclose(after.selection.thresholds, before.selection.thresholds[order])


@pytest.mark.parametrize(("scheme", "root"), [("non_uniform", 3), ("uniform", 2)])
def test_thresholds_and_objective_are_the_papers(scheme, root):
    shares = zipf(15, 0.5)
    game, selection = Game(shares, 200, 4, 0.01, 10, 1), solve(market(size=200), scheme).selection
    for v in range(1, 16):
        spread = ((shares[:v] / shares[v - 1]) ** (1 / root)).sum() - v
        assert selection.thresholds[v - 1] == pytest.approx(
            200 * game.big_lambda * spread / game.theta
        )
    for u, value in enumerate(selection.objective, start=1):
        total = (game.gamma[:u] ** (1 / root)).sum()
        rent = game.big_lambda**2 * total**2 / (u * game.big_lambda + game.theta) ** 2
        assert value == pytest.approx(rent * (total if root == 3 else u) - game.gamma[:u].sum())


@pytest.mark.parametrize(("scheme", "gamma"), [("non_uniform", 0.977), ("uniform", 0.651)])
def test_where_the_whole_catalogue_stops_being_enough(scheme, gamma):
    found = brentq(lambda x: solve(market(zipf(15, x)), scheme).selection.min_storage - 500, 0.1, 2)
    assert found == pytest.approx(gamma, abs=5e-4)


@pytest.mark.parametrize("scheme", ["non_uniform", "uniform"])
def test_a_retailer_enters_just_above_its_threshold(scheme):
    thresholds = solve(market(), scheme).selection.thresholds
    for before, size in enumerate(thresholds[1:], start=1):
        assert solve(market(size=size), scheme).outcome.participants == before
        above = solve(market(size=np.nextafter(size, 501)), scheme)
        assert above.outcome.participants == before + 1
        assert above.certificate.holds


@pytest.mark.parametrize("scheme", SCHEMES)
def test_equal_shares_get_equal_terms_even_when_hits_are_linear_in_sites(scheme):
    flat = market([3, 1, 3, 0, 3], size=1, videos=2_000_000, alpha=2.05, delta=1e4)
    outcome, certificate, _ = solve(flat, scheme)
    np.testing.assert_allclose(outcome.fractions, [1 / 3, 0, 1 / 3, 0, 1 / 3], rtol=1e-15)
    assert max(certificate) < 1e-12


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("surcharge", [None, 0.5])
def test_the_certificate_flags_wrong_answers(scheme, surcharge):
    case = market(surcharge=surcharge)
    right = solve(case, scheme).outcome
    assert certify(case, scheme, right).holds

    dear = quote(case, right.prices * 1.02)
    judged = certify(case, scheme, dear)
    lost = (
        right.profit.total / dear.profit.total
        if scheme == "global"
        else right.profit.nsp / dear.profit.nsp
    )
    assert judged.follower_regret < 1e-12
    assert judged.leader_gap >= lost - 1 > 1e-3

    assert certify(case, scheme, quote(case, right.prices * 0.98)).excess_demand > 0.01
    unwilling = certify(case, scheme, settle(case, right.prices * 1.5, right.fractions))
    assert unwilling.follower_regret > 1e-3
    assert not unwilling.holds


@pytest.mark.parametrize("shares", [[], [0, 0], [1, -1], [1, np.nan], [np.inf]])
def test_impossible_shares_are_refused(shares):
    with pytest.raises(ValueError, match="shares"):
        market(shares)
