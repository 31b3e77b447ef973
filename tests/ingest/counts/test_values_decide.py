"""Headers, counts, titles and ids that one word of a name would get wrong."""

import pytest

from tests.ingest.files import notes, refused, shares, views

PLAYS = ["oak", "elm", "elm", "fir", "elm"]


def plays(header, row):
    lines = [row.format(n=n, video=video, tick=n // 2) for n, video in enumerate(PLAYS)]
    return "\n".join([header, *lines] if header else lines)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("when,url", "2025-03-01 10:00:0{n},/watch/movie/{video}"),
        ("", "2025-03-01 10:00:0{n},https://v.example/show/{video}"),
        ("uri", "/video/title/{video}"),
        ("object", "video/name/{video}.mp4"),
        ("url,referer", "/video/{video},https://v.example/watch/views"),
        ("ip,what", "192.0.2.{n},The {video} show"),
        ("user,what", "u{n},Movie of {video}"),
        ("when,what", "03 Mar 2025 10:0{n},Film {video}"),
    ],
)
def test_a_row_like_those_below_it_is_no_header(header, row):
    assert views(plays(header, row), count="rows").counts.tolist() == [1, 3, 1]


@pytest.mark.parametrize("other", ["dd/mm/yyyy,01/03/2025", "Part1,Part2", "/page,/a"])
def test_a_header_may_resemble_its_column(other):
    name, cell = other.split(",")
    assert views(f"{name},title,views\n{cell},A,9\n{cell},B,4").table.header.row == 1


def test_a_header_that_only_words_can_tell_is_announced():
    data = "user,what\nann,Movie Night\nbob,Heat\ncid,Heat"
    assert "header_row=1" in notes(views(data, count="rows"))["header_assumed"]
    assert views(data, count="rows", header_row=1).counts.tolist() == [1, 2]


REQUESTS = [("a", 200), ("a", 200), ("b", 200), ("x", 404), ("a", 206), ("c", 200)]


@pytest.mark.parametrize(
    "line",
    [
        "192.0.2.1 Mon, 03 Mar 2025 10:00:0{n} GMT GET /v/{video}.mp4 {status}",
        "2025-03-01T10:00:0{n}Z GET /v/{video}.mp4 HTTP/1.1 {status} 512{n} {words}",
        '192.0.2.1 - - [03/Mar/2025 10:00:0{n}] "GET /v/{video}.mp4 HTTP/1.1" {status} -',
        'INFO: 192.0.2.1:500{n} - "GET /v/{video}.mp4 HTTP/1.1" {status} {words}',
        "Mar  3 10:00:0{n} edge {words} GET /v/{video}.mp4?t={n} {status}",
        "2025-03-01 10:00:0{n} /v/{video}.mp4 {status}",
        "2025-03-01 10:00:0{n} {status} GET /v/{video}.mp4",
        "2025-03-01 10:00:0{n};GET /v/{video}.mp4;{status}",
    ],
)
def test_a_server_s_own_log_is_counted_by_request(line):
    lines = [
        line.format(n=n, video=video, status=status, words=" ".join(["hit"] * (n % 3 + 1)))
        for n, (video, status) in enumerate(REQUESTS)
    ]
    found = views("\n".join(lines))
    assert (found.titles, found.counts.tolist()) == ([f"/v/{v}.mp4" for v in "abc"], [3, 1, 1])


@pytest.mark.parametrize("header", ["url,result\n", "pfad,Antwort\n", "url,value\n", ""])
@pytest.mark.parametrize("line", ["/v/{}.mp4,{}", "GET /v/{}.mp4,{}"])
def test_a_status_is_not_taken_for_the_count(header, line):
    data = header + "\n".join(line.format(*request) for request in REQUESTS)
    assert refused(views, data).extra["candidates"]["count"][0] == "rows"
    assert views(data, count="rows").counts.tolist() == [3, 1, 1]


def test_statuses_beside_times_make_a_log_without_paths():
    rows = [f"2025-03-01 10:00:0{n},{video},{status}" for n, (video, status) in enumerate(REQUESTS)]
    assert views("\n".join(["time,video,result", *rows])).counts.tolist() == [3, 1, 1]


@pytest.mark.parametrize("name", ["views", "n"])
def test_round_counts_are_no_statuses(name):
    assert views(f"url,{name}\n/a,500\n/b,400\n/c,200").counts.tolist() == [500, 400, 200]


TRACE = [(71, 4000), (52, 9000), (71, 4000), (93, 600), (18, 700), (71, 4000), (52, 9000)]


def trace(header, row):
    lines = (
        row.format(n=n, tick=n // 2, video=video, size=size, wait=n * 3 % 4, kind=video % 2)
        for n, (video, size) in enumerate(TRACE)
    )
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("sec,client_hash,size", "{tick},{video},{size}"),
        ("t,kind,query_no,bytes", "{tick},k{kind},{video},{size}"),
        ("seq,server_item_type,bytes", "{n},x{video},{size}"),
        ("wait,obj", "{wait}.25,{video}"),
        ("when,what", '"March {n}1, 2025",{video}'),
    ],
)
def test_seconds_and_dates_are_not_the_titles_of_a_trace(header, row):
    assert views(trace(header, row), count="rows").counts.tolist() == [3, 2, 1, 1]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("tick,hashed_query", "{tick},{video}"),
        ("wait,hashed_query,bytes", "{wait},{video},{size}"),
        ("wait,hashed_query", "{wait}.5,{video}"),
    ],
)
def test_a_trace_that_its_values_do_not_settle_asks(header, row):
    data = trace(header, row)
    assert "hashed_query" in refused(views, data, count="rows").extra["candidates"]["title"]
    assert views(data, count="rows", title="hashed_query").counts.tolist() == [3, 2, 1, 1]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Tag", ["01.03.2025", "02.03.2025", "03.03.2025"]),
        ("Periode", ["Jan 2025", "Feb 2025", "Mär 2025"]),
        ("x", ['"Mar 1, 2025"', '"Mar 2, 2025"', '"Mar 3, 2025"']),
        ("Dia", ["1 de março de 2025", "2 de março de 2025", "3 de março de 2025"]),
        ("Bucket", ["2025-W01", "2025-W02", "2025-W03"]),
        ("日期", ["2025年1月", "2025年2月", "2025年3月"]),
        ("Week", ["1", "2", "3"]),
        ("Nth day", ["0000", "0001", "0002"]),
        ("Datum", ["20250301", "20250302", "20250303"]),
        ("Stamp", ["20250301", "20250302", "20250303"]),
    ],
)
def test_totals_by_date_are_no_catalogue(name, cells):
    data = f"{name},Views\n" + "\n".join(map("{},{}".format, cells, [900, 400, 120]))
    error = refused(views, data)
    assert (error.code, f'`title` to "{name}"' in error.detail) == ("wrong_kind", True)
    assert views(data, title=name).counts.tolist() == [900, 400, 120]
    assert name in notes(views(data, count="Views"))["missing_titles"]


def test_rows_without_titles_are_pointed_out_unless_they_are_plainly_videos():
    assert '"Country"' in notes(views("Country,Views\nFrance,9\nSpain,4"))["missing_titles"]
    assert views("Views,Duration\n9,0:04:13\n4,0:03:05").counts.tolist() == [9, 4]
    assert views("Release date,Views\n2025-03-01,9\n2024-01-05,4").notes == []
    assert views("Film,Views\nMayhem 2017,9\nHeat 1995,4").titles == ["Mayhem 2017", "Heat 1995"]


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("Contenu", ["qA1bC2dE3fG", "hJ-kLxmNopQ", "_S7tU8vW9xY"]),
        ("コンテンツ", ["sm901", "sm17", "sm4410"]),
        ("Enlace", ["https://v.example/a", "https://v.example/b", "https://v.example/c"]),
        ("Kennung", [f"{n}f3e9c1a-77b0-4c1d-9e55-0a1b2c3d4e5f" for n in (1, 7, 4)]),
    ],
)
def test_an_id_is_known_by_its_values(name, ids):
    rows = map("{},{},{}".format, ids, ["Live", "News", "Live"], [900, 400, 120])
    assert views("\n".join([f"{name},Title,Views", *rows])).counts.tolist() == [900, 400, 120]


def test_numbers_that_may_be_ids_are_pointed_out():
    data = "Kennung,Titel,Aufrufe\n880213,Live,900\n104477,News,400\n530091,Live,120"
    assert 'differ in "Kennung"' in notes(views(data))["columns_assumed"]
    assert views(data, title="Kennung").counts.tolist() == [900, 400, 120]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("video_id,title,week", "{n},{title},{week}"),
        ("item_id,title,week", "{n}.0,{title},{week}"),
        ("asset_id,title,Stichtag", "100{n},{title},2025-03-0{week}"),
        ("content_id,title,country", "{n},{title},C{week}"),
        ("Beleg,title,week", "R{n}x,{title},{week}"),
        ("Staffel,title,n_id", "S{week},{title},"),
    ],
)
@pytest.mark.parametrize("titles", [3, 600])
def test_the_number_of_a_row_is_no_id(header, row, titles):
    rows = [
        row.format(n=100 + week * titles + n, title=f"Film {n}", week=week) + f",{week * 10 + n}"
        for week in (1, 2)
        for n in range(titles)
    ]
    assert views("\n".join([header + ",views", *rows])).counts.tolist()[:2] == [30, 32]


def test_ids_in_sequence_still_tell_videos_apart():
    rows = [f"{n},Film {n % 599},2025-03-01,7{n}" for n in range(600)]
    assert len(views("\n".join(["video_id,title,date,views", *rows])).counts) == 600


def test_row_numbers_beside_names_in_an_unknown_language_are_asked_about():
    data = "id,Ohjelma,week,views\n1,A,1,9\n2,B,1,4\n3,A,2,7\n4,B,2,3"
    assert refused(views, data).extra == {"candidates": {"title": ["id", "Ohjelma"]}}


@pytest.mark.parametrize("header", ["Series,Episode title", "Sarja,Title", "title,season"])
def test_a_film_takes_the_title_of_its_show(header):
    week = "Heat,,5\nDark,Dark: 1,3\nDark,Dark: 2,2\n"
    found = views(f"{header},views\n{week}{week}".replace(",5", ",6", 1), title="2")
    assert (found.titles, found.counts.tolist()) == (["Heat", "Dark: 1", "Dark: 2"], [11, 6, 4])


@pytest.mark.parametrize(
    ("url", "videos"),
    [
        ("/get.aspx?session=s{n}&k={video}", 3),
        ("/stream?t={tick}&nr={video}&x={n}", 3),
        ("/watch/{video}?from=m{tick}", 3),
        ("/live?token={n}", 1),
    ],
)
def test_the_parameter_that_names_the_video_is_known_by_its_values(url, videos):
    assert len(views(plays("url", url), count="rows").counts) == videos


def test_several_parameters_that_could_name_the_video_are_asked_about():
    data = plays("url", "/p.php?s={tick}&e={video}")
    assert refused(views, data, count="rows").extra == {"candidates": {"query": ["keep", "drop"]}}
    assert [len(views(data, count="rows", query=q).counts) for q in ("keep", "drop")] == [5, 1]


@pytest.mark.parametrize(
    ("data", "where"),
    [
        ("Month,Alder,Birch,Note\n2025-01,60,40,\n2025-02,55,45,revised", ["Month=2025-02"]),
        ("Stand,Platform,Alder,Birch\n2025-01,TV,9,4\n2025-02,TV,55,45", ["Stand=2025-02"]),
        ("Year,Markt,Alder,Birch\n2025,AT,60,40\n2025,DE,55,45", ["Markt=DE"]),
        ("Country,Alder,Birch,Source\nUS,55,45,Panel", []),
        ("Year,Country,Alder,Birch\n2025,UK,9,4\n2025,US,55,45", ["Country=US"]),
    ],
)
def test_remarks_beside_a_column_for_each_retailer(data, where):
    found = shares(data, where=where)
    assert (found.titles, found.counts.tolist()) == (["Alder", "Birch"], [55, 45])
    assert not where or where[0] in refused(shares, data).extra["candidates"]["where"]


def test_retailers_in_rows_are_not_turned():
    data = "Year,Yritys,Revenue,Staff\n2011,Alder,60,9\n2015,Birch,55,4"
    assert refused(shares, data).extra == {"candidates": {"count": ["Revenue", "Staff"]}}


@pytest.mark.parametrize(
    ("header", "row", "count"),
    [
        ("video,clip", "170000000{n},{video}", "rows"),
        ("name,clip,views", "2025-03-0{tick},{video},1", None),
    ],
)
def test_times_that_are_named_as_titles_are_asked_about(header, row, count):
    data = plays(header, row)
    assert refused(views, data, count=count).extra["candidates"]["title"] == header.split(",")[:2]
    assert views(data, count=count, title="clip").counts.tolist() == [1, 3, 1]


@pytest.mark.parametrize(
    ("name", "title"), [("Title", "2025-03-1{n}"), ("video_id", "10345{n}7890")]
)
def test_titles_and_ids_may_look_like_times(name, title):
    assert len(views(plays(f"{name},Sparte,views", title + ",{video},7{n}")).counts) == 5


def test_a_year_under_any_name_is_no_retailer():
    assert shares("Vuosi,Alder,Birch\n2025,55,45").counts.tolist() == [55, 45]
    assert shares("Alder,Birch,Cedar\n2025,550,450").counts.tolist() == [2025, 550, 450]


@pytest.mark.parametrize(("name", "rows"), [("Vuosi", (2024, 2025)), ("Country", ("UK", "US"))])
def test_rows_that_are_each_a_whole_market_are_offered(name, rows):
    data = "{},Alder,Birch\n{},60,40\n{},55,45".format(name, *rows)
    where = refused(shares, data).extra["candidates"]["where"]
    assert shares(data, where=where[1:]).counts.tolist() == [55, 45]


@pytest.mark.parametrize(("name", "groups"), [("Series", ("Oak", "Elm")), ("Code", (17, 52))])
def test_a_known_word_over_groups_of_titles_is_pointed_out(name, groups):
    data = "Nimike,{0},Views\nSalt,{1},900\nTide,{1},400\nMoon,{2},120".format(name, *groups)
    assert 'differ in "Nimike"' in notes(views(data))["columns_assumed"]
    assert views(data, title="Nimike").counts.tolist() == [900, 400, 120]
