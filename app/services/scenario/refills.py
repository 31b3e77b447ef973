"""A dated upload as a cache that is refilled from the past sees it."""

from typing import NamedTuple

import numpy as np

from app.codes import Fault, Warn
from app.core.history.refills import Forecast, Refills
from app.core.history.viewing import FEWEST_PERIODS, History
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario.caching import Catalogue
from app.schemas.scenario.scenario import Lineup
from app.services.array_cache import ArrayCache
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.stored_catalogues import CATALOGUES, load_catalogue, load_history
from app.wording import quoted

_AT_REFRESH = "/catalogue/refresh_days"
_MOST_EMPTY = 0.1


class Refilled(NamedTuple):
    forecast: Forecast
    warnings: list[Notice]


_forecasts = ArrayCache[Refilled](64 * 2**20, lambda its: its.forecast)


def refilled(ctx: Context, catalogue: Catalogue, videos: int) -> Refilled:
    """For a catalogue with `refresh_days`. Uploads never change, so the result is kept."""
    id, days, half_life = key = _key(catalogue)

    def work_out() -> Refilled:
        history = dated_history(ctx, id, _AT_REFRESH)
        check_periods(history, days)
        refills = Refills(history, videos, days, half_life)
        check_recurring(float((forecast := refills.forecast()).shares.sum()))
        return Refilled(forecast, about_gaps(refills))

    return _forecasts.get(key, work_out)


def _key(catalogue: Catalogue) -> tuple[str, int, float]:
    return str(catalogue.id), catalogue.refresh_days or 0, catalogue.value("half_life_days")


def dated_history(ctx: Context, id: str, pointer: str) -> History:
    if (history := load_history(ctx, id)) is not None:
        return history
    stored = datasets.get(ctx, CATALOGUES, id)
    causes = [its.message for its in stored.warnings if its.code == Warn.dates_unused]
    if causes:
        advice = f"{causes[0]} Then upload it again."
    elif likely := stored.suggestions.get("date"):
        advice = f"If {quoted(likely[0])} holds them, upload it again and name that as `date`."
    else:
        advice = "Upload a log or a report that has them, naming their column as `date` if need be."
    if pointer == _AT_REFRESH:
        advice += " Or take this catalogue's `refresh_days` away, to price it with hindsight."
    raise InvalidInputError(
        f"The catalogue {quoted(stored.name or id)} is undated, and refills from the past need "
        f"dates of viewing. {advice}",
        code=Fault.undated_catalogue,
        pointer=pointer,
    )


def check_recurring(cacheable_share: float) -> None:
    if not cacheable_share:
        raise InvalidInputError(
            "No video that was watched in the later half of this history had been watched in an "
            "earlier period, so a cache refilled from the past would serve nothing. Check that "
            "the dates are those of viewing, and that `title` names the videos.",
            code=Fault.nothing_recurs,
            pointer=_AT_REFRESH,
        )


def check_periods(history: History, refresh_days: int) -> None:
    step, longest = history.step_days, history.days // FEWEST_PERIODS
    if refresh_days < step <= longest:
        raise InvalidInputError(
            f"Each row of this report covers {step} days, so it cannot show a cache that is "
            f"refilled more often. Set `refresh_days` to {step} or more.",
            code=Fault.refresh_too_short,
            pointer=_AT_REFRESH,
        )
    if (days := max(refresh_days, step)) > longest:
        shorter = f", or set `refresh_days` to {longest:,} or less" if longest >= step else ""
        raise InvalidInputError(
            f"The history has too few periods: it covers {_days(history.days)}, and "
            f"{FEWEST_PERIODS} periods of {_days(days)} take {FEWEST_PERIODS * days:,}. Upload a "
            f"longer one{shorter}.",
            code=Fault.too_few_periods,
            pointer=_AT_REFRESH,
        )
    bounds = history.periods(refresh_days)
    if bounds[(bounds.size - 1) // 2] == bounds[-1]:
        raise InvalidInputError(
            f"The later half of the {bounds.size - 1:,} whole periods has no views, so there is "
            "nothing to judge a cache by. Look for stray dates in the file.",
            code=Fault.too_few_periods,
            pointer=_AT_REFRESH,
        )


def _days(count: int) -> str:
    return f"{count:,} day{'s' * (count != 1)}"


def has_hindsight(lineup: Lineup) -> bool:
    """Whether its caches are taken to know what will be watched."""
    return lineup.placement == "popularity" and not lineup.catalogue.refresh_days


def about_gaps(refills: Refills) -> list[Notice]:
    if (empty := np.count_nonzero(np.diff(refills.bounds) == 0)) <= _MOST_EMPTY * refills.periods:
        return []
    message = (
        f"{empty:,} of the history's {refills.periods:,} periods have no views. A cache learns "
        "nothing and writes nothing in them, so its hits and its turnover may both be too low. "
        "Upload an unbroken stretch, or raise `refresh_days`."
    )
    return [Notice(Warn.history_has_gaps, message)]


def refill_seconds(history: History, videos: int, refresh_days: int) -> float:
    """The rough cost of one ranking and one pass over it."""
    entries, periods = history.videos.size, history.days // refresh_days
    return 6e-7 * entries + 3e-7 * videos + periods * (1e-4 + 2e-10 * entries)


class RefillWork:
    """Checks scenarios' refills before any is worked out, and tells what they would take."""

    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._seen: set[tuple[str, int, float]] = set()

    def seconds(self, catalogue: Catalogue) -> float:
        """For a catalogue with `refresh_days`; 0 if the same refills were met before."""
        if (key := _key(catalogue)) in self._seen or key in _forecasts:
            return 0.0
        self._seen.add(key)
        history = dated_history(self._ctx, key[0], _AT_REFRESH)
        check_periods(history, key[1])
        return refill_seconds(history, load_catalogue(self._ctx, key[0]).views.size, key[1])
