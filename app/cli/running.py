"""One run of a command: from its arguments to a scenario, and from its report to the streams."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import orjson

from app.cli import terminal, wording
from app.cli.flags import FILES, SHORTCUTS, file_flags, flag_of
from app.cli.report import Report, Work
from app.cli.scenario_file import STDIN, Json, parse_setting, read_scenario, set_field
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario import Scenario
from app.schemas.validation import validate
from app.services.context import Context
from app.services.tables import to_csv
from app.settings import read_settings

Arguments = dict[str, Any]

_UPLOAD_IDS = {"sites": ("network", "layout_id"), "catalogue": ("catalogue", "id")}
# What people mean by a number where a file belongs.
_NOT_A_FILE = {
    "scenario": "Join a list's values with commas, as in --values 10,20.",
    "sites": "For a density, use --set network.site_density=NUMBER.",
    "catalogue": "For its size, use --set catalogue.videos=NUMBER.",
    "retailers": "For their number, use --set retailers.count=NUMBER.",
}


@contextmanager
def scratch_context() -> Iterator[Context]:
    """A store of its own that is removed afterwards, whatever the environment points to."""
    with TemporaryDirectory(prefix="cellmarket-") as folder:
        settings = read_settings(data_dir=Path(folder), database_url=None, dask_scheduler=None)
        with closing(Context(settings)) as ctx:
            yield ctx


def run_command(
    command: Callable[..., Report], options: Arguments, shared: Arguments, uses_market: bool
) -> None:
    if (named := shared["named_scenario"]) is not None:
        if shared["scenario"] is not None:
            raise InvalidInputError("Give one scenario file, with or without --scenario.")
        shared["scenario"] = named
    _check(shared)
    if not uses_market:
        unused = [flag_of(name) for name in ("scheme", "retailers") if shared[name] is not None]
        terminal.warn(
            Notice("flag_unused", f"{flag} changes no hit probability.") for flag in unused
        )
    flags = {name: flag_of(name) for name in options} | {"bbox": file_flags("sites")["bbox"]}
    with scratch_context() as ctx:
        scenario = _scenario(ctx, shared)
        with wording.naming(flags), terminal.progress("Computing") as on_progress:
            report = command(Work(ctx, scenario, on_progress), **options)
    # After a long table the warnings are still in view; if its pipe closes they are still told.
    try:
        if shared["json"]:
            style = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
            terminal.emit(orjson.dumps(report.reply, option=style).decode())
        elif shared["csv"]:
            terminal.emit(to_csv(report.table))
        else:
            terminal.show(report.lines)
    finally:
        terminal.warn(wording.reworded(report.reply["warnings"], flags))


def _check(shared: Arguments) -> None:
    if shared["json"] and shared["csv"]:
        raise InvalidInputError("Choose --json or --csv, not both.")
    if [shared[name] for name in ("scenario", *FILES)].count(STDIN) > 1:
        raise InvalidInputError("Only one file can come from standard input.")
    for name, advice in _NOT_A_FILE.items():
        if re.fullmatch(r"[\d.,]*\d", path := shared[name] or "") and not Path(path).exists():
            raise InvalidInputError(f'"{path}" was taken for a file, and there is none. {advice}')
    for kind in FILES:
        if shared[kind] is None and (given := _file_options(shared, kind)):
            flag = file_flags(kind)[next(iter(given))]
            raise InvalidInputError(f"{flag} says how to read a file; name one with --{kind}.")


def _file_options(shared: Arguments, kind: str) -> Arguments:
    return {field: value for field in file_flags(kind) if (value := shared[f"{kind}_{field}"])}


def _scenario(ctx: Context, shared: Arguments) -> Scenario:
    """The file, then the data files, then --set, then the shortcuts."""
    settings = [parse_setting(setting) for setting in shared["set"] or ()]
    fields: Json = {} if shared["scenario"] is None else read_scenario(shared["scenario"])
    for kind in FILES:
        if shared[kind] is not None:
            from app.cli.data_files import load

            load(ctx, fields, kind, shared[kind], _file_options(shared, kind))
    shortcuts = {name: path for name, path in SHORTCUTS.items() if shared[name] is not None}
    for path, value in settings + [(path, shared[name]) for name, path in shortcuts.items()]:
        set_field(fields, path, value)

    flags = {path: flag_of(name) for name, path in shortcuts.items()}
    flags |= {".".join(at): flag_of(kind) for kind, at in _UPLOAD_IDS.items() if shared[kind]}
    with wording.naming(flags):
        scenario = validate(Scenario, fields)
    for kind, (section, field) in _UPLOAD_IDS.items():
        if shared[kind] is None and getattr(getattr(scenario, section), field) is not None:
            raise InvalidInputError(
                f"{section}.{field} names an upload on a server. Give its file with --{kind}."
            )
    return scenario
