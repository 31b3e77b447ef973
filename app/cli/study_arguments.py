"""From the arguments that all commands share to a study."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.cli import terminal, wording
from app.cli.data_files import STDIN, content, display_name, load, read_scenario
from app.cli.flags import (
    MENTIONS,
    SHORTCUTS,
    file_flags,
    flag_of,
    own_catalogue_flags,
    shortcut_flags,
)
from app.cli.typed_numbers import looks_numeric, read_number
from app.cli.values import labels, scheme_name
from app.codes import Warn
from app.errors import InvalidInputError
from app.schemas.uploads.kinds import ID_FIELDS, OPTIONS, FileKind
from app.study.files import ReadFile
from app.study.study import Study

Arguments = dict[str, Any]

# What people mean by a number where a file belongs.
_NOT_A_FILE = {
    "scenario": "Join a list's values with commas, as in --values 10,20.",
    "sites": "For a density, use --set network.site_density=NUMBER.",
    "catalogue": "For its size, use --set catalogue.videos=NUMBER.",
    "retailers": "For their number, use --set retailers.count=NUMBER.",
}


def check_files(shared: Arguments) -> None:
    own = [entry.partition("=")[2] for entry in shared["own_catalogue"] or ()]
    if [*own, *(shared[name] for name in ("scenario", "cache_sites", *OPTIONS))].count(STDIN) > 1:
        raise InvalidInputError("Only one file can come from standard input.")
    for name, advice in _NOT_A_FILE.items():
        if re.fullmatch(r"[\d.,]*\d", path := shared[name] or "") and not Path(path).exists():
            raise InvalidInputError(f'"{path}" was taken for a file, and there is none. {advice}')
    for kind in OPTIONS:
        if shared[kind] is None and (given := _file_options(shared, kind)):
            flag = file_flags(kind)[next(iter(given))]
            message = f"{flag} says how to read a file; name one with {flag_of(kind)}."
            raise InvalidInputError(message)


def build_study(shared: Arguments, overridden: set[str]) -> Study:
    """Without the saved decisions that flags override, or that --forget names."""
    shortcuts = {name: path for name, path in SHORTCUTS.items() if shared[name] is not None}
    flags = shortcut_flags(shared)
    flags |= {path: flag_of(kind) for kind, path in ID_FIELDS.items() if shared[kind]}
    flags["own_catalogues"] = MENTIONS["own_catalogues"]
    with wording.naming(flags):
        changes = [_setting(setting) for setting in shared["set"] or ()]
        changes += [(path, _value(path, shared[name])) for name, path in shortcuts.items()]
    if shared["cache_sites"] is not None:
        changes.append(("cache.sites", _cache_sites(shared["cache_sites"])))
    source = None if shared["scenario"] is None else read_scenario(shared["scenario"])
    if source and isinstance(saved := source.get("decisions"), dict):
        for name in [*overridden, *(shared["forget"] or ())]:
            saved.pop(name, None)
    files: Arguments = {
        kind: load(kind, shared[kind], _file_options(shared, kind), file_flags(kind))
        for kind in OPTIONS
        if shared[kind] is not None
    }
    own = _own_catalogues(shared)
    with wording.naming(flags):
        study = Study(source, preset=shared["preset"], own_catalogues=own, changes=changes, **files)
    for file in study.files:
        if not any(file is told for told in [*files.values(), *own.values()]):
            terminal.say(repr(file))
            terminal.warn(wording.worded(file.warnings, file_flags(file.kind)), f"{file.name}: ")
    # A question that needs the missing size is refused in the same words.
    doubts = (its for its in study.doubts if its.code != Warn.video_size_missing)
    terminal.warn(wording.worded(doubts, file_flags("sites")))
    terminal.warn(its for its in study.warnings if its.code == Warn.study_note)
    return study


def _setting(setting: str) -> tuple[str, object]:
    path, equals, value = (part.strip() for part in setting.partition("="))
    if not (equals and all(path.split("."))):
        message = f'--set: Write PATH=VALUE, such as cache.size=100, not "{setting}".'
        raise InvalidInputError(message)
    return path, _value(path, value)


def _value(path: str, text: str) -> object:
    """A number as people type it, or else JSON, or else text."""
    field = path.rpartition(".")[2]
    if field == "scheme":
        return scheme_name(text)
    if path == "cache.sites":
        return labels(text)
    if path.startswith("cache.sites."):
        return text.strip('"')
    if looks_numeric(text) and not field.endswith(("name", "currency", "id")):
        return float(read_number(text, path, "/" + path.replace(".", "/")))
    for read in (json.loads, float):
        with suppress(ValueError, RecursionError):
            return read(text)
    return text


def _cache_sites(path: str) -> list[str]:
    from app.study.site_tables import read_equipped_sites

    if "," in path and not Path(path).exists():
        message = "--cache-sites takes a file. For a list, use --set cache.sites=LABEL,LABEL."
        raise InvalidInputError(message)
    with wording.naming({"file": display_name(path)}):
        chosen = read_equipped_sites(content(path))
    terminal.say(f"{display_name(path)}: {len(chosen):,} of its sites have a cache")
    return chosen


def _file_options(shared: Arguments, kind: FileKind) -> Arguments:
    return {field: value for field in file_flags(kind) if (value := shared[f"{kind}_{field}"])}


def _own_catalogues(shared: Arguments) -> dict[str, ReadFile]:
    files = dict(_pair(entry, "--own-catalogue", "FILE") for entry in shared["own_catalogue"] or ())
    options: dict[str, Arguments] = {name: {"where": []} for name in files}
    for entry in shared["own_catalogue_option"] or ():
        target, value = _pair(entry, "--own-catalogue-option", "VALUE", "RETAILER:OPTION")
        name, _, option = target.rpartition(":")
        if name not in files:
            raise InvalidInputError(
                f'--own-catalogue-option: "{entry}" must start with a retailer that '
                "--own-catalogue names, as in Birch:count=Views."
            )
        options[name][option] = [*options[name]["where"], value] if option == "where" else value
    read = {}
    for name, path in files.items():
        read[name] = load("catalogue", path, options[name], own_catalogue_flags(name))
    return read


def _pair(entry: str, flag: str, value: str, key: str = "RETAILER") -> tuple[str, str]:
    left, _, right = (part.strip() for part in entry.partition("="))
    if not (left and right):
        raise InvalidInputError(f'{flag}: Write {key}={value}, not "{entry}".')
    return left, right
