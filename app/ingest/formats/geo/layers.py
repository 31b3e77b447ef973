"""What each geographic format is reduced to in the child process, and how a layer is chosen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.codes import Fault
from app.ingest.notes import Note, choice, counted, quoted, refusal

ALL_LAYERS = "*"


class Features(NamedTuple):
    """A text in each column and a Shapely geometry, or None, for each feature."""

    columns: dict[str, list[str]]
    shapes: NDArray[np.object_]
    crs: str | None
    layer: str | None = None
    notes: Sequence[Note] = ()


def chosen_layers(names: Sequence[str], wanted: str | None, noun: str = "layer") -> list[str]:
    """`names` are the layers that hold anything."""
    if not names:
        raise refusal(Fault.no_rows, "The file holds no features.")
    if wanted == ALL_LAYERS or (wanted is None and len(names) == 1):
        return list(names)
    if wanted is None:
        message = f"The file has {counted(len(names), noun)}; `layer={ALL_LAYERS}` reads them all."
        raise choice(Fault.ambiguous_layer, message, {"layer": [*names[:199], ALL_LAYERS]})
    key = wanted.strip().casefold()
    found = [name for name in names if name == wanted]
    found = found or [name for name in names if name.strip().casefold() == key]
    found = found or [name for number, name in enumerate(names, 1) if str(number) == key]
    if not found:
        message = f"The file has no {noun} {quoted(wanted)} with features in it."
        raise choice(Fault.unknown_layer, message, {"layer": names})
    return found[:1]


def stacked(parts: Sequence[Features]) -> Features:
    """Features in one coordinate system as one table, blank where a part lacks a column."""
    columns: dict[str, list[str]] = {name: [] for part in parts for name in part.columns}
    for part in parts:
        for name, cells in columns.items():
            cells += part.columns.get(name) or [""] * len(part.shapes)
    return Features(columns, np.concatenate([part.shapes for part in parts]), parts[0].crs)


def free_name(name: str, taken: Sequence[str] | dict[str, list[str]]) -> str:
    """A name for a column that the reader adds, unlike those of the file's own."""
    while name.casefold() in map(str.casefold, taken):
        name = "@" + name
    return name
