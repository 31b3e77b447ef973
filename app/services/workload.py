"""Rough costs in seconds of one core, for choosing a queue and for refusing too much work.

The constants are rounded timings on the machine of docs/benchmarks.md.
"""

import math

from app import limits
from app.errors import TooMuchWorkError
from app.schemas.coverage import CoverageQuery
from app.schemas.scenario import Scenario
from app.schemas.sweep import SweepRequest


def solve_seconds(scenario: Scenario, videos: int) -> float:
    """Pricing the scenario once, when its hit curve is at hand."""
    if scenario.is_paper_case:
        return 1e-4 + 1e-7 * scenario.retailer_count
    seconds = 3e-3 + 1e-5 * scenario.retailer_count
    if scenario.cache.placement == "popularity":
        seconds = 3 * seconds + 5e-8 * videos
    # A layout is priced beside its Poisson counterpart.
    return seconds if scenario.network.layout_id is None else 2 * seconds


def storage_plan_seconds(scenario: Scenario, videos: int) -> float:
    """A search prices about 120 sizes; the paper's case prices them all at once."""
    return (1 if scenario.is_paper_case else min(videos, 120)) * solve_seconds(scenario, videos)


def profile_seconds(sites: int) -> float:
    """Computing a layout's hit curve for one radio setting."""
    return 0.3 + 2e-5 * sites


def reply_seconds(scenario: Scenario) -> float:
    """Pricing the scenario and writing a row for each retailer; infinite if it needs the store."""
    catalogue = scenario.catalogue
    if scenario.network.layout_id is not None or catalogue.id is not None:
        return math.inf
    listed = len(catalogue.views or ())
    rows = 2e-6 * scenario.retailer_count + 5e-8 * listed
    return solve_seconds(scenario, catalogue.videos or listed) + rows


def coverage_seconds(query: CoverageQuery) -> float:
    if query.layout_id is not None or query.videos is None:
        return math.inf
    noise = 5e-3 if query.noise_power_w else 0.0
    return noise + (2e-3 + 5e-8 * query.videos if query.placement == "popularity" else 0.0)


def placement_seconds(scenario: Scenario) -> float:
    catalogue = scenario.catalogue
    return reply_seconds(scenario) + 1e-6 * (catalogue.videos or len(catalogue.views or ()))


def sweep_seconds(request: SweepRequest) -> float:
    """Infinite where the values themselves could decide the cost."""
    if not request.parameter.endswith((".size", ".zipf_exponent", "_density", ".share")):
        return math.inf
    return len(request.values) * len(request.schemes or [1]) * reply_seconds(request.scenario)


def require_affordable(seconds: float, pointer: str, advice: str) -> None:
    if seconds > limits.MAX_REQUEST_SECONDS:
        raise TooMuchWorkError(
            f"This would take about {seconds / limits.MAX_REQUEST_SECONDS:.2g} times the work "
            f"allowed in one request. {advice}",
            pointer=pointer,
        )
