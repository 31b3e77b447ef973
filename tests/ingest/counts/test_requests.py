"""Request logs and traces, and the evidence on which a column is taken for the title."""

import json

import pytest

from tests.ingest.files import notes, refused, views

AGENT = "Player/1.0 (X11; U; Linux, en)"
# Method, path, query, status and bytes.
REQUESTS = [
    ("GET", "/v/a.mp4", "token=1", 200, 5000),
    ("GET", "/v/b.mp4", "", 200, 7000),
    ("GET", "/v/a.mp4", "token=2", 206, 100),
    ("GET", "/v/x.mp4", "", 404, 90),
    ("HEAD", "/v/b.mp4", "", 200, 0),
    ("GET", "/v/a.mp4", "", 304, 9000),
    ("GET", "/old.mp4", "", 302, 10),
]
COMMON = '192.0.2.{n} - - [01/Mar/2025:10:00:0{n} +0000] "{method} {url} HTTP/1.1" {status} {size}'
W3C = "#Software: x\n#Fields: date time cs-method cs-uri-stem cs-uri-query sc-status sc-bytes "
W3C += "cs-bytes\n"
W3C_ROW = "2025-03-01 10:00:0{n} {method} {path} {query} {status} {size} 300"
RECORD = {"ts": "2025-03-01T10:00:0{n}Z", "content_type": "video/mp4", "id": "r{n}"}
RECORD |= {"method": "{method}", "uri": "{url}", "status": "{status}", "body_bytes_sent": "{size}"}
LOGS = {
    "common": ("", COMMON),
    "combined": ("", COMMON + f' "https://a.example/p" "{AGENT} \\"x\\""'),
    "virtual host": ("", "cdn.example:443 " + COMMON + f' "-" "{AGENT}" 0.01'),
    "forwarded": ("", "198.51.100.1, " + COMMON),
    "cdn": (
        "ClientRequestURI,RayID,EdgeResponseStatus,Method,EdgeResponseBytes,Time\n",
        "{url},r{n},{status},{method},{size},174082320{n}",
    ),
    "iis": (W3C, W3C_ROW + "\n#Date: 2025-03-01"),
    "cloudfront": (W3C, W3C_ROW.replace(" ", "\t")),
    "json lines": ("", "{" + json.dumps(RECORD) + "}"),
    "csv": ("time,verb,url,status,bytes\n", "174082320{n},{method},{url},{status},{size}"),
    "squid": ("", "174082320{n}.123    12 192.0.2.1 TCP_HIT/{status} {size} {method} {url} - x"),
}


def log(kind, requests=REQUESTS):
    head, line = LOGS[kind]
    return head + "\n".join(
        line.format(
            n=n % 10,
            method=method,
            path=path,
            query=query or "-",
            url=f"{path}?{query}" if query else path,
            status=status,
            size=size,
        )
        for n, (method, path, query, status, size) in enumerate(requests)
    )


def gets(*urls):
    return [("GET", *url.partition("?")[::2], 200, 1000) for url in urls]


@pytest.mark.parametrize("kind", LOGS)
@pytest.mark.parametrize("count", [None, "rows"])
def test_every_log_gives_the_same_videos(kind, count):
    found = views(log(kind), count=count)
    assert (found.titles, found.counts.tolist()) == (["/v/a.mp4", "/v/b.mp4"], [3, 1])
    assert found.sizes_gb.tolist() == [5e-6, 7e-6]
    told = {"failed_requests", "other_methods", "partial_requests", "queries_dropped"}
    assert set(notes(found)) - {"columns_assumed", "unit_assumed"} == told


@pytest.mark.parametrize("kind", ["common", "cloudfront"])
def test_a_query_that_names_the_video_is_kept(kind):
    data = log(kind, gets("/watch?t=1&v=A", "/watch?v=B", "/watch?v=A&t=9", "/a.mp4?id=1"))
    assert views(data).titles == ["/watch?v=A", "/watch?v=B", "/a.mp4"]
    assert views(data, query="keep").titles[2:] == ["/watch?v=A&t=9", "/a.mp4?id=1"]


def test_segments_are_pointed_out_and_can_be_merged():
    first = ["/a/master.m3u8", "/a/720p/seg1.ts", "/a/720p/seg2.ts"]
    others = ["/a/1080p/segment_1.m4s", "/v/b_001.ts", "/v/b_002.ts", "/v/c-1.ts", "/v/d.mp4"]
    data = log("common", gets(*first, *first[:2], *others))
    assert "segments=merge" in notes(views(data))["segments"]
    found = views(data, segments="merge")
    assert (found.titles, found.counts.tolist()) == (
        ["/a", "/v/b", "/v/c", "/v/d.mp4"],
        [2, 1, 1, 1],
    )
    assert found.sizes_gb == pytest.approx([4e-6, 2e-6, 1e-6, 1e-6])


def test_odd_lines_of_a_log_are_accounted_for():
    broken = '\n192.0.2.1 - - [01/Mar/2025:10:00:00 +0000] "-" 400 0\nrestarting\n'
    found = views(log("common", gets("/a.mp4", "/a.mp4", "/app.js")) + broken)
    assert "rows 4, 5" in notes(found)["failed_requests"]
    assert "/app.js" in notes(found)["other_files"]
    assert views(log("common"), where=["status=404"]).titles == ["/v/x.mp4"]
    assert refused(views, log("common", REQUESTS[3:5])).code == "no_counts"
    assert refused(views, log("iis") + "\n#Fields: date cs-uri-stem\n").code == "several_tables"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("when,kind,what", "2025-03-01 10:00:0{n},video/mp4,{video}"),
        ("id,content_type,object", "r{n},movie,{video}"),
        ("timestamp,user_name,video_id,duration", "174082320{n},u{n},{video},1{n}"),
        ("a,b,c", "192.0.2.{n},GET,{video}"),
        ("", "1{n} {video} 4{video}"),
    ],
)
def test_the_title_of_an_event_is_what_was_asked_for(header, row):
    lines = [row.format(n=n, video=video) for n, video in enumerate([71, 52, 71, 71, 52, 93])]
    found = views("\n".join([header, *lines]), count="rows")
    assert (found.titles, found.counts.tolist()) == (["71", "52", "93"], [3, 2, 1])
    assert found.durations_s is None


def test_a_trace_with_two_possible_titles_asks():
    error = refused(views, "1 7 30\n2 7 31\n3 8 30\n4 8 31\n5 7 30", count="rows")
    assert error.extra == {"candidates": {"title": ["2", "3"]}}
    sizes = "time,video,bytes\n2025-03-01 10:00:00,A,500\n2025-03-01 10:00:01,A,700"
    assert refused(views, sizes).extra == {"candidates": {"count": ["rows", "bytes"]}}


@pytest.mark.parametrize("other", ["2025-03-01", "2025-03-01T10:00:00Z", "video/mp4"])
def test_a_report_is_not_merged_by_its_dates_or_media_types(other):
    assert views(f"x,views\n{other},9\n{other},3").counts.tolist() == [9, 3]


@pytest.mark.parametrize(
    ("data", "counts"),
    [
        ("id,title,views\n7,A,9\n3,A,4\n5,B,1", [9, 4, 1]),
        ("id,week,title,views\n1,1,A,9\n2,2,A,4\n3,2,B,1", [13, 1]),
        ("week,videoId,title,views\n1,x,A,9\n1,y,A,4\n2,x,A,1\n2,,A,2", [12, 4]),
        ("link,title,views\n/a?utm=1,A,9\n/a?utm=2,A,4\n/b,B,1", [13, 1]),
        ("link,title,views\n/w?v=1,A,9\n/w?v=2,A,4\n,B,1\n,B,2", [9, 4, 3]),
        ("thumbnail_url,channel_id,title,views\n/1,x,A,9\n/2,y,A,4", [13]),
        ("show_id,title,views\nx,Pilot,9\nx,End,4\ny,Pilot,3\ny,End,1", [9, 4, 3, 1]),
        ("id,title,type,views\n7,A,film,9\n3,A,show,4\n5,B,film,2\n8,C,film,1", [9, 4, 2, 1]),
        ("code,title,views\nFR,A,9\nFR,B,4\nDE,A,3\nDE,B,1", [12, 5]),
        ("id,title,year,views\n7,A,1984,9\n3,A,2021,4\n5,B,1995,1", [9, 4, 1]),
        ("link,title,views\n/w?p=1,A,9\n/w?p=2,A,4\n/w?p=3,B,1", [9, 4, 1]),
        ("url,country,title,views\n/f/a,F,A,9\n/f/b,F,B,4\n/d/a,D,A,3\n/d/b,D,B,1", [12, 5]),
        ("Content,Video title,Views\nAa1Bb2Cc3Dd,Intro,9\nEe4Ff5Gg6Hh,Intro,4", [9, 4]),
    ],
)
def test_an_id_of_its_own_makes_a_video_of_its_own(data, counts):
    assert views(data).counts.tolist() == counts


@pytest.mark.parametrize(("name", "titles"), [("Snapshot", 3), ("KW", 3), ("Week ending", 600)])
def test_the_row_ids_of_a_weekly_report_make_no_videos(name, titles):
    rows = [f"{w * titles + n},W{w},Film {n},{n % 7 + 5}" for w in range(2) for n in range(titles)]
    assert len(views("\n".join([f"id,{name},title,views", *rows])).counts) == titles


@pytest.mark.parametrize("header", ["", "time,verb,path,code,bytes\n"])
def test_a_status_is_known_by_its_values(header):
    data = header + log("csv").partition("\n")[2]
    assert views(data, count="rows").counts.tolist() == [3, 1]


@pytest.mark.parametrize(("name", "cell"), [("method", "POST"), ("status", "100")])
def test_a_list_of_plays_is_not_held_to_the_rules_of_http(name, cell):
    data = f"{name},title\n{cell},A\n{cell},A\n{cell},B"
    assert views(data, count="rows").counts.tolist() == [2, 1]


def test_daily_sums_by_status_are_no_log():
    data = "date,url,status,n\n2025-03-01,/a.mp4,200,900\n2025-03-01,/b.mp4,200,50"
    assert views(data).counts.tolist() == [900, 50]


def test_a_numbered_playlist_joins_its_own_segments():
    paths = [f"/v/hls/film_{n}{end}" for n in (7, 7, 8) for end in (".m3u8", "_001.ts", "_002.ts")]
    found = views(log("common", gets(*paths)), segments="merge")
    assert (found.titles, found.counts.tolist()) == (["/v/film_7", "/v/film_8"], [2, 1])
