"""Rough costs in seconds of one core, for choosing a queue and for refusing too much work.

The constants are rounded timings on the machine of docs/benchmarks.md.
"""

import math
from collections.abc import Mapping

from app import limits
from app.errors import TooMuchWorkError
from app.schemas.scenario.scenario import Scenario
from app.services.scenario.network import curve_seconds

# With only these given, a scenario is the paper's case.
_CHEAP_SECTIONS = {"retailers", "scheme"}


def solve_seconds(scenario: Scenario, uploaded: Mapping[str, int]) -> float:
    """Pricing the scenario once, given its hit curve. `uploaded` counts each upload's videos."""
    if scenario.is_paper_case:
        return 1e-4 + 1e-7 * scenario.retailer_count
    lineups, count = scenario.lineups[0], scenario.retailer_count
    surcharges = scenario.surcharges()
    seconds = 1e-5 * count + (5e-4 * len(set(surcharges)) if isinstance(surcharges, list) else 0)
    for catalogue, placement, _ in lineups:
        if placement == "uniform":
            seconds += 3e-3
            continue
        videos = catalogue.listed_videos or uploaded.get(catalogue.id or "", 0)
        seconds += 9e-3 + 2e-5 * count / len(lineups) + 5e-8 * videos
        if catalogue.sizes_gb or catalogue.durations_s or catalogue.id:
            # The second hit probability is summed video by video for each retailer.
            seconds += (1e-3 + 1e-8 * videos) * count / len(lineups) + 1e-7 * videos
    if scenario.lease == "storage":
        seconds *= 3
    # A layout is priced beside its Poisson counterpart.
    return seconds if scenario.network.layout_id is None else 2 * seconds


def stepped_seconds(scenario: Scenario) -> float:
    """One search where each user has one cache, given the rental curves."""
    return (5e-3 + 5e-5 * scenario.retailer_count) * math.sqrt(len(scenario.lineups[0]))


def reply_seconds(scenario: Scenario) -> float:
    """Pricing the scenario and writing a row for each retailer; infinite if it needs the store."""
    count = scenario.retailer_count
    if scenario.model_fields_set <= _CHEAP_SECTIONS and not scenario.own_terms:
        return 1e-4 + 2.1e-6 * count
    seconds = curve_seconds(scenario.network) + 2e-6 * count
    for catalogue, _, _ in scenario.lineups[0]:
        if catalogue.id is not None:
            return math.inf
        seconds += 5e-8 * len(catalogue.views or catalogue.sizes_gb or catalogue.durations_s or ())
    return seconds + solve_seconds(scenario, {})


def is_affordable(seconds: float) -> bool:
    return seconds <= limits.MAX_REQUEST_SECONDS


def require_affordable(seconds: float, pointer: str, advice: str) -> None:
    if not is_affordable(seconds):
        raise TooMuchWorkError(
            f"This would take about {seconds / limits.MAX_REQUEST_SECONDS:.2g} times the work "
            f"allowed in one request. {advice}",
            pointer=pointer,
        )
