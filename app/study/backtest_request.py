"""The backtest of a study: one of its catalogues as it is priced, and sizes around its cache's."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from app.errors import InvalidInputError
from app.schemas.questions.backtest import BacktestRequest
from app.schemas.scenario.caching import Catalogue
from app.schemas.validation import validate
from app.services.questions.backtest import round_sizes
from app.services.replies.inputs import given
from app.services.scenario.caching import Videos, resolve_videos
from app.study.assembly import Json, member, retailer_place
from app.study.inputs import Inputs
from app.study.python_values import plain
from app.wording import quoted

_ROUND_NUMBERS = 1, 2, 5
_OTHER_SIZES = 10


@contextmanager
def tested_catalogue(inputs: Inputs, retailer: str | None) -> Iterator[tuple[Catalogue, str]]:
    """The retailer's own or else the scenario's, and its path, at which errors about it point."""
    scenario = inputs.scenario
    catalogue, path, give = scenario.catalogue, "catalogue", "POST /catalogues"
    owned = {at: its for at, one in enumerate(scenario.own_terms) if (its := one.get("catalogue"))}
    place = None if retailer is None else retailer_place(inputs.fields, retailer, "/retailer")
    if place in owned:
        catalogue, path, give = owned[place], f"retailers.{place}.catalogue", "own_catalogues"
    if catalogue.id is None:
        message = f"A backtest needs a viewing report with dates. Give one with `{give}`"
        if others := [scenario.own_terms[at]["name"] for at, its in owned.items() if its.id]:
            message += f", or choose a retailer's own with `retailer`, such as {quoted(others[0])}"
        raise InvalidInputError(f"{message}.", pointer="")
    try:
        yield catalogue, path
    except InvalidInputError as error:
        # The id is nothing that the analyst gave.
        error.relocate(lambda at: re.sub("^/catalogue(/id$)?", f"/{path.replace('.', '/')}", at))
        raise


def own_size(inputs: Inputs) -> tuple[str, float] | None:
    """The member of a row that the study's cache is in, and its size; None for the paper's."""
    names = (name for name in ("size", "size_gb") if member(inputs.fields, "cache", name))
    return next(((f"cache_{name}", getattr(inputs.scenario.cache, name)) for name in names), None)


def backtest_request(
    inputs: Inputs, catalogue: Catalogue, refills: Json, sizes: Json
) -> BacktestRequest:
    """`refills` are fields of the catalogue, for this request alone."""
    fields = given(catalogue) | refills
    videos = resolve_videos(inputs.ctx, catalogue.model_copy(update={"refresh_days": None}))
    if videos.assumed_bitrate:  # A request has no network to take it from.
        fields["bitrate_mbps"] = inputs.scenario.network.bitrate_mbps
    if not sizes and (own := own_size(inputs)):
        sizes = _around(*own, videos)
    return validate(BacktestRequest, plain({"catalogue": fields} | sizes))


def _around(name: str, size: float, videos: Videos) -> Json:
    """It and the nearest round sizes, from one video to all; none in GB without videos' sizes."""
    in_gb = name == "cache_size_gb"
    if in_gb and not videos.popularity.total_gb:
        return {}
    others = [its for its in round_sizes(videos, in_gb, _ROUND_NUMBERS) if its != size]
    others.sort(key=lambda its: abs(math.log(its / size)))
    return {name.replace("size", "sizes"): sorted([size, *others[:_OTHER_SIZES]])}
