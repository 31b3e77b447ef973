"""The result of `Study.simulate`."""

from collections.abc import Iterator

from app.schemas.questions import simulations as schema
from app.study.results import parts
from app.study.results.blocks import Block, Grid
from app.study.results.result import Result


class SeededResult(schema.SimulationResult):
    seed: int


class Simulation(Result[SeededResult]):
    """Simulated hit probabilities. Its frame has a row for each size and fraction."""

    seed: int
    trials: int
    points: list[schema.SizedPoint]

    request: schema.SimulationRequest

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        request, points = self.request, result["points"]
        yield f"Hit probability from {result['trials']:,} trials with seed {request.seed}"
        rule = f"Association {request.association}"
        yield f"{rule}; {request.estimator} estimator; {request.placement} placement"
        unit, field = (
            ("GB", "cache_size_gb") if request.cache_sizes_gb else ("videos", "cache_size")
        )
        columns = [
            parts.exact_column("Cache", unit, points, field),
            parts.exact_column("Fraction", "rented", points, "fraction"),
            parts.amount_column("Estimate", "", points, "estimate"),
            parts.amount_column("95% interval", "from", points, "ci_low"),
            parts.amount_column("95% interval", "to", points, "ci_high"),
            parts.amount_column("Analytic", "", points, "analytic"),
        ]
        if by_bytes := [point["bytes"] for point in points if point.get("bytes")]:
            columns.append(parts.amount_column("Estimate", "by bytes", by_bytes, "estimate"))
            columns.append(parts.amount_column("Analytic", "by bytes", by_bytes, "analytic"))
        yield Grid(columns, keys=2)
