"""A report's own period, and the days that stray from the rest."""

import numpy as np
import pytest

from app.ingest.dates.steps import find_steps, main_gap, without_strays


def days(text):
    return np.array([f"2025-{day}" for day in text.split()], "M8[D]").astype(np.int64)


@pytest.mark.parametrize(
    ("listed", "stated", "length", "numbers"),
    [
        ("01-06", 1, 1, [0]),
        ("01-06 01-07 01-08 01-12", 1, 1, [0, 1, 2, 6]),
        ("01-06 01-13 02-03", 1, 7, [0, 1, 4]),
        ("01-06 01-20 02-03 03-03", 1, 14, [0, 1, 2, 4]),
        ("01-06 02-03 03-03 03-31", 1, 28, [0, 1, 2, 3]),
        ("01-01 01-06 01-13 01-20 01-27", 1, 7, [0, 1, 2, 3, 4]),
        ("01-05 01-12 01-19 01-26 01-31", 1, 7, [0, 1, 2, 3, 4]),
        ("01-06 01-13 01-21 01-27 02-03", 1, 7, [0, 1, 2, 3, 4]),
        ("01-01 01-16 02-01 02-16 03-01", 1, 15, [0, 1, 2, 3, 4]),
        ("02-01 03-01", 1, 30, [0, 1]),
        ("01-31 02-28 03-31 06-30", 1, 30, [0, 1, 2, 5]),
        ("01-30 02-28 03-30", 1, 30, [0, 1, 2]),
        ("01-20 02-01 03-01 04-01", 1, 30, [0, 1, 2, 3]),
        ("03-31 06-30 09-30 12-31", 1, 90, [0, 1, 2, 3]),
        ("01-01 04-01 07-01", 30, 30, [0, 3, 6]),
        ("01-06 01-20", 7, 7, [0, 2]),
    ],
)
def test_the_period(listed, stated, length, numbers):
    steps = find_steps(days(listed), stated)
    assert (steps.days, steps.numbers.tolist()) == (length, numbers)


@pytest.mark.parametrize("listed", ["01-06 01-09", "01-06 01-09 01-20 02-14 02-16"])
def test_days_that_follow_no_period(listed):
    assert find_steps(days(listed), 1) is None


@pytest.mark.parametrize(
    ("listed", "rows", "span"),
    [
        ([100, 1000, 1001, 1002, 4000], [1, 5, 5, 5, 1], (1000, 1002)),
        ([970, 1000, 1001, 1002], [1, 50, 50, 50], (1000, 1002)),
        ([970, 1000, 1001, 1002], [1, 5, 5, 5], (970, 1002)),
        ([100, 1000, 1001, 1002], [6, 50, 50, 50], (1000, 1002)),
        ([100, 1000, 1001, 1002], [50, 50, 50, 50], (100, 1002)),
        ([1000, 1030, 1061, 1091], [1, 90, 90, 90], (1000, 1091)),
    ],
)
def test_few_rows_far_away_are_strays(listed, rows, span):
    assert without_strays(np.array(listed), np.array(rows)) == span


def test_a_gap_that_is_much_of_the_span():
    assert main_gap(days("01-01 01-02 01-03 06-01 06-02")) == tuple(days("01-03 06-01"))
    assert main_gap(days("01-01 02-01 04-01")) is None
