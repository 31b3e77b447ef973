"""The result of `Study.coverage_map`."""

from collections.abc import Iterator

from app.schemas.questions import coverage_map as schema
from app.study.results import parts
from app.study.results.blocks import Block, Facts, percent
from app.study.results.result import Result


class CoverageMap(Result[schema.CoverageMap]):
    """The hit probability from place to place. Its frame has a row for each cell."""

    hit_probability: float
    grid: schema.MapGrid
    sites: schema.MapSites

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        grid = result["grid"]
        yield f"{len(grid['x_km'])} by {len(grid['y_km'])} cells of {grid['cell_km']:.3g} km"
        hits = [hit for row in grid["hit_probability"] for hit in row if hit is not None] or [0]
        shares = {"Hit probability": result["hit_probability"], "  in the worst cell": min(hits)}
        shares["  in the best cell"] = max(hits)
        yield Facts((label, percent(share)) for label, share in shares.items())
