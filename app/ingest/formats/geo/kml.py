"""KML. A first pass finds the placemarks and their folders, and GDAL is given nothing else.

It therefore never sees a link to another file, and it reads any number of folders in one go.
"""

import re
from xml.sax.saxutils import quoteattr

from app import limits
from app.codes import Fault, Warn
from app.ingest.formats.geo import gdal
from app.ingest.formats.geo.layers import Features, chosen_layers, free_name, stacked
from app.ingest.formats.geo.markup import parse, xml_parser
from app.ingest.formats.grid import check_length
from app.ingest.notes import Note, counted, refusal

_OPENING = b'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
_CLOSING = b"</Document></kml>"
_BATCH = 2000
_CONTAINERS = {"Document", "Folder"}
_MAX_DEPTH = 64
_UNNAMED = "unnamed"
# Fields that the driver adds to every layer, which tell how to draw a placemark.
_DRAWING = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}


class _Outline:
    """The bytes of each placemark, its folder's names from the outside in, and the typed fields."""

    def __init__(self, data: bytes) -> None:
        self.fields: dict[str, None] = {}
        self.links = 0
        self._data = data
        self._open: list[str] = []
        self._folders: list[list[list[str]]] = [[]]
        self._found: list[tuple[list[list[str]], memoryview]] = []
        self._start = 0
        self._parser = xml_parser()
        self._parser.StartElementHandler = self._enter
        self._parser.EndElementHandler = self._leave
        parse(self._parser, data)
        # A folder's name may come after its placemarks.
        self.placemarks = [(["".join(n).strip() for n in names], at) for names, at in self._found]

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "Placemark":
            self._start = self._parser.CurrentByteIndex
        elif tag in ("SimpleData", "Data") and "name" in attributes:
            self.fields[attributes["name"]] = None
        elif tag in _CONTAINERS:
            self._folders.append([*self._folders[-1], []])
        elif tag == "name" and self._open and self._open[-1] in _CONTAINERS:
            self._parser.CharacterDataHandler = self._folders[-1][-1].append
        elif tag == "NetworkLink":
            self.links += 1
        self._open.append(tag)
        if len(self._open) > _MAX_DEPTH or len(self.fields) > limits.MAX_UPLOAD_COLUMNS:
            raise refusal(Fault.unsupported_file, "The KML has too many levels or fields.")

    def _leave(self, tag: str) -> None:
        self._open.pop()
        if tag == "name":
            self._parser.CharacterDataHandler = None
        elif tag in _CONTAINERS:
            self._folders.pop()
        elif tag == "Placemark":
            end = self._parser.CurrentByteIndex
            if self._data.startswith(b"</Placemark", end):
                self._found.append((self._folders[-1], memoryview(self._data)[self._start : end]))


def read_kml(data: bytes, wanted: str | None) -> Features:
    gdal.confine_to("LIBKML")
    outline = _Outline(re.sub(rb"<(/?)(?:kml|ns\d+):", rb"<\1", data))
    check_length(len(outline.placemarks))
    links = (
        f"The file has {counted(outline.links, 'network link')}, and links are never followed. "
        "Use the file that a link leads to."
    )
    if outline.links and not outline.placemarks:
        raise refusal(Fault.unsupported_file, links)
    folders = _folder_names([path for path, _ in outline.placemarks])
    names = chosen_layers(list(dict.fromkeys(folders)), wanted, "folder")
    kept = [i for i, folder in enumerate(folders) if len(names) > 1 or folder == names[0]]

    found = _read_placemarks([outline.placemarks[i][1] for i in kept], list(outline.fields))
    if len(found.shapes) != len(kept):
        raise refusal(Fault.damaged_file, "Some of the KML's placemarks lie inside others.")
    columns = {
        name: cells for name, cells in found.columns.items() if name not in _DRAWING and any(cells)
    }
    if len(names) > 1:
        columns[free_name("layer", columns)] = folders
    notes = [Note(Warn.links_ignored, links)] if outline.links else []
    return Features(columns, found.shapes, None, names[0] if len(names) == 1 else None, notes)


def _read_placemarks(placemarks: list[memoryview], fields: list[str]) -> Features:
    """Some at a time, since the driver takes kilobytes for each.

    All fields are declared as text: the driver would read "n/a" in a field of numbers as 0.
    """
    schema = "".join(f'<SimpleField name={quoteattr(name)} type="string"/>' for name in fields)
    opening = _OPENING + f'<Schema id="s">{schema}</Schema>'.encode()
    documents = (
        opening + b"</Placemark>".join([*placemarks[start : start + _BATCH], _CLOSING])
        for start in range(0, len(placemarks), _BATCH)
    )
    return stacked([gdal.read_layer(document) for document in documents])


def _folder_names(paths: list[list[str]]) -> list[str]:
    """Each folder's own name if that tells it from the others, or else its whole path."""
    full = ["/".join(filter(None, path)) or _UNNAMED for path in paths]
    short = {
        name: (path[-1] if path else "") or name for name, path in zip(full, paths, strict=True)
    }
    return [short[name] for name in full] if len(set(short.values())) == len(short) else full
