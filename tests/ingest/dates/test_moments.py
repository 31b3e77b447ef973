"""Dates and times as people and programs write them."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.ingest.dates.moments import UNKNOWN, read_moments


def read(*cells, **options):
    found = read_moments(pl.Series(cells), **options)
    assert found.doubt is None
    moments = np.datetime_as_string(found.micros.astype("M8[us]"), "ms")
    return [
        None if micros == UNKNOWN else text.removesuffix(".000").removesuffix("T00:00:00")
        for micros, text in zip(found.micros, moments.tolist(), strict=True)
    ]


SPELLINGS = {
    "2025-01-31T15:04:05": """
        2025-01-31T15:04:05Z | 2025-01-31 15:04:05 | 2025-01-31t15:04:05z
        2025-02-01T00:34:05+09:30 | 2025-01-31 10:04:05 -0500 | 2025-01-31 16:04:05+01
        2025-01-31 15:04:05 UTC | 2025-01-31 16:04:05 +0100 CET | 2025/01/31 15:04:05
        2025-01-31T16:04:05+01:00[Europe/Paris] | 20250131T150405Z | 20250131150405
        2025-02-01 04:04:05 NZDT
        20250131_150405 | 2025-01-31_15:04:05 | 1738335845 | 1738335845000 | 1738335845000000
        1738335845000000000 | 1738335845.0 | 1.738335845e9 | [31/Jan/2025:16:04:05 +0100]
        31/Jan/2025:15:04:05 | Fri, 31 Jan 2025 07:04:05 -0800 | Fri, 31 Jan 2025 10:04:05 EST
        Fri Jan 31 15:04:05 2025 | Fri Jan 31 16:04:05 +0100 2025 | 1/31/2025 3:04:05 PM
        Fri Jan 31 2025 16:04:05 GMT+0100 (Central European Standard Time) | 31.01.25 15:04:05
        January 31st, 2025 at 3:04:05 p.m. | Jan 31, 2025 @ 15:04:05.000 | 15:04:05 31/01/2025
        31.1.2025 15.04.05 | 45688.62783565 | 45688,62783565 | 2025年1月31日 15時04分05秒
        2025/1/31 下午3:04:05 | 2025. 1. 31. 오후 3:04:05 | Jan 31, 2025, 3:04:05\u202fPM
    """,
    "2025-01-31T15:04:05.250": """
        2025-01-31T15:04:05.25Z | 2025-01-31 16:04:05.250000000+01:00 | 2025-01-31 15:04:05,250
        1738335845.250 | 1738335845250
    """,
    "2025-01-31T15:00:00": """
        2025-01-31T15:00 | 2025013115 | 202501311500 | 31/01/2025 15h00 | Jan 31 2025 3pm
        2025-01-31 15 | 31.01.2025, 15:00 Uhr
    """,
    "2025-01-31T00:30:00": "1/31/25 12:30 AM",
    "2025-01-31T12:30:00": "1/31/25 12:30 PM",
    "2025-01-31": """
        2025-01-31 | 2025/1/31 | 2025.01.31 | 20250131 | 45688 | 31/01/2025 | 01-31-2025 | 31.1.25
        31-Jan-25 | 31JAN2025 | 2025-Jan-31 | Friday, January 31, 2025 | 31. Januar 2025
        31 janv. 2025 | 31 de enero de 2025 | 31 stycznia 2025 | 31 января 2025 г. | 2025-W05-5
        2025年1月31日 | 2025年1月31日(金) | 2025년 1월 31일 | 2025-01-30 24:00:00
        2025-01-31+01:00 | 1738281600000000000 | 2025-01-31 - 2025-02-06 | Week of Jan 31, 2025
    """,
}


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        (cell.strip(), moment)
        for moment, cells in SPELLINGS.items()
        for cell in cells.strip().replace("\n", "|").split("|")
    ],
)
def test_a_spelling(cell, moment):
    assert read(cell) == [moment]


@pytest.mark.parametrize(
    ("cells", "start", "days"),
    [
        ("2025-04|202504|04/2025|Apr 2025|April, 2025|Apr-25|2025年4月", "2025-04-01", 30),
        ("2025-W01|2025W01|W1 2025|Week 1, 2025|KW 01/2025", "2024-12-30", 7),
        ("2025-Q2|Q2 2025|2025Q2", "2025-04-01", 90),
        ("2025", "2025-01-01", 360),
    ],
)
def test_a_cell_may_name_a_longer_period(cells, start, days):
    for cell in cells.split("|"):
        assert (read(cell), read_moments(pl.Series([cell])).period_days) == ([start], days)


def test_a_header_of_weeks_makes_the_second_number_a_week():
    assert read("2025-03", "202514", in_weeks=True) == ["2025-01-13", "2025-03-31"]


@pytest.mark.parametrize(
    "cell",
    [
        *("", "-", "n/a", "0", "-1", "86400", "1970-01-01", "1970-01-01T01:00:00+01:00"),
        *("1900-01-01", "9999-12-31 23:59:59", "0000-00-00", "0001-01-01T00:00:00Z", "2099-12-31"),
        *(
            "2025-02-30",
            "2025-01-31 25:00:00",
            "Jan 31",
            "31-Jan",
            "10:00:00",
            "1.74E+09",
            "2025-02",
        ),
    ],
)
def test_a_placeholder_or_a_part_of_a_date_is_unknown(cell):
    assert read("2025-01-30", cell, "2025-01-31") == ["2025-01-30", None, "2025-01-31"]


def test_forms_and_zones_may_be_mixed():
    cells = "2025-03-30T01:00:00+01:00", "2025-03-30T03:00:00.5+02:00", "1743379200", "1 Apr 2025"
    assert read(*cells) == ["2025-03-30", "2025-03-30T01:00:00.500", "2025-03-31", "2025-04-01"]


def test_one_cell_settles_the_order_of_all():
    assert read("03/04/2025", "13/04/2025") == ["2025-04-03", "2025-04-13"]
    assert read("03/04/2025", "03/14/2025") == ["2025-03-04", "2025-03-14"]
    assert read("03/04/2025", order="day_first") == ["2025-04-03"]
    assert read("03/04/2025", order="month_first") == ["2025-03-04"]
    assert read("04/04/2025") == ["2025-04-04"]


def spaced(start, unit, count):
    if unit == "D":
        return [start + timedelta(n) for n in range(count)]
    return [start.replace(start.year + n // 12, n % 12 + 1) for n in range(count)]


@pytest.mark.parametrize(
    ("days", "form"),
    [
        (spaced(date(2023, 1, 15), "M", 36), "%d/%m/%y"),
        (spaced(date(2023, 1, 15), "M", 18), "%d/%m/%y"),
        (spaced(date(2021, 1, 25), "M", 60), "%d.%m.%y"),
        (spaced(date(2023, 1, 15), "M", 36), "%d-%b-%y"),
        (spaced(date(2023, 1, 1), "M", 36), "%y/%m/%d"),
        (spaced(date(2025, 1, 6), "D", 3), "%y/%m/%d"),
        (spaced(date(2025, 1, 6), "D", 4), "%y-%b-%d"),
        (spaced(date(2025, 1, 6), "D", 120), "%y-%b-%d"),
        (spaced(date(2025, 1, 13), "D", 14), "%d/%m/%y"),
        ([date(2024, 12, 25), date(2025, 1, 25), date(2025, 2, 25)], "%d/%m/%y"),
        ([date(2025, 4, 3), date(2025, 4, 13), date(2025, 5, 20)], "%d/%m/%y"),
    ],
)
def test_a_short_year_is_where_it_makes_the_dates_plainest(days, form):
    assert read(*(day.strftime(form) for day in days)) == list(map(str, days))


@pytest.mark.parametrize(
    "cells",
    [
        [f"15/{month:02}/25" for month in range(1, 13)],
        ["15/11/23", "15/12/23", "15/01/24", "15/01/25"],
        ["15-Jan-23", "15-Jan-24", "15-Jan-25"],
    ],
)
def test_a_short_year_that_fits_at_either_end_is_asked_for(cells):
    doubt = read_moments(pl.Series(cells)).doubt
    assert doubt.extra["candidates"] == {"date_order": ["day_first", "year_first"]}
    assert read(*cells, order="year_first")[-1].startswith("2015")
    assert read(*cells, order="day_first")[-1].startswith("2025")


@pytest.mark.parametrize(
    ("cells", "order", "code", "words"),
    [
        (["03/04/2025", "05/04/2025"], None, "ambiguous_dates", "`date_order`"),
        (["03.04.25", "04.04.25"], None, "ambiguous_dates", '"03.04.25"'),
        (["13/04/2025", "04/14/2025"], None, "unreadable_dates", "one way"),
        (["03/04/2025", "13/04/2025"], "month_first", "unreadable_dates", '"13/04/2025"'),
        (["03/04/2025"], "year_first", "unreadable_dates", '"03/04/2025"'),
        (["2025-11-01", "2025-12-01", "13/01/2025"], None, "unreadable_dates", "spreadsheet"),
        (["Jan-24", "Jan-25", "Jan-26"], None, "unreadable_dates", "without a year"),
    ],
)
def test_a_doubt_is_not_guessed_away(cells, order, code, words):
    doubt = read_moments(pl.Series(cells), order).doubt
    assert doubt.code == code
    assert words in doubt.detail


PARTS = ["2025", "01", "31", "13", "99", "1738335845", "Jan", "pm", *"0-/.,: TZ+@WQh年時分٣²e(["]


@settings(deadline=None)
@given(st.lists(st.lists(st.sampled_from(PARTS), max_size=14).map("".join), min_size=1))
def test_any_text_is_a_plausible_moment_or_none(cells):
    micros = read_moments(pl.Series(cells)).micros
    years = micros[micros != UNKNOWN].astype("M8[us]").astype("M8[Y]").astype(int) + 1970
    assert len(micros) == len(cells)
    assert ((years > 1970) & (years < 2099)).all()
