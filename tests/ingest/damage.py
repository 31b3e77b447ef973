"""A sound file of every format that the uploads read, and seeded ways to spoil one."""

import bz2
import gzip
import io
import json
import lzma
import re
from typing import NamedTuple

import numpy as np
import polars as pl
import shapely

from tests.ingest import geo_files
from tests.ingest.files import members, workbook, zipped

PLACES = ("/layouts", "/demand-maps")
COUNTS = ("/catalogues", "/retailers")
ODD_VALUES = [
    *(b"", b"0", b"-0", b"-1", b"1e308", b"-1e308", b"1e999", b"5e-324", b"nan", b"inf"),
    b"9" * 400,
    *(b"90", b"-180", b"4294967296", b"9223372036854775808", b"1,5", b"1.2.3", b"12%", b"1:2:3"),
    *(b"null", b"true", b"[]", b"{}", b'""', b"[[[[]]]]", b'{"type":"Point"}', b"\\ud800"),
    *(b'"', b"\0", b"\r", b"\n", b"\t", b";", b",", b"\xff", b"\xef\xbb\xbf", b"&#0;", b"<a>"),
    *(text.encode() for text in ("٣", "²", "52°61'N", "\u2028", "ß" * 300, "POINT EMPTY", "^.*$")),
]


class Sample(NamedTuple):
    data: bytes
    routes: tuple[str, ...]
    # Read in a child process, which is slow to start.
    is_native: bool = False


def samples():
    rows = [(f"S{n}", 21 + n * 0.004, 52 + n * n % 7 * 0.003, 59 // n) for n in range(1, 9)]
    names, lons, lats, counts = map(list, zip(*rows, strict=True))
    points = shapely.points(lons, lats)
    areas = shapely.buffer(points, 0.001, quad_segs=1)

    def lines(header, row):
        return "\n".join([header, *(row.format(*values) for values in rows), ""]).encode()

    def parquet(**columns):
        pl.DataFrame(columns).write_parquet(target := io.BytesIO(), compression="uncompressed")
        return target.getvalue()

    sites = lines("name,lon,lat,population", "{},{:.4f},{:.4f},{}")
    views = lines("title,views,size_gb,duration", '"Film, {0}",{3},1.{3},1:{3:02}:00')
    shares = lines("retailer;share", "{0};{3},5 %")
    records = [dict(zip(("name", "lon", "lat", "population"), row, strict=True)) for row in rows]
    request = '192.0.2.1 - - [01/Jan/2024:10:00:00 +0000] "GET /v/{0}.mp4 HTTP/1.1" 200 {3}'
    requests = lines("#Fields: date cs-method cs-uri-stem sc-status", "2024-01-01 GET /{0}.mp4 200")
    node = '<node id="{3}" lon="{1}" lat="{2}"><tag k="name" v="{0}"/></node>'
    marks = "".join(geo_files.placemark(*row[:3]) for row in rows)
    people = {"population": counts}
    raster = geo_files.geotiff(np.arange(36, dtype=np.float32).reshape(6, 6), 21, 52.03, 0.005)
    return {
        "sites": Sample(sites, PLACES),
        "angles": Sample(lines("lat\tlon\tusers", "{2:.4f}°N\t21°0'{3}\"E\t{3}"), PLACES),
        "wkt": Sample(lines("geometry,users", "POINT ({1:.4f} {2:.4f}),{3}"), PLACES),
        "views": Sample(views, COUNTS),
        "shares": Sample(shares, COUNTS[::-1]),
        "utf-16": Sample(views.decode().encode("utf-16"), COUNTS),
        "json": Sample(json.dumps({"data": records}).encode(), PLACES + COUNTS),
        "json lines": Sample("\n".join(map(json.dumps, records)).encode(), PLACES + COUNTS),
        "geojson": Sample(geo_files.geojson(points, **people), PLACES),
        "common log": Sample(lines("", request), COUNTS),
        "w3c log": Sample(requests, COUNTS),
        "kml": Sample(geo_files.kml(marks).encode(), PLACES, True),
        "osm": Sample(lines('<osm version="0.6">', node) + b"</osm>", PLACES, True),
        "gzip": Sample(gzip.compress(sites, mtime=0), PLACES),
        "bzip2": Sample(bz2.compress(views), COUNTS),
        "xz": Sample(lzma.compress(views), COUNTS),
        "zip": Sample(zipped({"sites.csv": sites}), PLACES),
        "workbook": Sample(workbook(a=[["name", "lon", "lat", "users"], *rows]), PLACES, True),
        "parquet": Sample(parquet(title=names, views=counts), COUNTS, True),
        "shapefile": Sample(zipped(geo_files.shapefile(points, people)), PLACES, True),
        "geopackage": Sample(geo_files.geopackage(a=(points, people)), PLACES, True),
        "polygons": Sample(geo_files.geojson(areas, **people), ("/demand-maps",), True),
        "geotiff": Sample(raster, ("/demand-maps?values=count",), True),
    }


def spoil(data, generator):
    """Mostly inside an archive, or its checksums would hide the damage from the next reader."""
    if data.startswith(b"PK") and generator.random() < 0.8:
        parts = members(data)
        (name,) = generator.choices(list(parts), [1 + 5 * ("sheet" in name) for name in parts])
        return zipped(parts | {name: spoil(parts[name], generator)})
    for _ in range(generator.choice([1, 1, 2, 5])):
        data = generator.choice(_WAYS)(data or b"0", generator)
    return data


def _place(data, generator):
    """Binary formats are mostly padding."""
    return generator.choice([m.start() for m in re.finditer(b"[^\0]", data)] or [0])


def _overwrite(data, generator):
    at = _place(data, generator)
    new = generator.choice([generator.randbytes(1), b"\xff" * 4, bytes(4), b"\xff\xff\xff\x7f"])
    return data[:at] + new + data[at + len(new) :]


def _cut(data, generator):
    start, end = sorted(_place(data, generator) for _ in range(2))
    return generator.choice(
        [data[:end], data[start:], data[:start] + data[end:], data[:end] + data[start:]]
    )


def _insert(data, generator):
    at = _place(data, generator)
    return data[:at] + generator.choice(ODD_VALUES) * generator.choice([1, 1, 2000]) + data[at:]


def _replace_values(data, generator):
    """One word or number, all like it, or every number."""
    word = generator.choice(re.findall(rb'"[^"\n]*"|[\w.]+', data) or [b"0"])
    pattern = generator.choice([re.escape(word)] * 4 + [rb"\b\d+\b(?!\.)", rb"(?<!\d)\d+\.\d+"])
    new = generator.choice(ODD_VALUES)
    return re.sub(pattern, lambda _: new, data, count=generator.choice([2000, 1]))


_WAYS = (_overwrite, _cut, _insert, _replace_values, _replace_values)
