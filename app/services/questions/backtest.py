"""The backtest: hits in hindsight, beside those of caches that knew only the past."""

import math
from collections.abc import Sequence

import numpy as np

from app.codes import Warn
from app.core.arrays import Floats
from app.core.history import backtest as core
from app.core.history.refills import Refills
from app.core.history.viewing import History
from app.schemas.common import Notice
from app.schemas.questions.backtest import (
    USUAL_REFRESH_DAYS,
    Backtest,
    BacktestRequest,
    BacktestRow,
)
from app.schemas.scenario.caching import Cache
from app.services.context import Context
from app.services.questions.question import Question
from app.services.replies.inputs import given_catalogue
from app.services.replies.tables import Table, table_of
from app.services.scenario import notices, workload
from app.services.scenario.caching import Videos, caching_of, resolve_videos
from app.services.scenario.refills import (
    about_gaps,
    check_periods,
    check_recurring,
    dated_history,
    refill_seconds,
)

_ROUND_NUMBERS = (1, 2, 3, 5)
_MOST_USUAL_SIZES = 20


def backtest(ctx: Context, request: BacktestRequest) -> Backtest:
    catalogue, id = request.catalogue, str(request.catalogue.id)
    history = dated_history(ctx, id, "/catalogue/id")
    days = catalogue.refresh_days or max(USUAL_REFRESH_DAYS, history.step_days)
    check_periods(history, days)
    videos = resolve_videos(ctx, catalogue.model_copy(update={"refresh_days": None}))
    popularity = videos.popularity
    in_gb = not request.cache_sizes and bool(request.cache_sizes_gb or popularity.total_gb)
    caches = request.cache_sizes or request.cache_sizes_gb or _usual_sizes(videos, in_gb)
    warnings = _about_caches(videos, caches, in_gb)
    sizes = None if popularity.sizes is None else np.full(popularity.videos, popularity.sizes)
    _require_affordable(history, videos, days, caches, sizes if in_gb else None)

    half_life = catalogue.value("half_life_days")
    refills = Refills(history, popularity.videos, days, half_life)
    by_requests, by_bytes = core.backtest(history, refills, np.array(caches), sizes, in_gb)
    check_recurring(by_requests.cacheable_share)
    lru, byte_lru = _lru(history, refills, np.array(caches), sizes, in_gb)
    share = popularity.cacheable_share

    def hits(values: Floats | None, at: int) -> float | None:
        return None if values is None else share * float(values[at])

    rows: list[BacktestRow] = [
        {
            "cache_size": None if in_gb else size,
            "cache_size_gb": size if in_gb else None,
            "in_hindsight": share * float(by_requests.in_hindsight[at]),
            "achieved": share * float(by_requests.achieved[at]),
            "turnover": float(by_requests.turnover[at]),
            "lru": hits(lru, at),
            "byte_in_hindsight": hits(by_bytes and by_bytes.in_hindsight, at),
            "byte_achieved": hits(by_bytes and by_bytes.achieved, at),
            "byte_turnover": by_bytes and float(by_bytes.turnover[at]),
            "byte_lru": hits(byte_lru, at),
        }
        for at, size in enumerate(caches)
    ]
    return {
        "refresh_days": days,
        "half_life_days": half_life,
        "periods": refills.periods,
        "judged_periods": refills.periods - refills.warming,
        "cacheable_share": share * by_requests.cacheable_share,
        "byte_cacheable_share": by_bytes and share * by_bytes.cacheable_share,
        "rows": rows,
        "inputs": {
            "catalogue": given_catalogue(catalogue) | {"refresh_days": days},
            "cache_sizes_gb" if in_gb else "cache_sizes": caches,
        },
        "warnings": about_gaps(refills) + warnings,
    }


def backtest_table(result: Backtest) -> Table:
    return table_of(BacktestRow.__annotations__, result["rows"])


def round_sizes(videos: Videos, in_gb: bool, digits: Sequence[int]) -> list[float]:
    """The digits times powers of ten, from one video of mean size up to all of them."""
    whole, count = _room(videos, in_gb), videos.popularity.videos
    sizes = (float(f"{digit}e{power}") for power in range(-6, 9) for digit in digits)
    return [size for size in sizes if whole / count <= size <= whole]


def _room(videos: Videos, in_gb: bool) -> float:
    return videos.popularity.total_gb or 0.0 if in_gb else videos.popularity.videos


def _usual_sizes(videos: Videos, in_gb: bool) -> list[float]:
    sizes = round_sizes(videos, in_gb, _ROUND_NUMBERS)
    return sizes[-_MOST_USUAL_SIZES:] or [min(max(_room(videos, in_gb), 1e-6), 1e9)]


def _lru(
    history: History, refills: Refills, caches: Floats, sizes: Floats | None, in_gb: bool
) -> tuple[Floats | None, Floats | None]:
    """By requests and by bytes."""
    if history.views is not None:
        return None, None
    from app.sim.lru import lru_hits

    requests, warming = history.videos[: refills.bounds[-1]], int(refills.bounds[refills.warming])
    weights = [None] if sizes is None else [None, sizes]
    shares = lru_hits(requests, warming, caches, sizes if in_gb else None, weights)
    return shares[0], None if sizes is None else shares[1]


def _require_affordable(
    history: History, videos: Videos, days: int, caches: list[float], rooms: Floats | None
) -> None:
    """Each cache that is too small for some video may need a replay of its own."""
    seconds = refill_seconds(history, videos.popularity.videos, days)
    if history.views is None and rooms is not None:
        replays = np.unique(np.sort(rooms).searchsorted(caches, "right")).size
        seconds += 1.5e-7 * history.videos.size * replays
    advice = "Try fewer caches that are smaller than the largest video, or a longer `refresh_days`."
    workload.require_affordable(seconds, "/catalogue", advice)


def _about_caches(videos: Videos, caches: list[float], in_gb: bool) -> list[Notice]:
    """Those of pricing about the smallest and the largest; a cache in GB needs sizes here too."""
    found: dict[str, Notice] = {}
    for size in min(caches), max(caches):
        field = {"size_gb" if in_gb else "size": size}
        cache = Cache.model_validate(field | {"placement": "popularity"})
        found |= {its.code: its for its in notices.about_caching(caching_of(videos, cache), videos)}
    if oversize := found.get(Warn.cache_exceeds_catalogue):
        more = " That row's turnover counts the empty space too."
        found[oversize.code] = Notice(oversize.code, oversize.message + more)
    return list(found.values())


BACKTEST = Question(BacktestRequest, Backtest, backtest, lambda _: math.inf, backtest_table)
