"""One run of a command: from its arguments to its work, and from its answer to the streams."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import orjson

from app.cli import terminal, wording
from app.cli.flags import file_flags, flag_of
from app.cli.scenario_arguments import Arguments, build_scenario, check_files
from app.cli.work import Answer, Work
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.services.context import Context
from app.services.replies.tables import to_csv
from app.settings import read_settings


@contextmanager
def scratch_context() -> Iterator[Context]:
    """A store of its own that is removed afterwards, whatever the environment points to."""
    with TemporaryDirectory(prefix="cellmarket-") as folder:
        settings = read_settings(data_dir=Path(folder), database_url=None, dask_scheduler=None)
        with closing(Context(settings)) as ctx:
            yield ctx


def run_command(
    command: Callable[..., Answer], options: Arguments, shared: Arguments, uses_market: bool
) -> None:
    if (named := shared["named_scenario"]) is not None:
        if shared["scenario"] is not None:
            raise InvalidInputError("Give one scenario file, with or without --scenario.")
        shared["scenario"] = named
    if shared["json"] and shared["csv"]:
        raise InvalidInputError("Choose --json or --csv, not both.")
    check_files(shared)
    if not uses_market:
        names = "scheme", "retailers", "own_catalogue"
        unused = [flag_of(name) for name in names if shared[name]]
        terminal.warn(
            Notice("flag_unused", f"{flag} changes no hit probability.") for flag in unused
        )
    flags = {name: flag_of(name) for name in options} | {
        "bbox": file_flags("sites")["bbox"],
        "network.layout_id": "--sites",
        "/offers": "cellmarket offers",
        "POST /offers": "cellmarket offers",
        "POST /layouts": "--sites",
    }
    with scratch_context() as ctx:
        scenario, notes = build_scenario(ctx, shared)
        with wording.naming(flags), terminal.progress("Computing") as on_progress:
            answer = command(Work(ctx, scenario, on_progress, notes), **options)
    # After a long table the warnings are still in view; if its pipe closes they are still told.
    try:
        if shared["json"]:
            style = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
            terminal.emit(orjson.dumps(answer.reply, option=style).decode())
        elif shared["csv"]:
            terminal.emit(to_csv(answer.table))
        else:
            terminal.show(answer.lines)
    finally:
        terminal.warn(wording.reworded(answer.reply["warnings"], flags))
