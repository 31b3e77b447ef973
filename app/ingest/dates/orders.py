"""Whether 03/04/25 has the day, the month or the year first, as its whole column shows."""

from collections.abc import Mapping
from datetime import date
from typing import Literal, NamedTuple, get_args

import numpy as np

from app.codes import Fault
from app.errors import InvalidInputError
from app.ingest.dates.spellings import CLOCK_MARK, QUARTER, Spelled
from app.ingest.notes import choice, quoted, refusal

DateOrder = Literal["day_first", "month_first", "year_first"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)

_YEAR_LAST = DATE_ORDERS[:2]
_EPOCH = date(1970, 1, 1).toordinal()
_DAYS_AHEAD = 366
_TYPOS = 0.01
# Of the steps in its span, a report of weekdays lists 5 in 7.
_REGULAR_STEPS = 0.6
_SHORT_GAPS = 0.1
_MANY_DATES = 12
_SHORTER = 4
_LONG_AGO_DAYS = 3653


class OpenDate(NamedTuple):
    spelling: Spelled
    rows: int


def latest_day() -> int:
    """In days since 1970. No view lies in the future, but clocks err and periods end later."""
    return date.today().toordinal() - _EPOCH + _DAYS_AHEAD


def day_number(found: Spelled, order: DateOrder) -> int | None:
    """Days since 1970; None if there is no such day."""
    year, month, day = found[:3]
    if found.is_open and order != "month_first":
        month, day = day, month
    if order == "year_first" and found.may_turn:
        year, day = day, year
    elif order == "year_first" and found.is_open:
        return None
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return None


def settle_order(
    dates: Mapping[str, OpenDate], given: DateOrder | None
) -> tuple[DateOrder, InvalidInputError | None]:
    """The likeliest order of these dates, by their text, and any reason not to rely on it."""
    days = {
        order: {text: day_number(found.spelling, order) for text, found in dates.items()}
        for order in DATE_ORDERS
    }
    latest = latest_day()
    past = {o: {t: day for t, day in days[o].items() if day and day <= latest} for o in days}
    rows = {order: sum(dates[text].rows for text in past[order]) for order in DATE_ORDERS}
    fitting = [order for order in DATE_ORDERS if rows[order] >= (1 - _TYPOS) * max(rows.values())]
    may_turn = "year_first" in fitting and rows["year_first"] > 0
    if given == "year_first":
        unread = [text for text in dates if text not in past[given]]
        return given, None if may_turn or not unread else _contradiction(given, unread[0])
    if given or not may_turn:
        return _day_or_month(dates, days, given)
    turned = sorted(set(past["year_first"].values()))
    rivals = {order: sorted(set(past[order].values())) for order in fitting[:-1]}
    if all(turned == rival or _is_plainer(turned, rival) for rival in rivals.values()):
        return "year_first", None
    if any(_is_plainer(rival, turned) or _is_usual(rival, turned) for rival in rivals.values()):
        return _day_or_month(dates, days, None)
    if past["day_first"] == past["month_first"]:
        fitting.remove("month_first")
    message = f"Dates such as {_shown(next(iter(dates)))} could have the year first or last."
    return fitting[0], choice(Fault.ambiguous_dates, message, {"date_order": fitting})


def _day_or_month(
    dates: Mapping[str, OpenDate],
    days: Mapping[DateOrder, Mapping[str, int | None]],
    given: DateOrder | None,
) -> tuple[DateOrder, InvalidInputError | None]:
    shows = {
        order: [text for text in dates if days[other][text] is None and days[order][text]]
        for order, other in (_YEAR_LAST, _YEAR_LAST[::-1])
    }
    votes = {order: sum(dates[text].rows for text in shows[order]) for order in _YEAR_LAST}
    best, other = sorted(_YEAR_LAST, key=lambda order: (-votes[order], order != given))
    if votes[other] > _TYPOS * votes[best]:
        first, second = (_shown(shows[order][0]) for order in _YEAR_LAST)
        message = f"{first} has the day first, but {second} the month. Write all dates one way."
        return best, refusal(Fault.unreadable_dates, message, "date")
    if given and given != best:
        return best, _contradiction(given, shows[best][0])
    doubtful = [text for text in dates if days[best][text] != days[other][text]]
    if given or votes[best] or not doubtful:
        return best, None
    message = f"Dates such as {_shown(doubtful[0])} could have the day or the month first."
    return best, choice(Fault.ambiguous_dates, message, {"date_order": _YEAR_LAST})


def _is_plainer(days: list[int], rival: list[int]) -> bool:
    """Whether these rising days are regular, or else close together, and the rival's are not.

    A few dates may be so by chance, which is not believed if it puts them before all the rival's.
    """
    if _is_regular(rival) or (days[-1] < rival[0] and len(days) < _MANY_DATES):
        return False
    return _is_regular(days) or _SHORTER * (days[-1] - days[0]) < rival[-1] - rival[0]


def _is_regular(days: list[int]) -> bool:
    """Days in a row that are misread lie a year apart, so that is no period."""
    if len(days) < 3:
        return False
    gaps = np.sort(np.diff(days))
    usual = gaps[(len(gaps) - 1) // 2]
    is_even = np.mean(2 * gaps < usual) <= _SHORT_GAPS
    return bool(is_even and usual < 1.1 * QUARTER and usual >= _REGULAR_STEPS * gaps.mean())


def _is_usual(days: list[int], turned: list[int]) -> bool:
    """A single date shows no pattern. It has its year last, unless that makes it much older."""
    return len(days) == 1 and days[0] > turned[0] - _LONG_AGO_DAYS


def _contradiction(given: DateOrder, text: str) -> InvalidInputError:
    message = f"`date_order` is `{given}`, but {_shown(text)} cannot be read so."
    return refusal(Fault.unreadable_dates, message, "date_order")


def _shown(text: str) -> str:
    return quoted(text.partition(CLOCK_MARK)[0].strip())
