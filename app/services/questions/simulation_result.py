"""From a finished simulation's estimates to its result."""

from itertools import product
from typing import Any, cast

from app.codes import Warn
from app.schemas.common import Notice
from app.schemas.questions.simulations import (
    SimulatedHits,
    SimulatedPoint,
    SimulationResult,
    SizedPoint,
)
from app.services.replies.tables import Table

Json = dict[str, Any]


def result_of(description: Json, estimates: Json) -> SimulationResult:
    """Join what was known at the start with what the run found. Jobs stored by 0.1.0 describe
    neither sizes nor bytes."""
    request = description["request"]
    hits = [
        cast(SimulatedHits, {**found, "analytic": known})
        for found, known in zip(estimates["points"], description["analytic"], strict=True)
    ]
    sizes = description.get("cache_sizes") or request["cache_sizes"]
    caches = zip(sizes, request.get("cache_sizes_gb") or [None] * len(sizes), strict=True)
    grid = list(product(caches, request["fractions"]))
    points: list[SizedPoint] = []
    for index, ((size, size_gb), fraction) in enumerate(grid):
        point = cast(SizedPoint, {"cache_size": size, "fraction": fraction, **hits[index]})
        if description.get("counts_bytes"):
            point["cache_size_gb"], point["bytes"] = size_gb, hits[index - len(grid)]
        points.append(point)
    warnings = warnings_of(description)
    reach = max(max(h["ci_high"] - h["estimate"], h["estimate"] - h["ci_low"]) for h in hits)
    if request["precision"] is not None and reach > request["precision"]:
        message = (
            f"The cap of {request['trials']:,} trials came before the precision of "
            f"±{request['precision']:.3g}: the widest interval reaches ±{reach:.3g}. The "
            "intervals are valid. For narrower ones, allow more `trials`."
        )
        warnings.append(Notice(Warn.precision_not_reached, message))
    return {"trials": estimates["trials"], "points": points, "warnings": warnings}


def warnings_of(description: Json) -> list[Notice]:
    return [Notice(**notice) for notice in description["warnings"]]


def points_table(result: SimulationResult) -> Table:
    """The columns for sizes come only when the videos have sizes."""
    members, points = list(SimulatedHits.__annotations__), result["points"]
    header = list(SimulatedPoint.__annotations__)
    rows = [[point.get(name) for name in header] for point in points]
    if "bytes" not in points[0]:
        return Table(header, rows)
    for row, point in zip(rows, points, strict=True):
        row += [point["cache_size_gb"], *map(dict(point["bytes"]).get, members)]
    return Table([*header, "cache_size_gb", *(f"byte_{name}" for name in members)], rows)
