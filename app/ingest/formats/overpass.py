"""OpenStreetMap's elements as the Overpass API gives them in JSON, each with `lat` and `lon`."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

from app.codes import Warn
from app.ingest.formats.json_batches import Numbered, Record
from app.ingest.notes import Note, left_out

Id = int | float | str

_OUTLINE = ("center", "bounds", "geometry", "nodes", "members")


def is_element(record: Record) -> bool:
    return record.get("type") in ("node", "way", "relation") and isinstance(record.get("id"), Id)


class Elements:
    """A way stands at its centre. The untagged nodes that only outline it are no rows."""

    def __init__(self) -> None:
        self.notes: list[Note] = []
        self._untagged: dict[Id, tuple[int, Any, Any]] = {}
        self._corners: set[Id] = set()
        self._waiting: list[tuple[int, Record, list[Id]]] = []

    def add(self, number: int, element: Record) -> Iterator[Numbered]:
        """The element's row, unless that depends on elements still to come."""
        if element["type"] == "node":
            if element.keys() <= {"type", "id", "lat", "lon"}:
                self._untagged[element["id"]] = number, element.get("lat"), element.get("lon")
            else:
                yield number, element
            return
        nodes = element.get("nodes")
        corners = [n for n in nodes if isinstance(n, Id)] if isinstance(nodes, list) else []
        self._corners.update(corners)
        row = {key: value for key, value in element.items() if key not in _OUTLINE}
        if centre := _centre(element):
            yield number, row | centre
        else:
            self._waiting.append((number, row, corners))

    def remaining(self) -> Iterator[Numbered]:
        for number, row, corners in self._waiting:
            known = [self._untagged[node] for node in set(corners) if node in self._untagged]
            yield number, row | _middle([n[1] for n in known], [n[2] for n in known])
        outlining = []
        for id, (number, lat, lon) in self._untagged.items():
            if id in self._corners:
                outlining.append(number)
            else:
                yield number, {"type": "node", "id": id, "lat": lat, "lon": lon}
        self.notes += left_out(Warn.outline_nodes, outlining, "that only outline a way")


def _centre(element: Record) -> Record:
    if isinstance(centre := element.get("center"), dict):
        return {axis: centre.get(axis) for axis in ("lat", "lon")}
    if isinstance(box := element.get("bounds"), dict):
        return _middle(*([box.get(f"min{a}"), box.get(f"max{a}")] for a in ("lat", "lon")))
    return {}


def _middle(lats: list[Any], lons: list[Any]) -> Record:
    if lats and all(type(value) in (int, float) and abs(value) <= 360 for value in lats + lons):
        return {"lat": fmean(lats), "lon": fmean(lons)}
    return {}
