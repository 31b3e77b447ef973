"""The result of `Study.backtest`."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from app.schemas.described import descriptions
from app.schemas.questions import backtest as schema
from app.schemas.scenario.caching import Catalogue
from app.study.results import parts
from app.study.results.blocks import Block, Column, Facts, Grid, Remark, percent
from app.study.results.result import Result

_HITS = {"In hindsight": "in_hindsight", "Refilled": "achieved", "LRU": "lru"}
_MEANINGS = {
    "in_hindsight": "In hindsight: the cache is filled once, by the totals of the whole history.",
    "achieved": "Refilled: each filling knows only what was watched before.",
    "lru": "LRU: the cache fills itself, and keeps the most recently requested videos.",
    "turnover": "Turnover: how often the refills write the whole cache anew.",
}


class Backtest(Result[schema.Backtest]):
    """What caches that knew only the past would have served. Its frame has a row for each size."""

    refresh_days: int
    half_life_days: float
    cacheable_share: float
    rows: list[schema.BacktestRow]

    def __init__(
        self,
        *answer: Any,
        own_size: tuple[str, float] | None,
        path: str,
        rented: Callable[[], float | None],
    ) -> None:
        super().__init__(*answer)
        self._own_size, self._path, self._rented = own_size, path, rented

    @cached_property
    def turnover(self) -> float | None:
        """That of the space that the study's retailers rent, which is the one to price with.

        None unless the study can be priced with one: caches in GB that are filled by popularity,
        money per GB, and some space rented for this catalogue.
        """
        return self._rented()

    @property
    def current(self) -> schema.BacktestRow | None:
        """The row of the study's own cache, if that is among the sizes."""
        rows: Any = self.rows
        name, size = self._own_size or ("cache_size", 0)
        return next((row for row in rows if row[name] == size), None)

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, current, days = result["rows"], self.current, result["refresh_days"]
        in_gb = rows[0]["cache_size"] is None
        size = ("GB", rows, "cache_size_gb") if in_gb else ("videos", rows, "cache_size")
        columns = [parts.exact_column("Cache", *size), *_measures(rows)]
        if current:
            marks = ["current" * (row is current) for row in rows]
            columns.append(Column("", "", marks, is_text=True))
        yield f"Caches that are refilled every {'day' if days == 1 else f'{days:,} days'}"
        yield Grid(columns)
        yield Facts(_facts(result))
        yield Remark(" ".join(its for name, its in _MEANINGS.items() if rows[0][name] is not None))
        yield Remark(self._advice())

    def _advice(self) -> str:
        settings = f"set {self._path}.refresh_days to {self.refresh_days}"
        if self.half_life_days != descriptions(Catalogue)["half_life_days"].default:
            settings += f", its half_life_days to {self.half_life_days:g}"
        if self.turnover is not None:
            return (
                f"To price these refills, {settings} and its turnover to {self.turnover:.2g}, "
                "which is that of the space now rented for these videos."
            )
        advice = (
            f"To price such a cache, {settings} and its turnover to that of the space that a "
            "retailer rents. A turnover needs a cache in GB and money per GB."
        )
        if self.reply["byte_cacheable_share"] is None:
            advice += f" These videos have no sizes, so first set {self._path}.video_size_gb."
        return advice


def _measures(rows: parts.Rows) -> list[Column]:
    """Those that are known, and then those by bytes that differ from them."""

    def columns(prefix: str, unit: str, rate: str) -> list[Column]:
        hits = {title: prefix + name for title, name in _HITS.items() if rows[0][name] is not None}
        found = [parts.percent_column(title, rows, name, unit) for title, name in hits.items()]
        turnovers = [f"{row[f'{prefix}turnover']:,.3f}" for row in rows]
        return [*found, Column("Turnover", rate, turnovers)]

    shown = columns("", "hits", "a month")
    if rows[0]["byte_achieved"] is None:
        return shown
    pairs = zip(columns("byte_", "by bytes", "by bytes"), shown, strict=True)
    return shown + [by_bytes for by_bytes, plain in pairs if by_bytes.cells != plain.cells]


def _facts(result: parts.Reply) -> parts.FactRows:
    yield "Periods judged", f"the last {result['judged_periods']:,} of {result['periods']:,}"
    yield "Half-life of a view", f"{(days := result['half_life_days']):,.6g} day{'s' * (days != 1)}"
    yield "Most that refills can serve", (most := percent(result["cacheable_share"]))
    if (by_bytes := result["byte_cacheable_share"]) is not None and percent(by_bytes) != most:
        yield "  by bytes", percent(by_bytes)
    if (share := result["inputs"]["catalogue"].get("cacheable_share", 1)) != 1:
        yield "Demand that can be cached", f"{percent(share)}, which every hit rate includes"
