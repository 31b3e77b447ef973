"""Every described field of a scenario by its path, with what its type says besides."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from app.schemas.described import Description, Section
from app.schemas.scenario.retailers import ListedRetailer
from app.schemas.scenario.scenario import Scenario

OWN = "retailers.N."
"""The start of the paths of a listed retailer's fields, N being its place from 0."""


class Known(NamedTuple):
    description: Description
    kind: type
    """Of the value or, in a list, of each entry. A `Section` has fields of its own."""
    is_list: bool
    least: float | None
    most: float | None

    @property
    def is_number(self) -> bool:
        return self.kind in (int, float) and not self.is_list

    @property
    def is_section(self) -> bool:
        return _is_section(self.kind)


def _is_section(part: object) -> bool:
    return isinstance(part, type) and issubclass(part, Section)


def _parts(*annotations: Any) -> Iterator[Any]:
    """Types, constraints and descriptions, however deep in an annotation."""
    for part in annotations:
        yield part
        yield from _parts(*get_args(part), *getattr(part, "metadata", ()))


def fields_of(model: type) -> dict[str, Known]:
    """The described fields of a request model or a typed dictionary."""
    annotations: dict[str, tuple[Any, ...]]
    if issubclass(model, BaseModel):
        annotations = {name: (its, its.annotation) for name, its in model.model_fields.items()}
    else:
        annotations = {name: (its,) for name, its in get_type_hints(model, {}, {}, True).items()}
    found = {}
    for name, annotation in annotations.items():
        parts = list(_parts(*annotation))
        if description := next((its for its in parts if isinstance(its, Description)), None):
            kinds = *filter(_is_section, parts), float, int
            kind = next((its for its in kinds if its in parts), str)
            is_list = any(get_origin(its) is list for its in parts)
            least, most = (
                next((getattr(its, side) for its in parts if hasattr(its, side)), None)
                for side in ("ge", "le")
            )
            found[name] = Known(description, kind, is_list, least, most)
    return found


@cache
def sections() -> dict[str, type[Section]]:
    return {
        name: part
        for name, its in Scenario.model_fields.items()
        for part in _parts(its.annotation)
        if _is_section(part)
    }


def paths_of(model: type, section: str) -> dict[str, Known]:
    """A section's fields by their paths, with those of any section inside it."""
    found = {}
    for name, its in fields_of(model).items():
        found[path := f"{section}.{name}"] = its
        found |= paths_of(its.kind, path) if its.is_section else {}
    return found


@cache
def scenario_fields() -> dict[str, Known]:
    found = fields_of(Scenario)
    for section, model in sections().items():
        found |= paths_of(model, section)
    return found | {OWN + name: its for name, its in fields_of(ListedRetailer).items()}
