"""The table reader: containers, encodings, separators, headers and filters."""

import bz2
import gzip
import json
import lzma
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import limits
from app.errors import CellmarketError
from tests.ingest.files import members, notes, positions, refused, shares, views, workbook, zipped

CLEAN = "title,views\nCafé,1200\nBridge,350\nCanal,7\n"
ROWS = [["title", "views"], ["Café", 1200], ["Bridge", 350], ["Canal", 7]]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]

SAME_TABLE = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-be"),
    "utf32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "cr": CLEAN.replace("\n", "\r"),
    "blank lines": CLEAN.replace("\n", "\r\n \r\n,\r\n"),
    "semicolons": CLEAN.replace(",", " ; "),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "title rows": "Views by title\nExported,2024-05-01\nRows,3\n\n" + CLEAN,
    "group names": "What,How many\n" + CLEAN,
    "units": CLEAN.replace("views\n", "views\ntext,count\n"),
    "margins": "".join(f",,{line},\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("Canal", "title,views\nCanal"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "no header": CLEAN.partition("\n")[2],
    "german": CLEAN.replace("title,views", "TITEL,Gesamtaufrufe"),
    "year as name": CLEAN.replace("views", "2024"),
    "nul": CLEAN.replace("Bridge", "Bridge\0"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped({"a/v.csv": CLEAN, "__MACOSX/a/._v.csv": "x", "README.txt": "About"}),
    "xlsx": workbook(Data=ROWS),
    "zipped xlsx": zipped({"v.xlsx": workbook(Data=ROWS)}),
    "notes sheet": workbook(Notes=[["Views of each title"], ["Rows", 3]], Data=ROWS, Empty=[]),
    "json": json.dumps(RECORDS),
    "wrapped json": json.dumps({"page": 1, "videos": RECORDS}),
    "fenced json": f"```json\n// views\n{json.dumps(RECORDS)}\n```",
    "json lines": "\n".join(map(json.dumps, RECORDS)),
}


@pytest.mark.parametrize("name", SAME_TABLE)
def test_every_saving_of_a_table_reads_alike(name):
    found = views(SAME_TABLE[name])
    assert found.titles == ["Café", "Bridge", "Canal"]
    assert found.counts.tolist() == [1200, 350, 7]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Żółta łódź podwodna", "Śląska telewizja"]),
        ("cp1251", ["Первый кинозал", "Новое время и погода"]),
        ("cp1251", ["Гено Гувопи", "B"]),
        ("gbk", ["北京视频网络公司", "上海在线电影服务"]),
        ("cp932", ["東京のビデオサービス", "みんなの動画チャンネル"]),
        ("cp1252", ["Télé Été", "Größe Ñandú"]),
    ],
)
def test_legacy_code_pages_are_recognised_with_a_warning(encoding, names):
    found = shares(f"name,share\n{names[0]},60\n{names[1]},40\n".encode(encoding))
    assert found.titles == names
    assert "`encoding`" in notes(found)["encoding_guessed"]


def test_the_encoding_option_overrides_the_guess():
    found = shares("name,share\nČas,1\n".encode("cp1250"), encoding="windows-1250")
    assert (found.titles, found.notes) == (["Čas"], [])
    assert refused(views, CLEAN, encoding="zlib").code == "unknown_encoding"


def test_one_stray_byte_does_not_spoil_utf8():
    data = "name,share\nŁódź,1\n".encode() + "Café,2\n".encode("cp1252")
    assert shares(data).titles == ["Łódź", "Café"]


def test_row_numbers_are_the_spreadsheets():
    rows = {"B3": "title", "C3": "views", "B4": "A", "C4": 1.234, "B6": "B", "C6": 5, "B7": "C"}
    found = views(workbook(Data=rows), count="3")
    assert found.counts.tolist() == [1.234, 5]
    assert found.rows.tolist() == [4, 6]
    assert "row 7" in notes(found)["missing_counts"]


def test_sheets_and_members_are_offered_when_several_fit():
    book = workbook(May=ROWS, June=ROWS[:2])
    assert refused(views, book).extra == {"candidates": {"sheet": ["May", "June"]}}
    assert refused(views, book, sheet="July").extra == {"candidates": {"sheet": ["May", "June"]}}
    assert views(book, sheet="june").titles == views(book, sheet="2").titles == ["Café"]
    archive = zipped({"a.csv": CLEAN, "b.csv": "title,views\nZ,1\n"})
    assert refused(views, archive).extra == {"candidates": {"member": ["a.csv", "b.csv"]}}
    assert views(archive, member="B.csv").titles == ["Z"]


def test_where_takes_any_value_of_a_column_and_all_columns():
    data = "title,Région,kind,views\nA,Nord,film,1\nB,Sud,film,2\nC,Est,film,4\nD,Nord,clip,8\n"
    assert views(data, where=["REGION=nord", "2= SUD", "kind=Film"]).titles == ["A", "B"]
    assert '"Nord", "Sud"' in refused(views, data, where=["region=West"]).detail
    assert refused(views, data, where=["region=Sud", "kind=clip"]).code == "no_rows"
    assert refused(views, data, where=["country=x"]).code == "unknown_column"
    assert "Column=value" in refused(views, data, where=["Nord"]).detail


def test_quoted_line_breaks_and_separators_stay_in_their_cell():
    found = views('title,views\n"One, two\nand three, 4",5\n"Say ""B""",6\n')
    assert found.titles == ["One, two and three, 4", 'Say "B"']


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "empty_file"),
        (b" \n\n", "empty_file"),
        ("title,views\n", "no_rows"),
        (b"%PDF-1.7 ...", "unsupported_file"),
        (b"<!DOCTYPE html><p>Sign in", "unsupported_file"),
        (bytes(range(256)) * 9, "unsupported_file"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged_file"),
        (workbook(Data=ROWS)[:-40], "damaged_file"),
        (zipped({"xl/workbook.xml": "nonsense"}), "damaged_file"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged_file"),
        (json.dumps(RECORDS)[:-20], "damaged_file"),
        ('[{"a":' + "[" * 100_000, "damaged_file"),
        ("title,views\nA,1,200\nB,350\n", "ragged_rows"),
        ("title,year,views,land\nOne, two,2020,5,UK\nB,2021,6,UK\n", "ragged_rows"),
        ('title,views\nA,1\n"B,2\nC,3\nD",4\nE,5\n', "unclosed_quote"),
        ('views,title\n1,A\n2,"B\n3,C\n4,D\n', "unclosed_quote"),
        ('name;share\n"A 1;37,5\nB 2;50,5\nC 3;12,5\n', "unclosed_quote"),
        ('title,views\nVideo 1,200\nVideo 2,300\nVideo 3,"400\nVideo 4,500\n', "unclosed_quote"),
        ("a,1," * 10_000, "too_many_columns"),
        ("title,views\nA,1\n" + "," * 2**21, "row_too_long"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(data, code):
    assert refused(views, data).code == code


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda b: zipped({"a.csv": b})])
def test_decompression_stops_at_the_limit(pack, monkeypatch):
    bomb = pack(bytes(30 * 2**20))
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 2**20)
    tracemalloc.start()
    error = refused(views, bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert error.status == 413
    assert peak < 10 * 2**20


def test_a_workbook_is_held_to_the_limit_after_decompression(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 2**20)
    parts = members(workbook(Data=ROWS))
    parts["xl/worksheets/sheet1.xml"] += b" " * 2**21
    assert refused(views, zipped(parts)).status == 413
    one_string_many_times = workbook(Data=[["x" * 30_000, n] for n in range(100)])
    assert refused(views, one_string_many_times).status == 413


def test_a_far_away_cell_is_refused_without_laying_out_the_sheet():
    error = refused(views, workbook(Data={"A1": "title", "B1": "views", "XFD1048576": "x"}))
    assert error.status == 413
    assert "stray cell" in error.detail


def test_the_number_of_rows_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UPLOAD_ROWS", 3)
    assert refused(views, CLEAN).code == "too_many_rows"


CELLS = st.sampled_from(
    [
        *("title", "views", "lat", "lon", "x", "y", "Total", "", " ", '"', "A", "N", "S", "é"),
        *("0", "1", "-1", "1.234", "1,234", "48.5", "2.25", "1e999", "nan", "5%", "1.2M", "2020"),
        *("48°5'N", "48.5 2.25", "POINT (1 2)", "٣", "²", "179.9", "-90", "1e300"),
    ]
)


@settings(max_examples=300, deadline=None)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=7), st.sampled_from(",;\t"))
def test_any_table_is_read_or_refused(rows, separator):
    data = "\n".join(map(separator.join, rows))
    for reader in (views, shares, positions):
        try:
            found = reader(data)
        except CellmarketError as error:
            status = error.status
        else:
            status = 200
            assert len(found.rows) > 0
        assert status in (200, 422)
