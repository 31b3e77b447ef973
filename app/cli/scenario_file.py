"""A scenario as decoded JSON: read from a file, then changed by flags."""

import json
import sys
from contextlib import nullcontext, suppress
from typing import Any

from app import limits
from app.cli import terminal
from app.cli.typed_numbers import looks_numeric, read_number
from app.errors import InvalidInputError, TooLargeError
from app.schemas.common import Notice
from app.schemas.scenario.merging import replaced_by
from app.schemas.validation import RepeatedNameError, without_repeats

Json = dict[str, Any]

STDIN = "-"


def display_name(path: str) -> str:
    return "standard input" if path == STDIN else path


def read_bytes(path: str, most_bytes: int) -> bytes:
    name = display_name(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == STDIN else open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InvalidInputError(f"{name}: {error.strerror}.") from None
    if len(data) > most_bytes:
        raise TooLargeError(f"{name}: The file is larger than {most_bytes // 2**20} MiB.")
    if not data:
        raise InvalidInputError(f"{name}: The file is empty.")
    return data


def read_scenario(path: str) -> Json:
    from app.ingest.formats.decoding import decode

    name, data = display_name(path), read_bytes(path, limits.MAX_JSON_BYTES)
    advice = "A scenario is a JSON object; tables go after --sites, --catalogue or --retailers."
    try:
        text = decode(data, None)
        with text.open() as stream:
            scenario = json.load(stream, object_pairs_hook=without_repeats)
    except RepeatedNameError as error:
        raise InvalidInputError(f"{name}: {error.detail}") from None
    except (InvalidInputError, RecursionError):
        raise InvalidInputError(f"{name}: {advice}") from None
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        found = error.doc[error.pos : error.pos + 30].partition("\n")[0].strip()
        cause = f"{error.msg.removesuffix(' at')}; found {found or 'nothing'}"
        hint = "" if error.doc.lstrip().startswith("{") else f" {advice}"
        raise InvalidInputError(f"{place}: Not valid JSON ({cause}).{hint}") from None
    except ValueError as error:
        raise InvalidInputError(f"{name}: {error}.") from None
    if not isinstance(scenario, dict):
        raise InvalidInputError(f"{name}: {advice}")
    message = f"The file is not UTF-8; if names look wrong as {text.encoding}, save it as UTF-8."
    terminal.warn((Notice(note.code, message) for note in text.notes), f"{name}: ")
    return scenario


def parse_setting(setting: str) -> tuple[str, object]:
    """PATH=VALUE."""
    path, equals, value = (part.strip() for part in setting.partition("="))
    if not (equals and all(path.split("."))):
        message = f'--set: Write PATH=VALUE, such as cache.size=100, not "{setting}".'
        raise InvalidInputError(message)
    return path, read_value(path, value)


def read_value(path: str, text: str) -> object:
    """A number as people type it, or else JSON, or else text."""
    field = path.rpartition(".")[2]
    if field == "scheme":
        return scheme_name(text)
    if looks_numeric(text) and not field.endswith(("name", "currency", "id")):
        return float(read_number(text, path, "/" + path.replace(".", "/")))
    for read in (json.loads, float):
        with suppress(ValueError, RecursionError):
            return read(text)
    return text


def scheme_name(text: str) -> str:
    name = text.strip('"').lower().replace("-", "_")
    return "non_uniform" if name == "nonuniform" else name


def set_field(scenario: Json, path: str, value: object) -> None:
    *sections, field = path.split(".")
    parent: Any = scenario
    for section in sections:
        key = _key(parent, section, path)
        parent = parent.setdefault(key, {}) if isinstance(parent, dict) else parent[key]
    parent[_key(parent, field, path)] = value
    for other in replaced_by(path) if value is not None and isinstance(parent, dict) else ():
        parent.pop(other, None)


def _key(parent: object, name: str, path: str) -> str | int:
    if isinstance(parent, dict):
        return name
    if not isinstance(parent, list):
        raise InvalidInputError(f"Cannot set {path}: what should hold `{name}` is not an object.")
    if not (name.isdecimal() and len(name) < 10 and int(name) < len(parent)):
        raise InvalidInputError(
            f"Cannot set {path}: this is a list, so `{name}` must be a position from 0 to "
            f"{len(parent) - 1}."
        )
    return int(name)
