"""Workbooks of each kind, and Parquet: typed cells, durations and hidden rows."""

import io
import json
import struct
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
from pyproj import CRS, Transformer

from app import limits
from tests.ingest.files import POINTS, notes, positions, refused, views, zipped

VIDEOS = [("Café", 1200, 25), ("Bridge", 350, 1.5), ("Canal", 7, 0.25)]
HEADER = ["Title", "Views", "Runtime"]


def xlsx(number_format):
    book = openpyxl.Workbook()
    book.active.append(["Made-up figures"])
    book.active.row_dimensions[2].hidden = True
    sheet = book.create_sheet("R&D > data")
    sheet.append(HEADER)
    for title, count, hours in VIDEOS:
        sheet.append([title, count, hours / 24])
        sheet.cell(sheet.max_row, 3).number_format = number_format
    sheet.row_dimensions[3].hidden = True
    book.save(target := io.BytesIO())
    return target.getvalue()


def ods():
    def text(value):
        return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'

    rows = ["<table:table-row>" + "".join(map(text, HEADER))]
    for title, count, hours in VIDEOS:
        shown = "filter" if title == "Bridge" else "visible"
        time = f"PT{int(hours):02}H{int(hours % 1 * 60):02}M00S"
        rows.append(
            f'<table:table-row table:visibility="{shown}">{text(title)}'
            f'<table:table-cell office:value-type="float" office:value="{count}"/>'
            f'<table:table-cell office:value-type="time" office:time-value="{time}"/>'
        )
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="Data">'
        + "".join(row + "</table:table-row>" for row in rows)
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


WORKBOOKS = {
    "xlsx": lambda: xlsx("[h]:mm:ss"),
    "xlsx with clock times": lambda: xlsx("h:mm"),
    "ods": ods,
    "xls": (Path(__file__).parents[1] / "reports" / "filtered_with_run_times.xls").read_bytes,
}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_every_workbook_gives_its_run_times_and_hidden_rows(kind):
    found = views(WORKBOOKS[kind]())
    assert list(zip(found.titles, found.counts, found.durations_s / 3600, strict=True)) == VIDEOS
    assert "by hand: row 3." in notes(found)["hidden_rows"]


def test_hidden_rows_can_be_skipped():
    assert views(ods(), hidden="skip").titles == ["Café", "Canal"]


def parquet(columns, geo=None):
    metadata = geo and {"geo": json.dumps({"primary_column": "shape", "columns": {"shape": geo}})}
    pl.DataFrame(columns).write_parquet(target := io.BytesIO(), metadata=metadata)
    return target.getvalue()


def test_parquet_columns_keep_their_meaning():
    data = parquet(
        {
            "video": [{"title": "A"}, {"title": "B"}, {"title": "C"}],
            "views": [1.234, None, 987.0],
            "runtime": [timedelta(hours=2), timedelta(hours=1), timedelta(seconds=1.234)],
            "size_gb": [Decimal("1.500"), Decimal(2), Decimal(3)],
            "genre": pl.Series(["x", "y", "x"], dtype=pl.Categorical),
            "day": [date(2025, 1, 1)] * 3,
            "tags": [["a"], [], None],
        }
    )
    found = views(data)
    assert (found.titles, found.counts.tolist()) == (["A", "C"], [1.234, 987])
    assert (found.durations_s.tolist(), found.sizes_gb.tolist()) == ([7200, 1.234], [1.5, 3])
    assert "row 2" in notes(found)["missing_counts"]


def test_geoparquet_points_are_read_in_their_system():
    metres = np.column_stack(Transformer.from_crs(4326, 2154, always_xy=True).transform(*POINTS.T))
    shapes = [struct.pack("<BIddd", 1, 1001, x, y, 30) for x, y in metres]
    found = positions(parquet({"shape": shapes}, {"crs": CRS(2154).to_json_dict()}))
    np.testing.assert_allclose(found.lonlat, POINTS, rtol=0, atol=1e-7)


@pytest.mark.slow
def test_parquet_that_is_damaged_or_expands_too_far_is_refused(monkeypatch):
    data = parquet({"title": pl.repeat("x" * 10_000, 100_000, eager=True), "views": 1})
    assert refused(views, data[:-9]).code == "damaged_file"
    assert refused(views, data).status == 413
    rows = parquet({"views": pl.repeat(1, limits.MAX_UPLOAD_ROWS + 1, eager=True)})
    assert refused(views, rows).code == "too_many_rows"
