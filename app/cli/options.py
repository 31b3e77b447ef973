"""The arguments that all commands on a scenario share. Those of the files come from the API's."""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.commands import Command
from app.cli.decisions import FLAGS, Decision
from app.cli.flags import file_flags, flag_of
from app.cli.wording import with_flags
from app.schemas.described import descriptions
from app.schemas.scenario.caching import Lease, Placement
from app.schemas.scenario.presets import PresetId
from app.schemas.uploads.files import FileOptions
from app.schemas.uploads.kinds import OPTIONS

_FILES = {
    "sites": "A site list, in place of a density.",
    "demand_map": "A map of where the users are. Needs --sites.",
    "catalogue": "A viewing report, in place of a Zipf law.",
    "retailers": "The retailers' names and shares.",
}
# Every file takes these, so the help names them once instead of listing them for each.
RARE_FILE_OPTIONS = [field for field in FileOptions.model_fields if field != "where"]
EPILOG = f"Each file also takes the options {', '.join(RARE_FILE_OPTIONS)}, as in --sites-sheet 2."


def on_study(command: Command, *decisions: str, uses_market: bool = True) -> Callable[..., None]:
    """Make a command of `command(study, ...its own options)`, adding the shared arguments.

    It gets the flags of these `decisions` that were used as further keywords, ready for a study.
    """
    _, *named = inspect.signature(command).parameters.values()
    own = [parameter for parameter in named if parameter.kind != parameter.VAR_KEYWORD]
    keyword = inspect.Parameter.KEYWORD_ONLY
    own += [
        inspect.Parameter(its, keyword, default=None, annotation=FLAGS[its]) for its in decisions
    ]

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
    about = "A study or a scenario in JSON, or - for standard input. By default, the paper's."
    yield _parameter("scenario", str | None, typer.Argument(help=about, show_default=False))
    named = typer.Option("--scenario", metavar="FILE", help="The same file, as a flag.")
    yield _parameter("named_scenario", str | None, named)
    for name, about in (("json", "Print the API's reply."), ("csv", "Print the table as CSV.")):
        yield _parameter(name, bool, typer.Option(flag_of(name), help=about), default=False)

    about = (
        "Also save the study: its scenario, files, uncertainty, correlation, kept sites, agreed "
        "terms and title. A question's other flags, such as a rollout's hubs, are not saved."
    )
    yield _option("save", Path, "FILE.json", about)
    yield _option("forget", list[Decision], None, "Leave out a decision of the saved study.")
    about = "The scenario to start from; small_cells and macro_cells have costs."
    yield _option("preset", PresetId, None, about)
    about = "A price each, one price, or the best total."
    yield _option("scheme", str, "[non_uniform|uniform|global]", about)
    yield _option("lease", Lease, None, "Let whole sites, or a part of the cache at every site.")
    yield _option("cache_size", str, "VIDEOS", "The videos that a site has room for.")
    yield _option("cache_gb", str, "SIZE", "Or the size of a site's cache, such as 500 or 2TB.")
    about = "The sites with a cache: a table with a column label, as rollout --csv writes it."
    yield _option("cache_sites", str, "FILE", about)
    yield _option("placement", Placement, None, "How retailers fill their caches.")
    about = (
        "Refill every viewing report's caches from the past this often; null is hindsight. For one "
        "retailer alone, --set retailers.N.catalogue.refresh_days."
    )
    yield _option("refresh_days", str, "DAYS", about)
    yield _option("half_life_days", str, "DAYS", "The age at which a refill counts a view half.")
    about = "Any field, such as costs.per_cache=15 or cache.sites=A1,B2. May be repeated."
    yield _option("set", list[str], "PATH=VALUE", about)

    for kind, options in OPTIONS.items():
        yield _option(kind, str, "FILE", _FILES[kind])
        flags = file_flags(kind)
        for field in flags:
            about = with_flags(descriptions(options)[field].meaning, flags)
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
