"""Retailers with their own curves and surcharges, against an exhaustive search."""

import numpy as np
import pytest

from app.core import (
    Caching,
    LayoutCurve,
    Market,
    Popularity,
    Radio,
    certify,
    poisson_curve,
    posted_prices,
    quote,
    solve,
    zipf,
)
from app.core.market.search import allocation
from tests.core import exhaustive
from tests.core.markets import SCHEMES, market, random_settings, seeds
from tests.core.mixed_markets import mixed_market, seller_of
from tests.core.oracles import Theorem1


def storage(views, size, radio=None):
    caching = Caching(Popularity.from_views(views), "popularity", size, lease="storage")
    return caching.rental(radio or poisson_curve(Radio(4, 1.0)))


def assert_can_be_posted(market, outcome):
    posted = posted_prices(market, outcome)
    assert (posted >= outcome.prices * (1 - 1e-15)).all()
    demand = quote(market, posted)
    assert 0.999 * outcome.leased_fraction <= demand.leased_fraction <= 1 + 1e-9
    assert demand.profit.nsp >= 0.997 * outcome.profit.nsp


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", seeds(45, quick=5))
def test_no_exhaustive_search_beats_the_answer_or_its_bound(seed, scheme):
    market, sellers = mixed_market(seed)
    outcome, certificate, _ = solve(market, scheme)
    profit = outcome.profit.total if scheme == "global" else outcome.profit.nsp
    if scheme == "uniform":
        best = exhaustive.best_price(sellers, 1.0)
    else:
        best = exhaustive.best_sharing(sellers, 1.0, scheme)
    assert best * (1 - 1e-5) <= profit <= best * (1 + 2e-3)
    assert profit * (1 + certificate.leader_gap) >= best
    assert max(certificate) <= 1e-5

    # The oracle's retailers rent what the answer says, and bring the profit that it claims.
    earned = 0.0
    for seller, price, fraction in zip(sellers, outcome.prices, outcome.fractions, strict=True):
        chosen = seller.response(np.array([min(price, 1e100)]))
        assert chosen == pytest.approx([fraction], abs=1e-6)
        hits = seller.requests * seller.curve(chosen + 1e-30)[0][0]
        rent = price * fraction if fraction else 0.0
        earned += hits + (seller.surcharge * hits if scheme == "global" else rent)
    assert earned == pytest.approx(profit, rel=1e-6)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", seeds(12, quick=4, first=300))
def test_larger_markets_are_certified_and_can_be_posted(seed, scheme):
    market, _ = mixed_market(seed, most_retailers=16, most_videos=60)
    outcome, certificate, _ = solve(market, scheme)
    assert certificate.holds
    assert quote(market, outcome.prices).fractions == pytest.approx(outcome.fractions, abs=1e-6)
    assert_can_be_posted(market, outcome)


@pytest.mark.parametrize("seed", range(20))
def test_the_papers_prices_can_be_posted(seed):
    papers = market(**random_settings(seed))
    assert_can_be_posted(papers, solve(papers, SCHEMES[seed % 3]).outcome)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    "radio",
    [poisson_curve(Radio(4, 1e4)), LayoutCurve([0.6]), LayoutCurve([0.9, 0.5, 0.1, 0.01])],
    ids=["40 dB", "one site covers", "four sites cover"],
)
def test_staircases_and_layouts_are_certified(radio, scheme):
    curves = [storage(zipf(videos, 0.9), 37.3, radio) for videos in (5, 40, 3000)]
    mixed = Market(curves * 3, zipf(9, 0.4))
    outcome, certificate, _ = solve(mixed, scheme)
    assert certificate.holds
    assert quote(mixed, posted_prices(mixed, outcome)).leased_fraction <= 1 + 1e-9


@pytest.mark.parametrize("scheme", SCHEMES)
def test_copies_of_a_curve_give_the_answer_of_one_curve(scheme):
    caching = Caching(Popularity.zipf(200, 0.8), "popularity", 30)
    radio, shares = poisson_curve(Radio()), [5, 1, 3, 3]
    one = solve(Market(caching.rental(radio), shares), scheme).outcome
    copies = solve(Market([caching.rental(radio) for _ in shares], shares), scheme).outcome
    assert copies.profit.nsp == pytest.approx(one.profit.nsp, rel=1e-6)
    assert copies.fractions == pytest.approx(one.fractions, abs=1e-4)


def near_twins(count, seed):
    """Equal shares, and small catalogues whose steps are almost, but not quite, the same."""
    random = np.random.default_rng(seed)
    threshold, size = 10 ** random.uniform(0, 1), count * random.uniform(1.2, 2.8)
    catalogues = [
        Popularity.zipf(5, random.uniform(0.9, 1)).with_sizes(random.lognormal(0, 0.003, 5))
        for _ in range(count)
    ]
    cachings = [Caching(its, "popularity", size, True, "storage", True) for its in catalogues]
    curves = [caching.rental(poisson_curve(Radio(4, threshold))) for caching in cachings]
    sellers = [seller_of(its, Theorem1(4, threshold), requests=500 / count) for its in cachings]
    return Market(curves, np.ones(count), site_density=1), sellers


@pytest.mark.parametrize("seed", seeds(3, quick=1))
def test_many_nearly_equal_retailers_are_certified(seed):
    assert solve(near_twins(16, seed)[0]).certificate.leader_gap <= 1e-5


@pytest.mark.parametrize("seed", seeds(6, quick=2))
def test_the_bound_by_counting_is_true_even_with_a_poor_sharing_in_hand(seed, monkeypatch):
    market, sellers = near_twins(4, seed)
    best = max(solve(market).outcome.profit.nsp, exhaustive.best_sharing(sellers, 1, "non_uniform"))
    monkeypatch.setattr(allocation, "_STINT_STEPS", 2)
    monkeypatch.setattr(allocation, "_MOST_STINTS", 2)
    outcome, certificate, _ = solve(market)
    assert outcome.profit.nsp * (1 + certificate.leader_gap) >= best


def test_at_a_jump_the_higher_price_is_asked():
    # One video is worth caching. The other is worth so little that renting it out would cut rent.
    mixed = Market(storage([100, 1], 4), [1], site_density=1)
    outcome = solve(mixed).outcome
    assert outcome.fractions == pytest.approx([0.25], rel=1e-12)
    assert quote(mixed, outcome.prices / 2).fractions == pytest.approx([0.25])
    assert quote(mixed, outcome.prices * 1.001).fractions[0] < 0.25
    assert not certify(mixed, "non_uniform", quote(mixed, outcome.prices / 2)).holds


@pytest.mark.parametrize("size", [10, 1e9])
def test_room_that_nobody_needs_stays_unleased(size):
    outcome, certificate, _ = solve(Market(storage([3, 2], size), [2, 1]), "global")
    assert outcome.fractions == pytest.approx([2 / size] * 2, rel=1e-9)
    assert certificate.holds
    assert outcome.prices[0] == outcome.prices[1] > 0


def test_global_shows_one_price_whenever_one_will_do():
    curve = Caching(Popularity(500), "uniform", 500).rental(poisson_curve(Radio()))
    several = solve(Market(curve, [3, 2], surcharge=[1, 4]), "global").outcome
    assert several.prices[0] != pytest.approx(several.prices[1], rel=0.1)
    alone = solve(Market(curve, [1, 1e-6], surcharge=[1, 4]), "global").outcome
    assert alone.prices[0] == alone.prices[1]


@pytest.mark.parametrize("terms", [{"surcharge": [1, 2, 3]}, {"surcharge": [1, 0]}])
def test_surcharges_must_fit_the_retailers(terms):
    with pytest.raises(ValueError, match="surcharge"):
        Market(storage([1], 1), [1, 1], **terms)
