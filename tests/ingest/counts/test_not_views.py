"""Rows that add no views: copies, failed requests, renditions and the labels of sections."""

import re
from datetime import time, timedelta

import pytest

from tests.ingest.files import notes, views, workbook


@pytest.mark.parametrize(
    "data",
    [
        "id,title,views\n7,A,900\n3,B,400\n3,B,400\n5,C,120\n3,B,400",
        "url,views\n/a,900\n/b,400\n/a,900\n/c,120\n/b,400",
        ",video_id,title,views\n0,x,A,900\n1,y,B,400\n2,y,B,400\n3,z,C,120",
        "Conteúdo,Título,Views\nqA1,A,900\nhJ4,A,400\nhJ4,A,400\nrS7,C,120",
        "video_id,week,views\nx,1,450\nx,2,450\ny,1,400\ny,1,400\nz,2,120",
    ],
)
def test_a_row_that_is_listed_again_counts_once(data):
    found = views(data)
    assert found.counts.tolist() == [900, 400, 120]
    assert "repeats=sum" in notes(found)["duplicate_rows"]
    assert views(data, repeats="sum").counts.sum() > 1420


@pytest.mark.parametrize(
    ("data", "counts"),
    [
        ("video_id,views\nx,1\nx,1\ny,1", [2, 1]),
        ("video_id,views\nx,2\nx,2\nx,3\ny,1", [7, 1]),
        ("video_id,day,views\nx,1,5\nx,2,5\nx,3,5", [15]),
    ],
)
def test_equal_counts_need_not_be_copies(data, counts):
    assert views(data).counts.tolist() == counts


def test_a_dated_report_is_not_told_to_keep_only_its_largest_counts():
    said = notes(views("date,title,views\n2025-03-01,A,9\n2025-03-01,B,4\n2025-03-02,B,4"))
    assert "repeats=" not in said["repeated_titles"] + said["duplicate_rows"]


def test_rows_that_may_be_copies_are_added_up_with_a_warning():
    assert "repeats=max" in notes(views("title,views\nA,9\nB,4\nB,4"))["duplicate_rows"]
    data = "video_id,title,playlist,views\nx,A,New,900\ny,A,New,400\nx,A,Best,900"
    assert '`title` to "video_id" and set `repeats=max`' in notes(views(data))["duplicate_rows"]
    assert views(data, title="video_id", repeats="max").counts.tolist() == [900, 400]


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("path,sc-status,hits", "206", "503"),
        ("url,Estado,n", "200", "404"),
        ("url,status,requests", "2xx", "4xx"),
        ("url,response,count", "200 OK", "302 Found"),
        ("url,http_code,count", "200.0", "403.0"),
        ("title,status,plays", "200", "500"),
        ("video,Ergebnis,plays", "200", "404"),
        ("url,method,count", "GET", "HEAD"),
    ],
)
def test_a_summed_log_counts_only_what_was_served(header, good, bad):
    data = f"{header}\n/a,{good},310\n/x,{bad},950\n/b,{good},120\n/a,{bad},70"
    assert views(data).counts.tolist() == [310, 120]
    assert views(data, where=[f"2={bad}"]).counts.tolist() == [950, 70]


@pytest.mark.parametrize(
    "data",
    [
        "  310 /a.mp4 200\n  120 /b.mp4 200\n  950 /x.mp4 404",
        "/a.mp4 200 310\n/b.mp4 200 120\n/x.mp4 404 950",
        "url,status,n\n/a,200,310\n/b,200,120\n/x,404,950\n/y,n/a,7",
    ],
)
def test_a_roughly_summed_log(data):
    assert views(data).counts.tolist() == [310, 120]


def summed(counts):
    return "url,hits\n" + "\n".join(f"{path},{count}" for path, count in counts.items())


@pytest.mark.parametrize(
    ("master", "parts"),
    [
        ("{v}/master.m3u8", "{v}/{r}/index.m3u8 {v}/{r}/data01.ts {v}/{r}/data02.ts"),
        ("{v}/index.m3u8", "{v}/{r}/index.m3u8 {v}/{r}/0.ts {v}/{r}/1.ts"),
        ("{v}/playlist.m3u8", "{v}/{r}.m3u8 {v}/{r}_001.ts {v}/{r}_002.ts"),
        ("{v}/master.m3u8", "{v}/{r}.m3u8 {v}/{r}/seg1.ts"),
        ("{v}/master.m3u8", "{v}/{r}_001.ts"),
        ("{v}/{v}.m3u8", "{v}/{r}/prog_index.m3u8 {v}/{r}/fileSequence0.ts"),
        ("{v}/all.m3u8", "{v}/{r}/main.m3u8 {v}/{r}/1.ts"),
        ("{v}.m3u8", "{v}_{r}.m3u8 {v}_{r}_00001.ts {v}_{r}_00002.ts"),
        ("{v}.m3u8", "{v}/{r}/index.m3u8 {v}/{r}/index0.ts"),
        ("{v}/manifest.mpd", "{v}/init-{r}.m4s {v}/chunk-{r}-00001.m4s"),
        ("{v}/stream.mpd", "{v}/video/avc1/{r}/init.mp4 {v}/video/avc1/{r}/seg-1.m4s"),
    ],
)
@pytest.mark.parametrize("renditions", [("v0", "v1"), ("mobil", "fernseher"), ("1", "2")])
def test_renditions_join_their_master_playlist(master, parts, renditions):
    counts = {}
    for video, plays in (("rocky", (20, 10)), ("rocky-2", (4, 3))):
        counts["/s/" + master.format(v=video)] = sum(plays)
        for rendition, count in zip(renditions, plays, strict=True):
            counts |= {"/s/" + part.format(v=video, r=rendition): count for part in parts.split()}
    assert views(summed(counts), segments="merge").counts.tolist() == [30, 7]
    assert "segments=merge" in notes(views(summed(counts)))["segments"]


def test_a_stray_playlist_does_not_lead_a_library():
    counts = {f"/s/{v}/{file}": n for v, n in (("a", 90), ("b", 40)) for file in ("i.m3u8", "1.ts")}
    found = views(summed(counts | {"/s/index.m3u8": 1}), segments="merge")
    assert found.counts.tolist() == [90, 40, 1]


def test_folders_that_may_be_renditions_are_pointed_out():
    counts = {f"/s/{video}/{part}/seg1.ts": 5 for video in "ab" for part in ("one", "two")}
    found = views(summed(counts), segments="merge")
    assert (len(found.counts), "master playlist" in notes(found)["segments"]) == (4, True)


@pytest.mark.parametrize("path", ["/v/{}_{}.mp4", "/v/{}/{}.mp4", "/v/{1}/{0}.webm"])
def test_whole_files_of_one_video_add_up(path):
    files = {("a", "720p"): 30, ("a", "1080p"): 20, ("b", "720p"): 7}
    data = summed({path.format(*file): count for file, count in files.items()})
    assert views(data, segments="merge").counts.tolist() == [50, 7]
    assert "segments=merge" in notes(views(data))["segments"]


@pytest.mark.parametrize(
    "rows",
    [
        "Title,Views|A,900|B,400||Genre,Drama|C,120|D,60",
        "Title,Views|A,900|B,400||Genre,Action|C,120|D,60",
        "Title,Views|A,60|B,400||Category,Kids,|C,120|D,900",
        "Title,Views|Region,South|A,60|B,400||Region,North|C,900|D,120",
        "Title,Views|A,60|B,400||Country,Spain|Title,Views|C,900|D,120",
        "Title,Views|A,60|B,400|Channel,Two|C,900|Channel,Three|D,120",
        "Title,Genre,Views|A,x,60|B,y,400||Region,North|C,x,900|D,y,120",
        "Title,Views,Likes|A,60,1|B,400,9||Region,North,|C,900,3|D,120,5",
    ],
)
@pytest.mark.parametrize("above", [0, 600])
def test_rows_below_the_label_of_a_section_are_read(rows, above):
    header, *rest = rows.split("|")
    if above and rows.count("Region,") + rows.count("Channel,") > 1:
        above = 5  # Labels are compared with each other in the first rows only.
    filler = [f"V{n}" + re.findall(r"\|A(,[^|]*)", rows)[0] for n in range(above)]
    found = views("\n".join([header, *filler, *rest]))
    assert (found.titles[above:], found.counts[above:].sum()) == (list("ABCD"), 1480)


def test_a_second_table_of_unknown_words_still_ends_the_first():
    assert views("Title,Views\nA,900\nB,400\n\nCountry,Sessions\nUK,800\nFR,500").titles == [
        "A",
        "B",
    ]


def run_times(cells, name="Duration"):
    return workbook(
        Data=[["Title", "Views", name], *([f"V{n}", 9, c] for n, c in enumerate(cells))]
    )


CLIPS = [time(4, 13), time(12, 7), timedelta(hours=26, minutes=12), time(1, 2, 30)]


def test_minutes_and_seconds_typed_into_a_sheet():
    found = views(data := run_times(CLIPS))
    assert found.durations_s.tolist() == [253, 727, 1572, 3750]
    assert "`duration_unit=hours`" in notes(found)["unit_assumed"]
    assert views(data, duration_unit="hours").durations_s.tolist() == [15180, 43620, 94320, 3750]


def test_hours_and_minutes_typed_into_a_sheet():
    found = views(data := run_times([time(1, 43), time(2, 7)]))
    assert found.durations_s.tolist() == [6180, 7620]
    assert "`duration_unit=minutes`" in notes(found)["unit_assumed"]
    assert views(data, duration_unit="minutes").durations_s.tolist() == [103, 127]


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        ([time(8), time(10, 30)], [28800, 37800]),
        ([timedelta(hours=4, minutes=13), timedelta(hours=30, minutes=1)], [15180, 108060]),
    ],
)
def test_long_videos_in_a_sheet_stay_long(cells, seconds):
    assert views(run_times(cells)).durations_s.tolist() == seconds


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("Duration", "4:13 26:12:00", [253, 1572]),
        ("Duration", "04:13:00 06:31:00", [253, 391]),
        ("Length (mm:ss)", "01:43:00 02:07:00", [103, 127]),
        ("Length (h:mm)", "04:13:00 06:31:00", [15180, 23460]),
        ("Length (h:mm)", "4:13 26:12:00", [15180, 94320]),
        ("Length (hh:mm:ss)", "04:13:00 06:31:00", [15180, 23460]),
        ("Duration", "04:13:20 06:31:07", [15200, 23467]),
        ("Duration", "01:43:00 02:07:00", [6180, 7620]),
    ],
)
def test_a_sheet_s_times_that_were_saved_as_text(name, cells, seconds):
    first, second = cells.split()
    assert views(f"Title,Views,{name}\nA,9,{first}\nB,4,{second}").durations_s.tolist() == seconds


@pytest.mark.parametrize("header", ["path,status", "url,Ergebnis", "clientRequestPath,result"])
@pytest.mark.parametrize(("good", "bad"), [("OK", "Not Found"), ("ok", "NOT_FOUND"), (200, 404)])
def test_statuses_may_be_written_as_phrases(header, good, bad):
    data = f"{header},count\n/a,{good},310\n/x,{bad},950\n/b,{good},120\n/a,{bad},70"
    assert views(data).counts.tolist() == [310, 120]


@pytest.mark.parametrize(
    ("data", "advice", "options"),
    [
        ("url,status,hits\n/a,good,31\n/b,good,12\n/a,bad,9", "`where`", {"where": ["2=good"]}),
        ("Titel,Lage,Aufrufe\nA,OK,31\nB,OK,12\nA,Fehler,9", '"Lage"', {"where": ["2=OK"]}),
        ("url,hits,Http2xx,Http4xx\n/a,40,31,9\n/b,12,12,0", "`count`", {"count": "Http2xx"}),
    ],
)
def test_failures_that_no_status_settles_are_pointed_out(data, advice, options):
    assert advice in notes(views(data))["failed_requests"]
    found = views(data, **options)
    assert (found.counts.tolist(), "failed_requests" in notes(found)) == ([31, 12], False)


@pytest.mark.parametrize(
    "data",
    [
        "Title,Views,Likes\nA,900,404\nB,800,200\nC,700,200",
        "Page,Views,Sessions\n/a,900,404\n/b,800,301\n/c,700,200",
        "Title,Views,Likes,URL\nA,900,404,/a\nB,800,200,/b\nC,700,200,/c",
        "Title,Views,Status\nA,900,OK\nB,800,Gone\nC,700,OK",
    ],
)
def test_other_figures_and_states_are_no_statuses(data):
    found = views(data)
    assert (found.counts.tolist(), "failed_requests" in notes(found)) == ([900, 800, 700], False)


def test_statuses_under_any_name_divide_the_rows_of_a_title():
    data = "Titel,Antwort,Aufrufe\nA,200,310\nB,200,120\nA,404,50"
    assert views(data).counts.tolist() == [310, 120]


@pytest.mark.parametrize("title", ["/v/{}.mp4", "Film {}"])
def test_titles_of_one_form_go_on_below_a_lone_label(title):
    data = "Title,Views\n{},900\n{},400\n\nGenre,Drama\n{},700\n{},60"
    assert views(data.format(*map(title.format, range(4)))).counts.tolist() == [900, 400, 700, 60]


@pytest.mark.parametrize(
    "below", ["Device,Sessions\nPhone,300\nTV,200", "Päivä,Istunnot\n1.3.2025,300\n2.3.2025,200"]
)
def test_a_second_table_of_smaller_numbers_is_no_section(below):
    assert views(f"Title,Views\nA,900\nB,400\n\n{below}").counts.tolist() == [900, 400]
