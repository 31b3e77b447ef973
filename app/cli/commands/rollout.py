"""The command about whether and where to build: rollout."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from app.cli.commands import Answer, write_sites
from app.cli.typed_numbers import read_number
from app.cli.values import SYNTAX, numbers
from app.errors import InvalidInputError
from app.study.output_file import check_output
from app.wording import quoted

if TYPE_CHECKING:
    from app.study.study import Study


def rollout(
    study: "Study",
    disk_sizes_gb: Annotated[
        list[str] | None,
        typer.Option(
            "--disk-sizes",
            "--disk-sizes-gb",
            metavar="LIST",
            help=f"The sizes to choose from, in GB or such as 2TB, {SYNTAX}. By default 500, 1TB, "
            "2TB and so on to 32TB.",
        ),
    ] = None,
    hubs: Annotated[
        str | None, typer.Option(metavar="COUNT", help="Also weigh caches at this many hubs.")
    ] = None,
    hub_saving_share: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="The share of the backhaul cost that a hit at a hub saves, such as 50%.",
        ),
    ] = None,
    hub_cost: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=VALUE",
            help="A field of costs in which a hub differs from a site, such as per_cache=400. May "
            "be repeated.",
        ),
    ] = None,
    hub_disk_sizes: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="The sizes for a hub. By default, those for a site."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the sites to a .csv or .geojson.")
    ] = None,
    adopt: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.json", help="Save the best option as a study, for offers or a report."
        ),
    ] = None,
    option: Annotated[
        Literal["every_site", "best_sites", "hubs"] | None,
        typer.Option(help="The option for --adopt, in place of the best."),
    ] = None,
) -> Answer:
    """Find whether to build caches, where, and how large."""
    scenario = study.scenario
    if output:
        check_output(output, ".csv", ".geojson")
        if not scenario.network.layout_id:
            raise InvalidInputError("There are no sites to list: give `sites`.", pointer="/output")
    if adopt:
        check_output(adopt, ".json", pointer="/adopt")
    elif option:
        raise InvalidInputError("It chooses what `adopt` saves; give that too.", pointer="/option")
    costs = scenario.costs.model_dump(exclude_unset=True, exclude_none=True)
    given = {
        "count": _number(hubs, "cache.hubs.count", "/hubs"),
        "saving_share": _number(hub_saving_share, "cache.hubs.saving_share", "/hub_saving_share"),
        "costs": hub_cost and costs | dict(map(_cost, hub_cost)),
        "disk_sizes_gb": _sizes(hub_disk_sizes, "/hub_disk_sizes"),
    }
    compared: dict[str, Any] = {name: its for name, its in given.items() if its is not None}
    if compared and not (scenario.cache.hubs or {"count", "saving_share"} <= compared.keys()):
        raise InvalidInputError("Hubs need both --hubs COUNT and --hub-saving-share SHARE.")
    result = study.rollout(_sizes(disk_sizes_gb, "/disk_sizes_gb"), compared or None)

    remarks = []
    if result.options["hubs"] and not hub_cost:
        remarks.append("A hub's cache costs what a site's does, unless --hub-cost says otherwise.")
    if adopt:
        result.adopt(option).save(adopt)
        remarks.append(f"The study of the option {option or result.best} is in {adopt}.")
    elif result.best != "none":
        remarks.append("--adopt FILE.json saves the best option as a study.")
    if output:
        remarks.append(write_sites(output, result))
    elif result.sites:
        remarks.append("--csv or --output FILE lists every site.")
    else:
        remarks.append("With --sites, the sites that pay are an option too.")
    return Answer(result, " ".join(remarks))


def _number(text: str | None, field: str, pointer: str) -> float | None:
    return None if text is None else float(read_number(text, field, pointer))


def _cost(entry: str) -> tuple[str, float | None]:
    name, _, value = (part.strip() for part in entry.removeprefix("costs.").partition("="))
    if not (name and value):
        message = f"Write FIELD=VALUE, such as per_cache=400, not {quoted(entry)}."
        raise InvalidInputError(message, pointer="/hub_cost")
    return name, _number(None if value == "null" else value, f"costs.{name}", "/hub_cost")


def _sizes(texts: list[str] | None, pointer: str) -> list[float] | None:
    """In 2,4,8TB the unit was surely meant for all three."""
    for text in texts or ():
        bare = re.search(r"(?:^|[,;: ])(\d\d?(\.\d+)?) ?(?=[,;:]|$| \d)", text)
        if bare and re.search(r"\d ?t", text, re.IGNORECASE):
            message = f'"{bare[1]}" could be in GB or in TB. Write the unit after each size.'
            raise InvalidInputError(message, pointer=pointer)
    return numbers(texts, pointer, "disk_sizes_gb") if texts else None
