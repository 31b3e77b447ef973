"""A scenario in decoded JSON, put together from a preset, a document, files and changes."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from app.errors import InvalidInputError
from app.schemas.scenario.fields import sections
from app.schemas.scenario.merging import check_change, replaced_by
from app.schemas.scenario.presets import PRESETS
from app.schemas.uploads.kinds import ID_FIELDS

if TYPE_CHECKING:
    from app.study.files import ReadFile

Json = dict[str, Any]

MERGED = sections().keys() - {"catalogue", "retailers"}
PRESET_IDS = [preset["id"] for preset in PRESETS]


def assemble(
    preset: str | None,
    given: Json | None,
    files: Iterable["ReadFile"],
    changes: Iterable[tuple[str, object]],
    own_catalogues: Mapping[str, "ReadFile"],
) -> Json:
    """Each of these overrides those before it."""
    if preset not in (None, *PRESET_IDS):
        raise InvalidInputError(f"Choose from {', '.join(PRESET_IDS)}.", pointer="/preset")
    fields = next((deepcopy(its["scenario"]) for its in PRESETS if its["id"] == preset), {})
    earlier = [_sections(fields)]
    if given is not None:
        _add_scenario(fields, given)
        earlier.append(_sections(fields))
    for file in files:
        _use(fields, file)
    # Retailers may be named by a change, and their own catalogues then adjusted by another.
    later = []
    for path, value in changes:
        if re.match(r"retailers\.\d+\.catalogue\.", path):
            later.append((path, value))
        else:
            _set(fields, path, value)
    for name, file in own_catalogues.items():
        _use(_retailer(fields, name), file)
    for path, value in later:
        _set(fields, path, value)
    for before in reversed(earlier):
        check_change(before, fields)
    return fields


def _sections(fields: Json) -> Json:
    return {name: its.copy() for name, its in fields.items() if isinstance(its, dict)}


def _add_scenario(fields: Json, given: Json) -> None:
    """A catalogue and the retailers are replaced whole, and other sections field by field."""
    for name, section in given.items():
        if name in MERGED and isinstance(section, dict):
            named = (field for field, value in section.items() if value is not None)
            gone = {other for field in named for other in replaced_by(f"{name}.{field}")}
            kept = {field: its for field, its in fields.get(name, {}).items() if field not in gone}
            section = kept | section
        fields[name] = section


def _use(holder: Json, file: "ReadFile") -> None:
    """A report keeps all that stood beside an upload's id, and otherwise a bit rate it needs."""
    found: Any = file.summary
    if file.kind == "retailers":
        holder["retailers"] = deepcopy(found.retailers)
    elif file.kind != "catalogue":
        _set(holder, ID_FIELDS[file.kind], found.id)
    else:
        old = given if isinstance(given := holder.get("catalogue"), dict) else {}
        if not old.get("id"):
            is_timed = found.total_duration_hours and not found.total_size_gb
            old = {"bitrate_mbps": old.get("bitrate_mbps")} if is_timed else {}
        holder["catalogue"] = old | {"id": found.id}


def _retailer(fields: Json, name: str) -> Json:
    listed = fields.get("retailers")
    retailers = [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []
    for retailer in retailers:
        if retailer.get("name") == name:
            return retailer
    names = ", ".join(f'"{retailer.get("name")}"' for retailer in retailers[:20])
    advice = f"Choose from {names}." if names else "Name them in the scenario or with `retailers`."
    raise InvalidInputError(f'No retailer is called "{name}". {advice}', pointer="/own_catalogues")


def _set(scenario: Json, path: str, value: object) -> None:
    *outer, field = path.split(".")
    parent: Any = scenario
    for section in outer:
        key = _key(parent, section, path)
        parent = parent.setdefault(key, {}) if isinstance(parent, dict) else parent[key]
    parent[_key(parent, field, path)] = value
    for other in replaced_by(path) if value is not None and isinstance(parent, dict) else ():
        parent.pop(other, None)


def _key(parent: object, name: str, path: str) -> str | int:
    if isinstance(parent, dict):
        return name
    if not isinstance(parent, list):
        raise InvalidInputError(f'Cannot set {path}: what should hold "{name}" is not an object.')
    if not (name.isdecimal() and len(name) < 10 and int(name) < len(parent)):
        raise InvalidInputError(
            f'Cannot set {path}: this is a list, so "{name}" must be a position from 0 to '
            f"{len(parent) - 1}."
        )
    return int(name)
