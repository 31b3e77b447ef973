"""Which column dates the views, and the history that its rows make."""

import io
import json
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import limits
from app.ingest.counts.short_logs import short_log_notes
from tests.ingest.counts.test_requests import LOGS, log
from tests.ingest.files import notes, refused, views, workbook

DAYS = "2025-01-13", "2025-01-14", "2025-01-16"


def report(header="date,title,views", days=DAYS):
    rows = (f"{day},{t},{10 * n + k + 2}" for n, day in enumerate(days) for k, t in enumerate("AB"))
    return "\n".join([header, *rows]) + "\n"


def plays(*rows, header="time,title", **options):
    return views("\n".join([header, *rows]), count="rows", **options)


def requested(found):
    assert found.timeline.history.views is None
    return "".join(found.titles[video] for video in found.timeline.history.videos)


def sums(found):
    history = found.timeline.history
    return np.bincount(history.videos, history.views, len(found.counts)).tolist()


def test_a_daily_report_in_any_order():
    found = views("title,day,views\nA,2025-01-16,5\nB,2025-01-13,2\nB,2025-01-14,0\nA,2025-01-13,3")
    history, first, last, dates, top = found.timeline
    assert (first, last, dates[:2], top) == (DAYS[0], DAYS[2], [DAYS[2], DAYS[0]], None)
    assert [array.tolist() for array in history[:4]] == [
        [1, 0, 0],
        [2, 3, 5],
        [0, 1, 3],
        [0, 2, 2, 3],
    ]
    assert [array.dtype.str for array in history[:4]] == ["<u4", "<f8", "<i8", "<i8"]


@settings(deadline=None)
@given(st.lists(st.tuples(st.integers(10, 20), st.sampled_from("ABC"), st.integers(0, 9))))
def test_each_day_keeps_the_views_of_its_rows(rows):
    rows = [(10, "A", 2), (11, "A", 2), *rows]
    text = "date,title,views\n" + "".join(f"2025-01-{d},{t},{n}\n" for d, t, n in rows)
    found = views(text, date="date", repeats="sum")
    history, expected = found.timeline.history, np.zeros((2, 11, 3))
    for day, title, count in rows:
        expected[0, day - 10, found.titles.index(title)] += count
    days = np.repeat(history.steps * history.step_days, np.diff(history.starts))
    np.add.at(expected[1], (days, history.videos), history.views)
    assert (expected[0] == expected[1]).all()


@pytest.mark.parametrize("form", LOGS)
def test_a_log_keeps_the_requests_that_count(form):
    found = views(log(form))
    assert (found.timeline.first_day, found.timeline.last_day) == ("2025-03-01", "2025-03-01")
    assert requested(found) == "/v/a.mp4/v/b.mp4/v/a.mp4/v/a.mp4"


@pytest.mark.parametrize("time", ["Sat, 01 Mar 2025 00:30:0{} +0100", "Fri Feb 28 23:30:0{} 2025"])
def test_a_date_may_be_spread_over_a_logs_fields(time):
    found = views("".join(f"192.0.2.1 {time.format(n)} GET /{n % 2} 200\n" for n in (3, 1, 2)))
    assert (found.timeline.first_day, requested(found)) == ("2025-02-28", "/1/0/1")


def test_a_logs_zone_counts():
    line = '192.0.2.1 - - [01/Mar/2025:00:30:0{} +0100] "GET /a.mp4 HTTP/1.1" 200 5\n'
    assert views(line.format(1) + line.format(2)).timeline.first_day == "2025-02-28"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,time,title", "2025-01-13,{hour}:00:01,{title}"),
        ("Uhrzeit;Datum;Titel", "{hour}:00:01;13.01.2025;{title}"),
        ("date,title,time", "2025-01-13,{title},{hour}:00:01"),
        ("title,viewed_at", "{title},1/13/25 {hour}:00:01 AM"),
        ("title,created_at", "{title},2025-01-13T{hour}:00:01Z"),
        (
            "day,end_time,start_time,title",
            "2025-01-13,2025-01-13 12:00,2025-01-13 {hour}:01,{title}",
        ),
    ],
)
def test_requests_are_put_in_the_order_of_time(header, row):
    rows = (row.format(hour=h, title=t) for h, t in zip(("11", "09", "10"), "AAB", strict=True))
    assert requested(plays(*rows, header=header)) == "ABA"


def test_requests_at_one_time_keep_their_order_also_if_the_newest_come_first():
    rows = [f"{1736726400 + n // 2},{title}" for n, title in enumerate("ABCADB")]
    assert requested(plays(*rows)) == requested(plays(*rows[::-1])) == "ABCADB"


@pytest.mark.parametrize(
    "times", [("2025-01-13", "2025-01-14"), ("2025-01-13 09:00", "2025-01-13 14:00")]
)
def test_days_or_hours_do_not_give_the_order_of_requests(times):
    found = plays(*(f"{time},{title}" for time in times for title in "AAB"))
    assert found.timeline.history.views.tolist() == [1] * 6


def test_a_time_watched_is_no_time_of_day():
    rows = [f"{day},0:{40 - n}:00,A" for n, day in enumerate(DAYS)]
    assert plays(*rows, header="date,time,title").timeline.history.views is not None


def test_a_stream_is_viewed_when_its_most_requested_file_is():
    paths = ["a/master.m3u8", "a/seg1.ts", "a/seg2.ts", "b_720p.mp4", "a/seg1.ts", "b_1080p.mp4"]
    rows = [f"2025-01-1{n} 10:00:0{n},/v/{path}" for n, path in enumerate(paths)]
    found = plays(*rows, header="time,url", segments="merge")
    assert sums(found) == found.counts.tolist() == [2, 2]
    assert found.timeline.history.starts.tolist() == [0, 0, 1, 1, 2, 3, 4]


def test_the_history_follows_ids_copies_totals_and_where():
    found = views(
        "date,video_id,title,country,views\n2025-01-13,x1,A,FR,5\n2025-01-13,x1,A,FR,5\n"
        "2025-01-13,y2,A,FR,7\n2025-01-14,x1,A,FR,2\n2025-01-14,y2,A,FR,3\n"
        "2025-01-19,x1,A,DE,9\n,,Total,FR,22\n",
        where=["country=FR"],
    )
    assert sums(found) == found.counts.tolist() == [7, 10]
    assert found.timeline.last_day == "2025-01-14"
    assert "missing_dates" not in notes(found)


def parquet(column):
    target = io.BytesIO()
    pl.DataFrame({"date": column, "title": ["A", "A"], "views": [3, 4]}).write_parquet(target)
    return target.getvalue()


MOMENTS = pl.Series([datetime(2025, 1, 13, 9), datetime(2025, 1, 20, 9)])
RECORDS = [{"date": ms, "title": "A", "views": 3} for ms in MOMENTS.dt.epoch("ms")]


@pytest.mark.parametrize(
    "data",
    [
        parquet(MOMENTS.dt.date()),
        parquet(MOMENTS.dt.cast_time_unit("ns").dt.replace_time_zone("Europe/Paris")),
        json.dumps(RECORDS),
        workbook(a=[["Date", "Title", "Views"], *([date(2025, 1, d), "A", 3] for d in (13, 20))]),
        workbook(a=[["Date", "Title", "Views"], [45670, "A", 3], [45677, "A", 4]]),
    ],
    ids=["Parquet dates", "Parquet times", "JSON", "workbook", "serial numbers"],
)
def test_typed_dates(data):
    history, first, last, *_ = views(data).timeline
    assert (first, last, history.step_days) == ("2025-01-13", "2025-01-20", 7)


def test_a_change_of_the_clocks_does_not_break_a_reports_weeks():
    days = "2025-03-24T00:00:00+00:00", "2025-03-31T00:00:00+01:00", "2025-04-07T00:00:00+01:00"
    history = views(report(days=days)).timeline.history
    assert (history.step_days, history.steps.tolist()) == (7, [0, 1, 2])


@pytest.mark.parametrize(
    ("text", "suggested"),
    [
        (report("Release Date,title,views"), None),
        (report("published_at,title,views"), None),
        (report("created,title,views"), None),
        (report("Last viewed,title,views"), None),
        (report("response_time,title,views", ("0.12", "0.30")), None),
        (report("time,title,views", ("45670", "45671")), None),
        (report("year,title,views", ("1984", "2021")), None),
        (report("Week 2,title,views", ("45670", "45671")), ["Week 2"]),
        (report("billing date,title,views"), ["billing date"]),
        ("date,title,views\n2025-01-13,A,5\n2025-01-14,B,3\n2025-01-13,A,2\n", None),
        ("date,title,views\n03/04/2025,A,5\n05/04/2025,B,3\n", None),
        (
            "date,day,title,views\n2019-05-01,2025-01-13,A,5\n2019-05-01,2025-01-14,A,3",
            ["date", "day"],
        ),
    ],
)
def test_other_dates_and_lengths_of_time_make_no_history(text, suggested):
    found = views(text, count="views")
    assert (found.timeline, found.dating.suggestions.get("date")) == (None, suggested)
    assert "dates_unused" not in notes(found)


def watched(n):
    return datetime(2025, 1, 6) + timedelta(hours=25 * n, seconds=n)


def with_other_dates(header, other, path="V{}"):
    rows = (f"{watched(other(n))},{watched(n)},{path.format(n % 4)}" for n in range(20))
    return plays(*rows, header=header)


@pytest.mark.parametrize("other", [lambda n: n % 4, lambda n: n % 7], ids=["video", "account"])
@pytest.mark.parametrize(
    ("names", "is_dated"),
    [
        ("created_at,watched_at", True),
        ("created,timestamp", True),
        ("start_date,played_at", True),
        ("date,timestamp", False),
        ("created_at,billing time", False),
    ],
)
def test_of_dates_that_disagree_those_of_viewing_are_taken_or_asked_for(names, is_dated, other):
    found = with_other_dates(f"{names},title", other)
    if is_dated:
        assert found.timeline.last_day == str(watched(19).date())
    else:
        assert (found.timeline, found.dating.suggestions) == (None, {"date": names.split(",")})


def test_a_date_for_each_video_does_not_date_a_log():
    rows = "".join(f"/v/{n % 4}.mp4,200,{watched(n % 4)}\n" for n in range(20))
    found = views("path,status,created_at\n" + rows)
    assert found.timeline is None
    assert "one date only" in notes(found)["dates_unused"]


@pytest.mark.parametrize("form", ["%F %T America/New_York", "%b %d %T", "%y%m%d"])
def test_times_that_cannot_be_read_are_pointed_out_and_not_replaced(form):
    rows = (f"{watched(n % 7)},{watched(n):{form}},V{n % 4}" for n in range(20))
    found = plays(*rows, header="created_at,timestamp,title")
    assert found.timeline is None
    assert '"timestamp"' in notes(found)["dates_unused"]


def test_numbers_that_reach_into_the_future_are_no_unix_times():
    found = plays(*(f"{700_000_000 + n * 140_000_000},V{n % 4}" for n in range(20)))
    assert found.timeline is None
    assert "dates_unused" in notes(found)


def test_unix_times_beside_repeated_titles_are_a_log():
    found = views("timestamp,imdb_id\n" + "".join(f"136206230{n},tt{n % 2}\n" for n in range(5)))
    assert (found.counts.tolist(), found.timeline.first_day) == ([3, 2], "2013-02-28")


@pytest.mark.parametrize("text", ["title,a,b\nA,5,9\nB,7,2\n", "title,user\nA,x\nB,y\n"])
def test_counting_rows_is_offered_where_it_is_advised(text):
    error = refused(views, text)
    assert "`count=rows`" in error.detail
    assert "rows" in error.extra["candidates"]["count"]


def test_a_few_remakes_do_not_make_dates_of_release_a_history():
    text = "date,title,views\n" + "".join(f"2025-01-{n % 28 + 1},V{n % 49},9\n" for n in range(50))
    assert (views(text).timeline, views(text).dating.suggestions) == (None, {"date": ["date"]})
    assert "one date only" in notes(views(text, date="date"))["unlikely_dates"]


def test_a_wide_table_stays_undated():
    found = views("title,2025-01-13,2025-01-14\nA,45670,45671\nB,45672,45673\n", count="2")
    assert (found.counts.tolist(), found.timeline) == ([45670, 45672], None)


@pytest.mark.parametrize(
    ("text", "options", "code", "words"),
    [
        (report(days=("03/04/2025", "04/04/2025")), {}, "ambiguous_dates", "`date_order`"),
        (report(days=("13/04/2025", "04/14/2025")), {}, "unreadable_dates", "one way"),
        (report(days=(*DAYS, "soon")), {}, "unreadable_dates", "Mend rows 8, 9"),
        (report(), {"repeats": "max"}, "invalid_input", "running totals"),
        (report(), {"repeats": "keep"}, "invalid_input", "one date only"),
        (report(days=(*DAYS, date.today() + timedelta(400))), {}, "unreadable_dates", "future"),
        (report(days=("250106", "250107")), {}, "unreadable_dates", "known form"),
        (report(days=("Jan 23", "Feb 23")), {}, "unreadable_dates", "known form"),
        (report(days=("01/23", "02/23")), {}, "unreadable_dates", "known form"),
    ],
)
def test_a_fault_refuses_a_named_column_and_only_warns_of_another(text, options, code, words):
    error = refused(views, text, date="date", **options)
    assert error.code == code
    assert words in error.detail
    found = views(text, **options)
    assert found.timeline is None
    assert words in notes(found)["dates_unused"]
    assert found.counts.tolist() == views(text, date="none", **options).counts.tolist()


def test_the_longest_history(monkeypatch):
    monkeypatch.setattr(limits, "MAX_HISTORY_DAYS", 10_000)
    last = np.datetime64("1980-01-02") + limits.MAX_HISTORY_DAYS - 1
    longer = report(days=("1980-01-02", last + 1))
    assert refused(views, longer, date="date").code == "history_too_long"
    found = views(report(days=("1980-01-02", "1980-01-03", last - 1, last)))
    assert found.timeline.history.days == limits.MAX_HISTORY_DAYS
    assert "1980-01-03" in notes(found)["date_gap"]


@pytest.mark.parametrize(
    ("text", "options", "code", "pointer"),
    [
        (report(), {"date_order": "day_first"}, "invalid_input", "/date_order"),
        (report(), {"date": "none", "date_order": "day_first"}, "invalid_input", "/date_order"),
        (
            report("billing date,title,views"),
            {"date_order": "day_first"},
            "ambiguous_columns",
            "/date",
        ),
        (
            report(days=("12/1/25", "13/1/25")),
            {"date_order": "month_first"},
            "unreadable_dates",
            "/date_order",
        ),
        (report(), {"date": "title"}, "invalid_input", "/date"),
        (report(), {"date": "when"}, "unknown_column", "/date"),
        (report(days=("1", "2")), {"date": "date"}, "unreadable_dates", "/date"),
        (
            "date,title,views\n2025-01-13,A,5\n2025-01-14,B,3",
            {"date": "1"},
            "not_viewing_dates",
            "/date",
        ),
    ],
)
def test_options_that_do_not_fit(text, options, code, pointer):
    error = refused(views, text, **options)
    assert (error.code, error.errors[0].pointer) == (code, pointer)


@pytest.mark.parametrize("cell", ["", "soon", "0", "1970-01-01", "9999-12-31", "2015-01-13"])
def test_a_row_without_a_usable_date_counts_in_the_totals_alone(cell):
    found = views(report() + f"{cell},A,7\n")
    assert (found.counts.tolist(), sums(found)) == ([43, 39], [36, 39])
    assert found.timeline[1:3] == (DAYS[0], DAYS[2])
    assert "8.5% of the views" in notes(found)["missing_dates"]


def test_dates_that_follow_no_period_are_pointed_out():
    found = views(report(days=("2025-01-06", "2025-01-09", "2025-01-20", "2025-01-28")))
    assert found.timeline.history.step_days == 1
    assert "8 days apart" in notes(found)["period_assumed"]


@pytest.mark.parametrize(
    ("name", "stamps", "period"),
    [
        ("date", ("06T00:00:00+01:00", "06T00:00:00-05:00"), 7),
        ("date", ("06T23:40:00Z", "07T00:20:00Z"), 7),
        ("week", ("06", "07"), 7),
        ("date", ("06", "07"), 1),
    ],
)
def test_a_week_may_have_stamps_on_two_days(name, stamps, period):
    days = [f"2025-01-{int(s[:2]) + 7 * n:02}{s[2:]}" for n in range(4) for s in stamps]
    found = views(report(f"{name},title,views", days))
    assert found.timeline.history.step_days == period
    assert ("period_assumed" in notes(found)) == (period == 1)
    assert sums(found) == found.counts.tolist()


@pytest.mark.parametrize(
    ("name", "scale", "least", "is_cut"),
    [
        ("views", 1, 1, False),
        ("views", 100, 1, False),
        ("hours viewed", 1.5, 1, False),
        ("minutes", 47, 1, False),
        ("views", 1, 20, True),
        ("hours viewed", 1.5, 20, True),
    ],
)
def test_lists_of_any_length_are_cut_if_they_end_far_above_one_view(name, scale, least, is_cut):
    rows = (
        f"2025-W0{week},{rank},V{rank + 3 * week},{scale * count}\n"
        for week in range(1, 7)
        for rank in range(1, 400)
        if (count := 50 * week // rank) >= least
    )
    found = views(f"week,rank,title,{name}\n" + "".join(rows), count=name)
    assert found.timeline.top_titles == (15 if is_cut else None)


@pytest.mark.parametrize(
    ("weeks", "column", "top"),
    [
        (["ABC", "ABD", "AED"], "score", 3),
        (["ABC", "ABD"], "rank", 3),
        (["ABC", "ABD", "AE"], "rank", 3),
        (["ABC", "ABD", "AE"], "score", 3),
        (["AB", "ABC", "ABCD"], "score", None),
        (["ABC", "CAB", "ABC"], "rank", None),
    ],
)
def test_a_report_of_top_titles(weeks, column, top):
    rows = (
        f"2025-W0{week},{rank},{title},{100 * week - rank}\n"
        for week, titles in enumerate(weeks, 1)
        for rank, title in enumerate(titles, 1)
    )
    found = views(f"week,{column},title,views\n" + "".join(rows))
    assert found.timeline.top_titles == top


@pytest.mark.parametrize(
    ("header", "counts", "is_short"),
    [
        ("Views", "6 2 1 1", True),
        ("Number of plays", "6 2 1 1", True),
        *((name, "6 2 1 1", True) for name in ("visits", "times watched", "cnt", "total")),
        *((name, "6 2 1 1", False) for name in ("Minutes", "Watch time", "Rating")),
        ("Views", "7 2 1", False),
        ("Views", "6.5 2 1 1", False),
        ("Views", "6% 2% 1% 1%", False),
        ("Views (millions)", "6 2 1 1", False),
        ("Views (000s)", "6 2 1 1", False),
        ("Hours viewed", "6 2 1 1", False),
        ("Share", "6 2 1 1", False),
    ],
)
def test_a_log_is_short_if_many_requests_are_for_videos_seen_once(header, counts, is_short):
    rows = "".join(f"V{n},{count}\n" for n, count in enumerate(counts.split()))
    found = short_log_notes(views(f"title,{header}\n{rows}", count=header))
    assert ["`catalogue.cacheable_share` to 0.8 " in note.message for note in found] == [
        True
    ] * is_short
