"""The turnover of the space that a study's retailers rent for one of its catalogues."""

import numpy as np

from app import limits
from app.core import solve
from app.errors import InvalidInputError
from app.schemas.scenario.caching import Catalogue
from app.services.questions.backtest import BACKTEST
from app.services.scenario.resolve import resolve
from app.study.assembly import Json
from app.study.backtest_request import backtest_request
from app.study.inputs import Inputs

_LEAST_GB = 1e-6


def rented_turnover(inputs: Inputs, catalogue: Catalogue, refills: Json) -> float | None:
    """The mean over those spaces, weighed by their size; None if there are none."""
    spaces, turnovers = _spaces(inputs, catalogue), []
    for start in range(0, len(spaces), limits.MAX_BACKTEST_SIZES):
        sizes = {"cache_sizes_gb": spaces[start : start + limits.MAX_BACKTEST_SIZES]}
        reply = BACKTEST.ask(inputs.ctx, backtest_request(inputs, catalogue, refills, sizes))
        turnovers += [row["turnover"] for row in reply["rows"]]
    return float(np.average(turnovers, weights=spaces)) if spaces else None


def _spaces(inputs: Inputs, catalogue: Catalogue) -> list[float]:
    """In GB. Under a lease of sites, pricing counts at most the catalogue."""
    scenario = inputs.scenario
    if not (scenario.cache.size_gb and scenario.economics.per_gb):
        return []
    try:
        resolved = resolve(inputs.ctx, scenario)
    except InvalidInputError:  # A backtest needs less than a price does, such as no sizes.
        return []
    cachings = {
        retailer: resolved.cachings[place]
        for retailer, place in enumerate(resolved.caching_of)
        if vars(resolved.videos[place].catalogue) == vars(catalogue)
        and resolved.cachings[place].placement == "popularity"
    }
    if scenario.lease == "sites" or not cachings:
        return [min(its.size, its.catalogue_room) for its in cachings.values()][:1]
    fractions = solve(resolved.market(), scenario.scheme).outcome.fractions
    slices = (its.size * float(fractions[retailer]) for retailer, its in cachings.items())
    return [size for size in slices if size >= _LEAST_GB]
