"""Whole columns of numbers against the reader of single cells, and notations of every kind."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.ingest.tables.durations import read_seconds
from app.ingest.tables.numbers import read_number, read_numbers

PARTS = st.sampled_from([*"0,.,. '-+%e", "1", "12", "345", "000", "6789", "inf", "nan"])


def column(cells, decimal=None):
    return read_numbers(pl.Series(cells), np.arange(len(cells)), decimal, None).values


@settings(max_examples=40, deadline=None)
@given(st.lists(st.lists(PARTS, max_size=6).map(lambda p: "".join(p).strip()), min_size=30))
def test_a_column_reads_as_its_cells_do(cells):
    cells = [cell for cell in cells if "+" not in cell[1:]] + ["1"]
    readings = np.array([(read_number(cell) or (np.nan, np.nan))[:2] for cell in cells])
    for decimal, (first, second) in (("point", readings.T), ("comma", readings.T[::-1])):
        expected = np.where(np.isfinite(first), first, second)
        np.testing.assert_array_equal(column(cells, decimal), expected)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12.5万", 125e3),
        ("1.2亿", 1.2e8),
        ("3,456万回", 3456e4),
        ("10万+", 1e5),
        ("1億2000万", 1.2e8),
        ("3万5千", 35e3),
        ("5千万", 5e7),
        ("1.5만회", 15e3),
        ("8400次播放", 8400),
        ("2 crore", 2e7),
    ],
)
def test_myriads(cell, value):
    assert column([cell, "0.5"])[0] == value


@pytest.mark.parametrize(
    "cell",
    [
        *("30:30:00", "1 day, 6:30:00", "1 days 06:30:00", "1.06:30:00", "30:30:00.000"),
        *("PT30H30M", "P1DT6H30M0S", "30h 30m", "30h30", "30 Std. 30 Min.", "30小时30分"),
    ],
)
def test_a_day_and_more_is_counted_in_hours(cell):
    assert (read_seconds(cell), column([cell])[0]) == (109_800, 30.5)


def test_an_m_among_hours_is_minutes():
    assert column(["1h 30m", "30m", "2h"]).tolist() == [1.5, 0.5, 2]
