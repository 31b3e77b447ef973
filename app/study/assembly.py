"""A scenario in decoded JSON, put together from a preset, a document, files and changes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from app.errors import InvalidInputError
from app.schemas.scenario.fields import scenario_fields, sections
from app.schemas.scenario.merging import (
    REFILL_TERMS,
    catalogue_terms,
    check_change,
    replaced_by,
    with_terms,
)
from app.schemas.scenario.presets import PRESETS
from app.schemas.uploads.kinds import ID_FIELDS

if TYPE_CHECKING:
    from app.study.files import ReadFile

Json = dict[str, Any]

_MERGED = sections().keys() - {"catalogue", "retailers"}
EVERY_REPORT = {f"catalogues.{name}": name for name in REFILL_TERMS}
"""Paths that stand for one field of all the viewing reports, the retailers' own included."""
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
    # A document means what it does to the API, unless a preset has more to say.
    complete = [] if catalogue_terms(fields) else _own_catalogues(given or {})
    if given is not None:
        _add_scenario(fields, given)
        earlier.append(_sections(fields))
    for file in files:
        _use(fields, file)
    # Retailers may be named by a change, and their own catalogues then adjusted by another.
    later, refills = [], {}
    for path, value in changes:
        if path in EVERY_REPORT:
            refills[EVERY_REPORT[path]] = value
        elif re.match(r"retailers\.\d+\.catalogue\.", path):
            later.append((path, value))
        else:
            _set(fields, path, value)
    for name, file in own_catalogues.items():
        place = retailer_place(fields, name, "/own_catalogues")
        _use(fields["retailers"][place], file)
    for path, value in [*_in_every_report(fields, refills, dict(later)), *later]:
        _set(fields, path, value)
    stated, terms = set(map(id, complete)), catalogue_terms(fields)
    undated = {name: its for name, its in terms.items() if name not in REFILL_TERMS}
    for own in _own_catalogues(fields):
        if id(own) not in stated:
            own |= with_terms(own, terms if own.get("id") else undated)
    _check_refills(fields)
    for before in reversed(earlier):
        check_change(before, fields)
    return fields


def by_field(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A section changes as it does in a scenario over a preset: most of them field by field."""
    for name, value in changes.items():
        path = f"{prefix}{name}"
        if isinstance(value, Mapping) and (path in _MERGED or _is_inner_section(path)):
            yield from by_field(value, f"{path}.")
        else:
            yield path, value


def member(fields: Json, section: str, name: str) -> Any:
    """A field of a scenario that may not be valid, or None."""
    return found.get(name) if isinstance(found := fields.get(section), dict) else None


def _in_every_report(fields: Json, refills: Json, later: Json) -> Iterator[tuple[str, object]]:
    """A change for each catalogue that can take it or, to be refused, for the scenario's."""
    for name in filter(refills.__contains__, REFILL_TERMS):
        needed = "id" if "refresh_days" in refills else "refresh_days"
        paths = [
            path
            for path, its in _catalogues(fields).items()
            if refills[name] is None or later.get(f"{path}.{needed}", its.get(needed))
        ]
        yield from ((f"{path}.{name}", refills[name]) for path in paths or ["catalogue"])


def _check_refills(fields: Json) -> None:
    """In better words than the schema's, since `refresh_days` may be an earlier catalogue's."""
    for path, its in _catalogues(fields).items():
        if its.get("refresh_days") is not None and not its.get("id"):
            give = "POST /catalogues" if path == "catalogue" else "own_catalogues"
            raise InvalidInputError(
                f"Refills from the past need a viewing report with dates. Give one with `{give}`, "
                f"or fill these caches with hindsight: `{path}.refresh_days=null`.",
                pointer=f"/{path.replace('.', '/')}/refresh_days",
            )


def _is_inner_section(path: str) -> bool:
    known = scenario_fields().get(path) if path.partition(".")[0] in _MERGED else None
    return known is not None and known.is_section


def _sections(fields: Json) -> Json:
    return {name: its.copy() for name, its in fields.items() if isinstance(its, dict)}


def _add_scenario(fields: Json, given: Json) -> None:
    """The videos and the retailers are replaced whole, and other sections field by field."""
    for name, section in given.items():
        if name in _MERGED and isinstance(section, dict):
            named = (field for field, value in section.items() if value is not None)
            gone = {other for field in named for other in replaced_by(f"{name}.{field}")}
            kept = {field: its for field, its in fields.get(name, {}).items() if field not in gone}
            section = kept | section
        _put(fields, name, section)


def _put(holder: Json, name: str, value: object) -> None:
    """Other videos go into the catalogue that is there, and take over its terms."""
    if name == "catalogue" and isinstance(value, dict) and isinstance(holder.get(name), dict):
        merged = with_terms(value, catalogue_terms(holder))
        holder[name].clear()
        holder[name].update(merged)
    else:
        holder[name] = value
        if name == "refresh_days" and value is None:
            holder.pop("half_life_days", None)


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
        _put(holder, "catalogue", old | {"id": found.id})


def _listed(fields: Json) -> dict[int, Json]:
    listed = its if isinstance(its := fields.get("retailers"), list) else []
    return {at: one for at, one in enumerate(listed) if isinstance(one, dict)}


def _own_catalogues(fields: Json) -> list[Json]:
    return [own for path, own in _catalogues(fields).items() if path != "catalogue"]


def _catalogues(fields: Json) -> dict[str, Json]:
    """The scenario's and the retailers' own, by their paths."""
    holders = {"": fields} | {f"retailers.{at}.": one for at, one in _listed(fields).items()}
    found = {f"{path}catalogue": holder.get("catalogue") for path, holder in holders.items()}
    return {path: its for path, its in found.items() if isinstance(its, dict)}


def retailer_place(fields: Json, name: str, pointer: str) -> int:
    """In the list of retailers. `pointer` is where the name was given."""
    retailers = _listed(fields)
    for place, retailer in retailers.items():
        if retailer.get("name") == name:
            return place
    names = ", ".join(f'"{retailer.get("name")}"' for retailer in list(retailers.values())[:20])
    advice = f"Choose from {names}." if names else "Name them in the scenario or with `retailers`."
    raise InvalidInputError(f'No retailer is called "{name}". {advice}', pointer=pointer)


def _set(scenario: Json, path: str, value: object) -> None:
    """A value drops the rivals of its field, and of each section on the way to it."""
    names = path.split(".")
    parent: Any = scenario
    for depth, name in enumerate(names, start=1):
        key, is_last = _key(parent, name, path), depth == len(names)
        if isinstance(parent, dict):
            for other in replaced_by(".".join(names[:depth])) if value is not None else ():
                parent.pop(other, None)
            if is_last or parent.get(key) is None:
                _put(parent, name, value if is_last else {})
        elif is_last:
            parent[key] = value
        parent = parent[key]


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
