"""JSON as web services give it: pages, nested members, shapes and OpenStreetMap's elements."""

import json

import pytest

from app.ingest.formats.decoding import decode
from app.ingest.formats.json_records import json_grid
from tests.ingest.files import POINTS, notes, positions, refused, shares, views

RECORDS = [{"title": "A", "views": 5}, {"title": "B", "views": 3}]
NEXT = [{"rel": "self"}, {"rel": "next", "href": "?offset=2"}]


def grid(document):
    return json_grid(decode(json.dumps(document).encode(), None))


def table(document):
    found = grid(document)
    return [dict(zip(found.names, cells, strict=True)) | {"#": n} for n, cells in found.rows()]


@pytest.mark.parametrize(
    ("reply", "partial"),
    [
        ({"features": RECORDS, "exceededTransferLimit": True}, True),
        ({"features": RECORDS, "properties": {"exceededTransferLimit": True}}, True),
        ({"features": RECORDS, "exceededTransferLimit": False}, False),
        ({"result": {"records": RECORDS, "total": 9}}, True),
        ({"result": {"records": RECORDS, "total": 2, "_links": {"next": "?offset=100"}}}, False),
        ({"features": RECORDS, "numberMatched": 9, "numberReturned": 2}, True),
        ({"features": RECORDS, "totalFeatures": "unknown", "links": NEXT}, True),
        ({"features": RECORDS, "totalFeatures": 2, "links": NEXT[:1]}, False),
        ({"nhits": 9, "records": RECORDS}, True),
        ({"count": 2, "next": None, "results": RECORDS}, False),
        ({"value": RECORDS, "@odata.nextLink": "?skip=2"}, True),
        ({"data": RECORDS, "response_metadata": {"next_cursor": "a"}}, True),
        ({"items": RECORDS, "pageInfo": {"totalResults": 9}}, True),
        ({"elements": RECORDS, "remark": "runtime error: Query timed out"}, True),
        ([record | {"total": 99, "next": "C"} for record in RECORDS], False),
    ],
)
def test_a_page_of_a_longer_reply_is_pointed_out_in_any_upload(reply, partial):
    assert ("one_page" in notes(views(json.dumps(reply), count="views"))) == partial


@pytest.mark.parametrize("wrap", [list, lambda rows: {"range": "A1:C5", "values": rows}])
def test_an_array_of_rows_has_its_header_among_them(wrap):
    rows = [["Sites"], [], ["id", "Long", "Lat"], *(["a", x, y] for x, y in POINTS.tolist())]
    for options in ({}, {"header_row": 3}):
        found = positions(json.dumps(wrap(rows)), **options)
        assert found.lonlat == pytest.approx(POINTS)
        assert found.rows[0] == 4
    report = json.dumps(wrap([["Name", "Views"], ["A", 5], ["B", "3"]]))
    assert views(report).table.names == shares(report).table.names == ["Name", "Views"]


def test_an_array_of_rows_without_a_header_loses_none():
    found = positions(f"```json\n{json.dumps(POINTS.tolist())}\n```", lon="1", lat="2")
    assert found.lonlat == pytest.approx(POINTS)


def test_a_sum_of_views_is_no_count_of_records():
    assert views(json.dumps({"total": 8, "videos": RECORDS})).notes == []


def test_pages_put_end_to_end_are_whole():
    page = json.dumps({"numberMatched": 4, "features": RECORDS, "links": NEXT})
    assert "one_page" not in notes(views(page * 2))


def test_members_of_any_type_become_text_in_their_own_rows():
    records = [
        {"a": 1.234, "b": {"c": 1}, "d": "\ud800"},
        {"a": 2.0, "b": "flat", "e": 10**30},
        {"a": None, "b": {"c": True, "g": {"type": "Point", "coordinates": [1, 2]}}, "d": [1]},
    ]
    assert [{k: v for k, v in row.items() if v} for row in table(records)] == [
        {"#": 1, "a": "1.2340", "b.c": "1", "d": "?"},
        {"#": 2, "a": "2", "b": "flat", "e": str(10**30)},
        {"#": 3, "b.c": "true", "b.g": '{"type": "Point", "coordinates": [1, 2]}', "d": "[1]"},
    ]


def test_a_member_that_first_appears_late_is_a_column():
    rows = table([{"a": n} for n in range(5000)] + [{"late": "x"}])
    assert (rows[0], rows[-1]) == (
        {"#": 1, "a": "0", "late": ""},
        {"#": 5001, "a": "", "late": "x"},
    )


@pytest.mark.parametrize("between", [",", "\n", "\r\n", ",\n// more\n"])
def test_records_that_look_alike_within_and_without_are_cut_apart_rightly(between):
    records = [{"a": n, "b": [{"a": 0}] * (n % 2), "c": '}\n{"a"'} for n in range(6000)]
    text = between.join(map(json.dumps, records))
    found = json_grid(decode((f"[{text}]" if "," in between else text).encode(), None))
    assert [cells for _, cells in found.rows()] == [
        [str(record["a"]), json.dumps(record["b"]), record["c"]] for record in records
    ]


def test_a_record_with_too_many_members_is_refused():
    assert refused(grid, [dict.fromkeys(map(str, range(20_000)))]).code == "too_many_rows"


def test_points_become_rows_and_other_shapes_stay_whole():
    area = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    both = {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}
    shapes = [{"type": "GeometryCollection", "geometries": [area, both]}, area]
    rows = table([{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes])
    assert [(row["#"], row["geometry.x"]) for row in rows] == [(1, "1"), (1, "3"), (2, "")]
    assert json.loads(rows[2]["geometry.shape"]) == area


def test_a_way_stands_at_its_centre_and_its_corners_are_no_rows():
    box = {"minlat": 1, "maxlat": 3, "minlon": 5, "maxlon": 6}
    corners = [{"type": "node", "id": n, "lat": n, "lon": 2 * n} for n in (1, 2, 6, 9)]
    ways = [
        {"type": "way", "id": 1, "bounds": box, "geometry": [{"lat": 1, "lon": 5}]},
        {"type": "way", "id": 2, "nodes": [1, 2, 6, 1]},
    ]
    document = {"elements": ways + corners}
    found = [(row["#"], row["lat"], row["lon"]) for row in table(document)]
    assert found == [(1, "2", "5.5"), (2, "3", "6"), (6, "9", "18")]
    assert "rows 3, 4, 5" in notes(grid(document))["outline_nodes"]
