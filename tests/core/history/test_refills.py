"""Rankings, forecasts and backtests, against ranking every video anew in every period."""

import numpy as np
import pytest

from app.core.history.backtest import backtest
from app.core.history.refills import Refills
from tests.core.history.histories import (
    by_period,
    fading_log,
    filled,
    history_of,
    orders_after,
    ranked,
)


def case(seed):
    """Scores halve or quarter in a period, so the long way has exact ties."""
    random = np.random.default_rng(seed)
    count, refresh = int(random.integers(1, 150)), int(random.integers(1, 6))
    span = int(random.integers(4 * refresh, 14 * refresh))
    days, videos = fading_log(random, int(random.choice([60, 1500])), span, count)
    views = random.integers(1, 5, days.size).astype(float) if seed % 2 else None
    halvings = int(random.integers(1, 3))
    history = history_of(days, videos, views)
    refills = Refills(history, count, refresh, refresh / halvings)
    table = by_period(days, videos, views, count, refresh)
    return random, history, refills, table, orders_after(table, 0.5**halvings), refresh


def non_increasing(values):
    """The least-squares fit, by the formula of the least of the greatest means."""
    sums = np.append(0, np.cumsum(values))
    ends = range(len(values))
    return [
        min(max((sums[j + 1] - sums[i]) / (j + 1 - i) for j in ends[k:]) for i in ends[: k + 1])
        for k in ends
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_forecast(seed):
    _, _, refills, table, orders, refresh = case(seed)
    judged, shares = range(len(table) // 2, len(table)), np.zeros(table.shape[1])
    for period in judged:
        order = orders[period - 1]
        shares[: len(order)] += table[period, order] / table[judged].sum()
    forecast = refills.forecast()
    unseen = np.flatnonzero(table.sum(axis=0) == 0).tolist()
    assert forecast.order.tolist() == orders[-1] + unseen
    assert forecast.shares == pytest.approx(non_increasing(shares), abs=1e-12)
    assert forecast.by_video[forecast.order].tolist() == forecast.shares.tolist()
    for size, monthly in enumerate(forecast.new_videos):
        new = sum(len({*orders[at - 1][:size]} - {*orders[at - 2][:size]}) for at in judged)
        assert monthly == pytest.approx(new * 30 / (len(judged) * refresh))


@pytest.mark.parametrize("in_gb", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_backtest(seed, in_gb):
    random, history, refills, table, orders, refresh = case(seed)
    ones, sizes = np.ones(table.shape[1]), random.lognormal(0, 1.5, table.shape[1])
    rooms = sizes if in_gb else ones
    caches = np.array([7.5, 1, 20, 1, 2 * rooms.sum()])
    first, totals = len(table) // 2, table.sum(axis=0)
    months = (len(table) - first) * refresh / 30
    found = backtest(history, refills, caches, sizes, in_gb)
    for evidence, weights, content in zip(found, (ones, sizes), (rooms, sizes), strict=True):
        asked = table[first:] * weights
        for at, size in enumerate(caches):
            *held, last = (filled(order, rooms, size) for order in orders[first - 2 :])
            claim = filled(ranked(totals), rooms, size) @ (totals * weights) / (totals @ weights)
            assert evidence.in_hindsight[at] == pytest.approx(claim)
            assert evidence.achieved[at] == pytest.approx((held[1:] * asked).sum() / asked.sum())
            new = np.diff(held, axis=0).clip(0).sum(axis=0) @ content
            capacity = size if content is rooms else last @ sizes
            assert evidence.turnover[at] == pytest.approx(new / capacity / months, abs=1e-9)
        assert evidence.cacheable_share == pytest.approx(evidence.achieved[-1])


def test_a_tie_goes_to_the_first_in_the_file_however_the_scores_were_rounded():
    """Two views two weeks ago are one view now, although 2 · √½ · √½ exceeds 1 in floats."""
    for old, new in (0, 1), (1, 0):
        history = history_of([0, 7, 7, 21, 27], [2, old, old, new, 3])
        assert Refills(history, 4, 7, 14).order.tolist() == [0, 1, 3, 2]


def test_scores_outlast_the_range_of_floats():
    days = np.arange(3000)
    refills = Refills(history_of(days, days), 3000, 1, 0.1)
    assert refills.order.tolist() == days[::-1].tolist()


@pytest.mark.parametrize(
    ("step_days", "refresh_days", "bounds"),
    [
        (7, 7, range(10)),
        (7, 14, [0, 2, 4, 6, 8]),
        (7, 10, [0, 1, 3, 4, 6, 7, 9]),
        (30, 30, range(10)),
        (30, 31, range(9)),
    ],
)
def test_the_rows_of_a_report_are_never_divided(step_days, refresh_days, bounds):
    history = history_of(range(9), [0] * 9, np.ones(9), step_days)
    assert history.periods(refresh_days).tolist() == list(bounds)


@pytest.mark.parametrize(("refresh_days", "half_life"), [(6, 14), (21, 14), (7, 0)])
def test_impossible_refills(refresh_days, half_life):
    with pytest.raises(ValueError, match="period"):
        Refills(history_of(range(9), [0] * 9, np.ones(9), 7), 1, refresh_days, half_life)
