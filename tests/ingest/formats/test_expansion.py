"""Small files that stand for far more data, or far more work, than the limits allow."""

import bz2
import gzip
import io
import lzma
import struct
import tracemalloc
import zipfile
import zlib

import polars as pl
import pytest
import shapely

from app import limits
from app.ingest.formats import archives, parquet_process, row_batches
from app.ingest.formats.archives import unpack
from app.ingest.formats.geo.reader import geo_grid
from app.ingest.formats.parquet import parquet_grid
from tests.ingest.files import refused, zipped
from tests.ingest.geo_files import geopackage, kml

LONG = "x" * 2**12
TABLE = b"title,views\nA,1\n"


def parquet(column):
    pl.DataFrame({"a": column}).write_parquet(target := io.BytesIO())
    return target.getvalue()


def lists(value, kind=None, length=100):
    return pl.Series([[value] * length] * 3, dtype=kind and pl.List(kind))


@pytest.mark.parametrize(
    "column",
    [
        pl.Series([LONG] * 300),
        pl.Series([LONG] * 300, dtype=pl.Categorical),
        pl.Series([LONG.encode()] * 150),
        pl.Series([LONG + "🎬"] * 70),
        lists(LONG),
        lists(LONG, pl.Categorical),
        lists(LONG, pl.Enum([LONG])),
        lists(LONG).cast(pl.Array(pl.String, 100)),
        lists([LONG]),
        lists({"text": LONG}),
        lists({LONG: 1}),
        lists({"key": LONG}, pl.Map(pl.String, pl.String)),
        lists(None, length=2**17),
        pl.Series([{"a": {"b": {"c": {"d": LONG}}}}] * 300),
    ],
    ids=lambda column: str(column.dtype)[:32],
)
def test_parquet_is_measured_as_it_will_be_written_out(column, monkeypatch):
    def convert(values):
        return list(parquet_process._convert(None, parquet(values)))

    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 2**20)
    assert convert(column[:1])
    assert refused(convert, column).status == 413


def test_nested_values_reach_the_service_as_text():
    _, arrow = parquet_process._convert(None, parquet([[{"azimuth": 120}], [], None]))
    assert pl.read_ipc_stream(arrow)["a"].to_list() == ["[{'azimuth': 120}]", "[]", ""]


@pytest.mark.parametrize("kind", [pl.Date, pl.Datetime("ms", "Europe/Paris"), pl.Duration("ms")])
def test_a_time_beyond_the_calendar_is_blank(kind):
    far = 2**31 - 1 if kind == pl.Date else 2**63 - 1
    column = pl.Series([far, 20_000, -far]).cast(kind)
    _, arrow = parquet_process._convert(None, parquet(column))
    assert pl.read_ipc_stream(arrow)["a"].to_list() == [None, column[1], None]


def shared_in_lists():
    one = pl.Series(["x" * 2**20], dtype=pl.Categorical)
    return parquet_grid, parquet(one.gather([0] * 10_000).implode())


def repeated_description():
    points = "".join(f"<Point><coordinates>9.{n},45</coordinates></Point>" for n in range(300))
    mark = f"<description>{'x' * 2**20}</description><MultiGeometry>{points}</MultiGeometry>"
    return geo_grid, kml(f"<Placemark>{mark}</Placemark>").encode(), None


def repeated_attribute():
    points = shapely.multipoints([(9 + n / 1000, 45) for n in range(300)])
    return geo_grid, geopackage(a=([points], {"note": ["x" * 2**20]})), None


@pytest.mark.parametrize("make", [shared_in_lists, repeated_description, repeated_attribute])
@pytest.mark.slow
def test_what_would_expand_too_far_never_reaches_the_service(make):
    call = make()
    tracemalloc.start()
    error = refused(*call)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (error.status, "more than 256 MiB" in error.detail) == (413, True)
    assert peak < 32 * 2**20


def test_long_rows_are_expanded_a_few_at_a_time(monkeypatch):
    rows = [(number, ["x" * 2**20, str(number)]) for number in range(1, 13)]
    output = b"".join(row_batches.batch_lines(rows))
    grid = row_batches.batch_grid("workbook", list(row_batches.lines_of(output)))
    assert [tuple(row) for row in grid.rows()] == rows
    assert [len(block.numbers) for block in grid.blocks([1], 2)] == [4, 4, 4]
    monkeypatch.setattr(limits, "MAX_ROW_BYTES", 2**20)
    assert "Row 1 holds more than 1 MiB" in refused(list, row_batches.batch_lines(rows)).detail


def empty_blocks_in_a_zip():
    """A stored entry of empty deflate blocks, relabelled as deflated."""
    blocks = b"\0\0\0\xff\xff" * 2**22 + zlib.compress(TABLE, wbits=-15)
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", blocks)
        (entry,) = archive.infolist()
        entry.compress_type = zipfile.ZIP_DEFLATED
        entry.file_size, entry.CRC = len(TABLE), zlib.crc32(TABLE)
    return target.getvalue()


IDLE = {
    "gzip members": lambda: gzip.compress(b"") * 10**6,
    "nested": lambda: gzip.compress(gzip.compress(b"") * 10**6, 1),
    "gzip padding": lambda: gzip.compress(TABLE) + bytes(2**24),
    "gzip name": lambda: b"\x1f\x8b\x08\x08" + bytes(6) + b"a" * 2**24,
    "bzip2 streams": lambda: bz2.compress(TABLE) + bz2.compress(b"") * 10**6,
    "xz streams": lambda: lzma.compress(b"") * 10**6,
    "zip blocks": empty_blocks_in_a_zip,
}


@pytest.mark.parametrize("name", IDLE)
def test_unpacking_that_yields_nothing_is_stopped(name, monkeypatch):
    monkeypatch.setattr(archives, "_FIRST_SECONDS", 0.002)
    error = refused(unpack, IDLE[name](), None)
    assert (error.status, "too long to unpack" in error.detail) == (413, True)


def test_unpacking_that_yields_something_has_a_deadline_too(monkeypatch):
    lines = gzip.compress(TABLE) * 20_000
    assert unpack(lines, None) == TABLE * 20_000
    monkeypatch.setattr(limits, "MAX_REQUEST_SECONDS", 0.002)
    assert refused(unpack, lines, None).status == 413


def test_a_zip_with_an_endless_directory_is_refused():
    with zipfile.ZipFile(target := io.BytesIO(zipped({"a.csv": TABLE})), "a") as archive:
        for number in range(150):
            archive.writestr(f"{number}.txt", "")
            archive.infolist()[-1].extra = struct.pack("<HH", 0xCAFE, 0) * 16_000
    assert "list of files" in refused(unpack, target.getvalue(), None).detail
