"""The result of `Study.placement`."""

import heapq
from collections.abc import Iterator

from app.schemas.questions import placement as schema
from app.study.results import parts
from app.study.results.blocks import (
    Block,
    Column,
    Facts,
    Grid,
    Remark,
    percent,
)
from app.study.results.result import Result

_SHOWN_VIDEOS = 20


class Placement(Result[schema.CacheContents]):
    """How a retailer fills its caches. Its frame has a row for each video."""

    hit_probability: float
    probabilities: list[float]
    titles: list[str] | None

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        chances, titles = result["probabilities"], result["titles"]
        shown = heapq.nlargest(_SHOWN_VIDEOS, range(len(chances)), key=chances.__getitem__)
        numbers = result["videos"] or range(1, len(chances) + 1)
        held = sum(chance > 0 for chance in chances)
        which = "most requested videos" if result["videos"] else "videos"
        yield f"{held:,} of {len(chances):,} {which} are cached; {result['placement']} placement"
        columns = [Column("Video", "", [f"{numbers[index]:,}" for index in shown])]
        if titles:
            columns.append(Column("Title", "", [titles[index] for index in shown], is_text=True))
        columns.append(Column("Held at", "of its sites", [percent(chances[at]) for at in shown]))
        yield Grid(columns)
        hits = {
            "Requests served from caches": result["hit_probability"],
            "  with uniform placement": result["uniform_hit_probability"],
            "Bytes served from caches": result["byte_hit_probability"],
        }
        yield Facts((label, percent(hit)) for label, hit in hits.items() if hit is not None)
        if len(chances) > len(shown):
            yield Remark("These are among the most widely held.")
