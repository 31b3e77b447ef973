"""Small files made in memory, and short ways to read them."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

from app.errors import CellmarketError
from app.ingest.counts.dating import DateOptions
from app.ingest.counts.measures import MeasureOptions
from app.ingest.counts.reports import read_shares, read_views
from app.ingest.counts.requests import PathRules
from app.ingest.sites.layout import build_layout, distinct_positions
from app.ingest.sites.positions import (
    CoordinateOptions,
    coordinate_columns,
    coordinate_roles,
    locate,
)
from app.ingest.tables.reader import FileOptions, read_table

# Longitude and latitude, in whole seconds of arc so that every notation can spell them exactly.
POINTS = np.array([[-8400, 175800], [-8471, 175877], [-8355, 175931], [-8290, 175822]]) / 3600


def site_lines(header="lat,lon", row="{lat:.9f},{lon:.9f}", points=POINTS):
    lines = [row.format(lon=lon, lat=lat, n=n) for n, (lon, lat) in enumerate(points, 1)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def _call(reader, data, options):
    shared = {name: options.pop(name) for name in FileOptions.__slots__ if name in options}
    return reader(
        data.encode() if isinstance(data, str) else data, FileOptions(**shared), **options
    )


def _locate(data, file, **given):
    table = read_table(data, file, coordinate_roles(given.get("lat"), given.get("lon")))
    options = CoordinateOptions(**given)
    return locate(coordinate_columns(table, options), options)


def positions(data, **options):
    return _call(_locate, data, options)


def views(data, **options):
    for group, kind in (("measures", MeasureOptions), ("paths", PathRules), ("dates", DateOptions)):
        options[group] = kind(**{name: options.pop(name, None) for name in kind.__slots__})
    return _call(read_views, data, options)


def shares(data, **options):
    return _call(read_shares, data, options)


def layout(lonlat, box=None):
    places = distinct_positions(np.array(lonlat, dtype=float))
    return build_layout(places, np.arange(len(lonlat)) + 2, box)


def notes(result):
    return dict(result.notes)


def refused(function, *arguments, **options):
    with pytest.raises(CellmarketError) as caught:
        function(*arguments, **options)
    return caught.value


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for place, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
            if isinstance(place, str):
                sheet[place] = row
            else:
                sheet.append(row)
    target = io.BytesIO()
    book.save(target)
    return target.getvalue()


def zipped(members):
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return target.getvalue()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
