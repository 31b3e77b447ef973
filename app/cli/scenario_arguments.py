"""From the arguments that all commands share to a checked scenario."""

import re
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.cli import wording
from app.cli.flags import FILES, SHORTCUTS, file_flags, flag_of
from app.cli.scenario_file import STDIN, Json, parse_setting, read_scenario, read_value, set_field
from app.errors import InvalidInputError
from app.schemas.scenario.merging import check_change, replaced_by
from app.schemas.scenario.presets import PRESETS
from app.schemas.scenario.scenario import Scenario
from app.schemas.uploads.catalogues import StoredCatalogue
from app.schemas.validation import validate
from app.services.context import Context

if TYPE_CHECKING:
    from app.cli.data_files import Loaded

Arguments = dict[str, Any]

_UPLOAD_IDS = {
    "sites": "network.layout_id",
    "demand_map": "network.demand_map_id",
    "catalogue": "catalogue.id",
}
# What people mean by a number where a file belongs.
_NOT_A_FILE = {
    "scenario": "Join a list's values with commas, as in --values 10,20.",
    "sites": "For a density, use --set network.site_density=NUMBER.",
    "catalogue": "For its size, use --set catalogue.videos=NUMBER.",
    "retailers": "For their number, use --set retailers.count=NUMBER.",
}


def check_files(shared: Arguments) -> None:
    own = [entry.partition("=")[2] for entry in shared["own_catalogue"] or ()]
    if [*own, *(shared[name] for name in ("scenario", *FILES))].count(STDIN) > 1:
        raise InvalidInputError("Only one file can come from standard input.")
    for name, advice in _NOT_A_FILE.items():
        if re.fullmatch(r"[\d.,]*\d", path := shared[name] or "") and not Path(path).exists():
            raise InvalidInputError(f'"{path}" was taken for a file, and there is none. {advice}')
    for kind in FILES:
        if shared[kind] is None and (given := _file_options(shared, kind)):
            flag = file_flags(kind)[next(iter(given))]
            message = f"{flag} says how to read a file; name one with {flag_of(kind)}."
            raise InvalidInputError(message)


def build_scenario(ctx: Context, shared: Arguments) -> tuple[Scenario, list[str]]:
    """The preset, the file, the data files, --set, then the shortcuts. Also `Work.notes`."""
    shortcuts = {name: path for name, path in SHORTCUTS.items() if shared[name] is not None}
    flags = {path: flag_of(name) for name, path in shortcuts.items()}
    flags |= {path: flag_of(kind) for kind, path in _UPLOAD_IDS.items() if shared[kind]}
    with wording.naming(flags):
        settings = [parse_setting(setting) for setting in shared["set"] or ()]
        settings += [(path, read_value(path, shared[name])) for name, path in shortcuts.items()]

    fields = next((deepcopy(p["scenario"]) for p in PRESETS if p["id"] == shared["preset"]), {})
    earlier = [_sections(fields)]
    if shared["scenario"] is not None:
        _add_file(fields, read_scenario(shared["scenario"]))
        earlier.append(_sections(fields))
    notes = _add_data_files(ctx, fields, shared)
    # Retailers may be named by --set, and their own catalogues then adjusted by it.
    for path, value in settings:
        if not _is_of_own_catalogue(path):
            set_field(fields, path, value)
    own = _add_own_catalogues(ctx, fields, shared)
    for path, value in settings:
        if _is_of_own_catalogue(path):
            set_field(fields, path, value)

    with wording.naming(flags):
        for before in reversed(earlier):
            check_change(before, fields)
        scenario = validate(Scenario, fields)
    _refuse_stored_ids(scenario, shared, own)
    return scenario, notes


def _is_of_own_catalogue(path: str) -> bool:
    return bool(re.match(r"retailers\.\d+\.catalogue\.", path))


def _sections(fields: Json) -> Json:
    return {name: its.copy() for name, its in fields.items() if isinstance(its, dict)}


def _add_file(fields: Json, given: Json) -> None:
    for name, section in given.items():
        if name in ("network", "cache", "economics") and isinstance(section, dict):
            named = (field for field, value in section.items() if value is not None)
            gone = {other for field in named for other in replaced_by(f"{name}.{field}")}
            kept = {field: its for field, its in fields.get(name, {}).items() if field not in gone}
            section = kept | section
        fields[name] = section


def _use(holder: Json, loaded: "Loaded") -> None:
    """Set a file's fields. A report keeps all that stood beside an upload's id, and otherwise a
    bit rate that it has need of."""
    for path, value in loaded.fields.items():
        if isinstance(report := loaded.reply, StoredCatalogue):
            old = given if isinstance(given := holder.get(path), dict) else {}
            if old.get("id"):
                value = old | value
            elif report.total_duration_hours and not report.total_size_gb:
                value = value | {"bitrate_mbps": old.get("bitrate_mbps")}
        set_field(holder, path, value)


def _file_options(shared: Arguments, kind: str) -> Arguments:
    return {field: value for field in file_flags(kind) if (value := shared[f"{kind}_{field}"])}


def _add_data_files(ctx: Context, fields: Json, shared: Arguments) -> list[str]:
    notes = []
    for kind in FILES:
        if shared[kind] is not None:
            from app.cli.data_files import load

            loaded = load(ctx, kind, shared[kind], _file_options(shared, kind), file_flags(kind))
            _use(fields, loaded)
            if kind == "retailers":
                notes += [f"Retailer list: {notice.message}" for notice in loaded.reply.warnings]
    return notes


def _add_own_catalogues(ctx: Context, fields: Json, shared: Arguments) -> set[str]:
    """Give retailers the catalogues of --own-catalogue, and return their names."""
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
    for name, path in files.items():
        from app.cli.data_files import load

        retailer = _retailer(fields, name)
        flags = {key: f"--own-catalogue-option {name}:{key}" for key in file_flags("catalogue")}
        _use(retailer, load(ctx, "catalogue", path, options[name], flags))
    return set(files)


def _pair(entry: str, flag: str, value: str, key: str = "RETAILER") -> tuple[str, str]:
    left, _, right = (part.strip() for part in entry.partition("="))
    if not (left and right):
        raise InvalidInputError(f'{flag}: Write {key}={value}, not "{entry}".')
    return left, right


def _retailer(fields: Json, name: str) -> Json:
    listed = fields.get("retailers")
    retailers = [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []
    for retailer in retailers:
        if retailer.get("name") == name:
            return retailer
    names = ", ".join(str(retailer.get("name")) for retailer in retailers[:20])
    advice = f"Choose from {names}." if names else "Name them in the scenario or with --retailers."
    raise InvalidInputError(f'--own-catalogue: No retailer is called "{name}". {advice}')


def _refuse_stored_ids(scenario: Scenario, shared: Arguments, own: set[str]) -> None:
    for kind, path in _UPLOAD_IDS.items():
        section, field = path.split(".")
        if shared[kind] is None and getattr(getattr(scenario, section), field) is not None:
            raise InvalidInputError(
                f"{path} names an upload on a server. Give its file with {flag_of(kind)}."
            )
    for retailer in scenario.retailers if isinstance(scenario.retailers, list) else ():
        catalogue = retailer.get("catalogue")
        if catalogue and catalogue.id and retailer["name"] not in own:
            raise InvalidInputError(
                f"The catalogue of {retailer['name']} names an upload on a server. Give its file "
                "with --own-catalogue."
            )
