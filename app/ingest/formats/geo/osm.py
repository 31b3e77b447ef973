"""OpenStreetMap XML: a row for each node, way or relation, and a column for each tag.

GDAL's driver is not used. It drops the ways of an Overpass reply that come as a `center`, which
is how masts that are mapped by their outlines arrive, and it ignores the remark that a reply was
cut short.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import shapely

from app.codes import Fault, Warn
from app.ingest.formats.child import seal
from app.ingest.formats.geo.layers import Features, free_name
from app.ingest.formats.geo.markup import parse, xml_parser
from app.ingest.formats.grid import check_length
from app.ingest.notes import Note, counted, listing, quoted, refusal

MAX_TAGS = 200

_KINDS = ("node", "way", "relation")
_ALIKE_SHARE = 0.9

Position = tuple[float, float]


@dataclass(slots=True)
class _Element:
    """`lines` hold positions, or the ids of nodes; `ways` are the ids of a relation's members."""

    kind: str
    id: str
    position: Position | None
    tags: dict[str, str] = field(default_factory=dict)
    lines: list[list[Position | str]] = field(default_factory=list)
    ways: list[str] = field(default_factory=list)


class _Document:
    def __init__(self, data: bytes) -> None:
        self.elements: dict[tuple[str, str], _Element] = {}
        self.parts: set[tuple[str, str]] = set()
        self.remark: list[str] = []
        self._current = _Element("", "", None)
        self._parser = xml_parser()
        self._parser.StartElementHandler = self._enter
        parse(self._parser, data)

    def _enter(self, tag: str, given: dict[str, str]) -> None:
        element = self._current
        position = (float(given["lon"]), float(given["lat"])) if given.get("lon") else None
        self._parser.CharacterDataHandler = self.remark.append if tag == "remark" else None
        if tag in _KINDS:
            key = tag, given.get("id") or f"#{len(self.elements)}"
            self._current = _Element(*key, position, lines=[[]] if tag == "way" else [])
            is_deleted = given.get("action") == "delete" or given.get("visible") == "false"
            # Overpass lists a node again, without its tags, when a way uses it.
            if not is_deleted and not (key in self.elements and self.elements[key].tags):
                self.elements[key] = self._current
                check_length(len(self.elements))
        elif tag == "tag":
            element.tags[given.get("k", "")] = given.get("v", "")
        elif tag == "center":
            element.position = position
        elif tag == "nd" and element.lines:
            element.lines[-1].append(position or given.get("ref", ""))
            self.parts.add(("node", given.get("ref", "")))
        elif tag == "member":
            self.parts.add((given.get("type", ""), given.get("ref", "")))
            if given.get("type") == "way":
                element.ways.append(given.get("ref", ""))
                element.lines.append([])
        elif tag in ("area", "count", "changeset"):
            self._current = _Element("", "", None)

    def shape(self, element: _Element) -> shapely.Geometry | None:
        """A point; or a closed outline together with a point within it, to serve as either."""
        if element.position:
            return shapely.Point(element.position)
        members = [self.elements.get(("way", id)) for id in element.ways]
        lines = list(filter(None, element.lines)) or [way.lines[0] for way in members if way]
        paths = [[self._position(node) for node in line] for line in lines if len(line) > 1]
        if not paths or not all(map(all, paths)):
            return None
        area = shapely.build_area(shapely.MultiLineString([list(filter(None, p)) for p in paths]))
        return None if area.is_empty else shapely.GeometryCollection([area.centroid, area])

    def _position(self, node: Position | str) -> Position | None:
        if isinstance(node, tuple):
            return node
        found = self.elements.get(("node", node))
        return found.position if found else None


def read_osm(data: bytes, _layer: str | None) -> Features:
    seal()
    document = _Document(data)
    if "error" in (remark := "".join(document.remark).strip()):
        message = f"The reply is incomplete: its server reported {quoted(remark)}. Fetch it again."
        raise refusal(Fault.damaged_file, message)
    rows = [e for key, e in document.elements.items() if e.tags or key not in document.parts]
    if not rows:
        raise refusal(Fault.no_rows, "The file holds no features.")
    uses = Counter(key for element in rows for key in element.tags)
    keys = [key for key, _ in uses.most_common(MAX_TAGS)]
    columns = {free_name("id", keys): [f"{element.kind}/{element.id}" for element in rows]}
    columns |= {key: [element.tags.get(key, "") for element in rows] for key in keys}
    notes = []
    if len(uses) > MAX_TAGS:
        message = f"Left out the {counted(len(uses) - MAX_TAGS, 'rarest tag')} of the file."
        notes.append(Note(Warn.tags_left_out, message))
    if keys and uses[keys[0]] < _ALIKE_SHARE * len(rows):
        message = (
            f"The file holds things of many kinds, with tags such as {listing(keys, 5)}. Unless "
            "you pick one kind, as with `where=man_made=mast`, all of them are read."
        )
        notes.append(Note(Warn.mixed_features, message))
    return Features(columns, np.array([document.shape(row) for row in rows]), None, None, notes)
