"""Tell a geographic file from its bytes, and have a child process turn one layer into a grid."""

import re

import orjson

from app import limits
from app.codes import Fault, Warn
from app.ingest.formats.child import run_child
from app.ingest.formats.geo import shapefile_parts
from app.ingest.formats.geo.markup import root_element, xml_text
from app.ingest.formats.grid import Format, Grid
from app.ingest.formats.row_batches import batch_grid, lines_of
from app.ingest.notes import Note, refusal

_SIGNATURES: dict[bytes, Format] = {
    shapefile_parts.SIGNATURE: "shapefile",
    b"SQLite format 3\0": "geopackage",
}
_ROOTS: dict[str | None, Format] = {"kml": "kml", "Document": "kml", "Folder": "kml", "osm": "osm"}
_SUBJECTS = {"kml": "KML file", "shapefile": "Shapefile", "geopackage": "GeoPackage"}
_LONE_SHP = re.compile(rb"\0\0\x27\x0a.{24}\xe8\x03\0\0", re.S)
_CHILD = "app.ingest.formats.geo.process"
_ADVICE = "Export only the features and the columns that you need."


def is_tiff(data: bytes) -> bool:
    return data.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def _format(data: bytes) -> Format | None:
    marked = (name for mark, name in _SIGNATURES.items() if data.startswith(mark))
    return next(marked, None) or _ROOTS.get(root_element(data))


def is_geographic(data: bytes) -> bool:
    return _format(data) is not None or is_tiff(data) or bool(_LONE_SHP.match(data))


def geo_grid(data: bytes, layer: str | None, encoding: str | None = None) -> Grid:
    """A row for each feature, or for each point of one that has several. Points are in the columns
    of GeoJSON's, and any other shape is in GEOMETRY_SHAPE as hexadecimal WKB."""
    from app.ingest.formats.geo.crs import checked_crs

    if is_tiff(data):
        message = "The file is a TIFF image, not a table. Use `POST /demand-maps` for a raster."
        raise refusal(Fault.unsupported_file, message)
    format = _format(data)
    if format is None:
        message = "This is one part of a Shapefile. Zip the .shp with its .shx, .dbf and .prj."
        raise refusal(Fault.unsupported_file, message)
    notes: tuple[Note, ...] = ()
    if format == "shapefile":
        parts = shapefile_parts.Parts.of(data)
        parts.check_whole()
        text = parts.text(encoding)
        encoding, notes = text.encoding, text.notes
    elif format != "geopackage":
        text = xml_text(data, encoding)
        with text.open() as stream:
            data, notes = stream.read().lstrip().encode(), text.notes
    request = {"format": format, "layer": layer, "encoding": encoding}
    room = 2 * limits.MAX_UPLOAD_BYTES  # Hexadecimal doubles the size of a shape.
    output = run_child(_CHILD, request, data, _SUBJECTS.get(format, "map file"), _ADVICE, room)
    first, *batches = lines_of(output)
    about = orjson.loads(first)
    notes += tuple(Note(Warn(code), message) for code, message in about.pop("notes"))
    return batch_grid(format, batches, crs=checked_crs(about.pop("crs")), notes=notes, **about)
