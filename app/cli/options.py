"""The arguments that all commands on a scenario share. Those of the files come from the API's."""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Annotated, Any

import typer

from app.cli.flags import FILES, file_flags, flag_of
from app.cli.wording import with_flags
from app.cli.work import Answer
from app.schemas.scenario.presets import PresetId
from app.schemas.scenario.scenario import Lease, Placement
from app.schemas.uploads.files import FileOptions

# Every file takes these, so the help names them once instead of listing them for each.
RARE_FILE_OPTIONS = [field for field in FileOptions.model_fields if field != "where"]
EPILOG = f"Each file also takes the options {', '.join(RARE_FILE_OPTIONS)}, as in --sites-sheet 2."


def on_scenario(command: Callable[..., Answer], uses_market: bool = True) -> Callable[..., None]:
    """Make a command of `command(work, ...its own options)`, adding the shared arguments."""
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def run(**shared: Any) -> None:
        from app.cli.running import run_command

        options = {parameter.name: shared.pop(parameter.name) for parameter in own}
        run_command(command, options, shared, uses_market)

    parameters = [*own, *_shared_parameters()]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _shared_parameters() -> Iterator[inspect.Parameter]:
    about = "A scenario in JSON, or - for standard input. By default, the paper's."
    yield _parameter("scenario", str | None, typer.Argument(help=about, show_default=False))
    named = typer.Option("--scenario", metavar="FILE", help="The same file, as a flag.")
    yield _parameter("named_scenario", str | None, named)
    for name, about in (("json", "Print the API's reply."), ("csv", "Print the table as CSV.")):
        yield _parameter(name, bool, typer.Option(flag_of(name), help=about), default=False)

    yield _option("preset", PresetId, None, "Start from the paper, street cells or rooftop cells.")
    about = "A price each, one price, or the best total."
    yield _option("scheme", str, "[non_uniform|uniform|global]", about)
    yield _option("lease", Lease, None, "Let whole sites, or a part of the cache at every site.")
    yield _option("cache_size", str, "VIDEOS", "The videos that a site has room for.")
    yield _option("cache_gb", str, "SIZE", "Or the size of a site's cache, such as 500 or 2TB.")
    yield _option("placement", Placement, None, "How retailers fill their caches.")
    about = "Any field, such as network.bandwidth_mhz=100MHz. May be repeated."
    yield _option("set", list[str], "PATH=VALUE", about)

    for kind, (options, about) in FILES.items():
        yield _option(kind, str, "FILE", about)
        flags = file_flags(kind)
        for field in flags:
            about = with_flags(options.model_fields[field].description or "", flags)
            value = list[str] if field == "where" else str
            hidden = field in RARE_FILE_OPTIONS
            yield _option(f"{kind}_{field}", value, "TEXT", about.replace("`", ""), hidden)
    about = "A viewing report for one retailer alone. May be repeated."
    yield _option("own_catalogue", list[str], "RETAILER=FILE", about)
    about = "How to read it, as in Birch:count=Views; the options are those of --catalogue."
    yield _option("own_catalogue_option", list[str], "RETAILER:OPTION=VALUE", about)


def _option(
    name: str, kind: Any, metavar: str | None, about: str, hidden: bool = False
) -> inspect.Parameter:
    option = typer.Option(flag_of(name), metavar=metavar, help=about, hidden=hidden)
    return _parameter(name, kind | None, option)


def _parameter(name: str, kind: Any, info: object, default: object = None) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=Annotated[kind, info])
