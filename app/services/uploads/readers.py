"""Each kind of file's reader, imported when it is needed: pricing does without their libraries."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, cast

from app.schemas.uploads.kinds import FileKind
from app.services.context import Context

Reader = Callable[[Context, bytes, Any], Any]

_READERS = {
    "sites": ("layouts", "add_layout"),
    "demand_map": ("demand_maps", "add_demand_map"),
    "catalogue": ("catalogues", "add_catalogue"),
    "retailers": ("retailers", "read_retailers"),
}


def reader_of(kind: FileKind) -> Reader:
    module, name = _READERS[kind]
    return cast(Reader, getattr(import_module(f"{__package__}.{module}"), name))
