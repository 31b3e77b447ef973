"""Files that are sent to the wrong upload."""

import json

import pytest

from app import limits
from tests.ingest.files import POINTS, notes, refused, shares, site_lines, views

LOG = '192.0.2.1 - - [01/Mar/2025:10:00:00 +0000] "GET /v/a.mp4 HTTP/1.1" 200 5000\n'
SQUARE = [[[2.1, 48.1], [2.2, 48.1], [2.2, 48.2], [2.1, 48.1]]]


def features(kind, shapes):
    found = [
        {
            "type": "Feature",
            "geometry": {"type": kind, "coordinates": shape},
            "properties": {"name": f"P{n}", "population": 70 + n * n},
        }
        for n, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": found})


@pytest.mark.parametrize("reader", [views, shares])
@pytest.mark.parametrize(
    "data",
    [
        site_lines("name,lat,lon,height", "S{n},{lat:.6f},{lon:.6f},3{n}"),
        site_lines("site,latitude,longitude,users", "S{n},{lat:.2f},{lon:.2f},3{n}"),
        site_lines("name,x,y", "S{n},54502{n},25866{n}"),
        site_lines("name;wo;n", "S{n};{lat:.6f}, {lon:.6f};3{n}"),
        'name,wkt,people\nA,"POLYGON ((0 0, 1 0, 1 1, 0 0))",70',
        features("Point", POINTS.tolist()),
        features("Polygon", [SQUARE, SQUARE]),
    ],
    ids=range(7),
)
def test_places_are_neither_videos_nor_retailers(reader, data):
    error = refused(reader, data)
    assert (error.code, "/layouts" in error.detail) == ("wrong_kind", True)


@pytest.mark.parametrize(
    ("reader", "data", "route"),
    [
        (shares, "Title,Hours viewed\nA,9\nB,4", "/catalogues"),
        (shares, "Film,Aufrufe,Plattform\nA,9,x\nB,4,y", "/catalogues"),
        (shares, "show_title,weekly_views\nA,9\nB,4", "/catalogues"),
        (shares, "url,count,status\n/a.mp4,9,200\n/b.mp4,4,200", "/catalogues"),
        (shares, "path,hits\n/a.mp4,9\n/b.mp4,4", "/catalogues"),
        (views, "Service,Subscribers\nA,9\nB,4", "/retailers"),
        (views, "Anbieter,Marktanteil\nA,9\nB,4", "/retailers"),
    ],
)
def test_a_plain_case_is_refused_until_its_columns_are_named(reader, data, route):
    assert route in refused(reader, data).detail
    found = reader(data, title="1", count="2")
    assert (found.counts.tolist(), route in notes(found)["unlikely_kind"]) == ([9, 4], True)


def test_a_log_is_no_retailer_list():
    assert "request log" in refused(shares, LOG * 3).detail


@pytest.mark.parametrize(
    ("reader", "header"),
    [
        (shares, "Name,Views"),
        (shares, "Programme,Audience"),
        (shares, "Title,Count"),
        (views, "Name,Share"),
        (views, "Platform,Views"),
    ],
)
def test_a_likely_case_is_read_with_a_warning(reader, header):
    assert "unlikely_kind" in notes(reader(f"{header}\nA,9\nB,4"))


@pytest.mark.parametrize(
    ("reader", "data"),
    [
        (shares, "Service,Hours viewed\nA,9\nB,4"),
        (shares, "Title,Share\nA,9\nB,4"),
        (shares, "Video service,Users,url\nA,9,https://a.example\nB,4,https://b.example"),
        (views, "Title,Users,Platform\nA,9,x\nB,4,y"),
        (views, "Title,Views,lat,lon\nA,9,48.8566,2.3522\nB,4,51.5072,-0.1276"),
        (views, "Titel,Anzahl,Breite,Länge\nA,9,1920,1:35:20\nB,4,1280,0:45:10"),
    ],
)
def test_a_file_in_its_own_place_is_left_alone(reader, data):
    found = reader(data, count="2")
    assert (found.counts.tolist(), "unlikely_kind" in notes(found)) == ([9, 4], False)


def test_only_a_long_list_that_nothing_calls_a_market_is_doubted():
    rows = [f"R{n},{n * 7 % 97 + 1}" for n in range(limits.MAX_RETAILERS)]
    found = shares("\n".join(["name,share", *rows]))
    assert (len(found.counts), found.notes) == (limits.MAX_RETAILERS, [])
    assert "2,000 retailers" in notes(shares("\n".join(rows[:2000])))["unlikely_kind"]
