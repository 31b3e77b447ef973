"""Whether 03/04/25 has the day, the month or the year first, as its whole column shows."""

from collections.abc import Mapping
from datetime import date
from typing import Literal, NamedTuple, get_args

from app.codes import Fault
from app.errors import InvalidInputError
from app.ingest.dates.spellings import CLOCK_MARK, Spelled
from app.ingest.notes import choice, quoted, refusal

DateOrder = Literal["day_first", "month_first"]
Order = DateOrder | Literal["year_first"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)

_EPOCH = date(1970, 1, 1).toordinal()
_TYPOS = 0.01


class OpenDate(NamedTuple):
    spelling: Spelled
    rows: int


def day_number(found: Spelled, order: Order) -> int | None:
    """Days since 1970; None if there is no such day."""
    year, month, day = found[:3]
    if found.is_open and order == "day_first":
        month, day = day, month
    elif found.is_open and order == "year_first":
        year, month, day = month, day, year
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return None


def settle_order(
    dates: Mapping[str, OpenDate], given: DateOrder | None
) -> tuple[Order, InvalidInputError | None]:
    """The likeliest order of these dates, by their text, and any reason not to rely on it."""
    days = {
        order: {text: day_number(found.spelling, order) for text, found in dates.items()}
        for order in DATE_ORDERS
    }
    if given is None and _has_year_first(dates, days):
        return "year_first", None
    shows = {
        order: [text for text in dates if days[other][text] is None and days[order][text]]
        for order, other in (DATE_ORDERS, DATE_ORDERS[::-1])
    }
    votes = {order: sum(dates[text].rows for text in shows[order]) for order in DATE_ORDERS}
    best, other = sorted(DATE_ORDERS, key=lambda order: (-votes[order], order != given))
    if votes[other] > _TYPOS * votes[best]:
        first, second = (_shown(shows[order][0]) for order in DATE_ORDERS)
        message = f"{first} has the day first, but {second} the month. Write all dates one way."
        return best, refusal(Fault.unreadable_dates, message, "date")
    if given not in (None, best):
        message = f"`date_order` is `{given}`, but {_shown(shows[best][0])} cannot be read so."
        return best, refusal(Fault.unreadable_dates, message, "date_order")
    doubtful = [text for text in dates if days[best][text] != days[other][text]]
    if given or votes[best] or not doubtful:
        return best, None
    message = f"Dates such as {_shown(doubtful[0])} could have the day or the month first."
    return best, choice(Fault.ambiguous_dates, message, {"date_order": DATE_ORDERS})


def _has_year_first(
    dates: Mapping[str, OpenDate], others: Mapping[DateOrder, Mapping[str, int | None]]
) -> bool:
    """25/01/06, 25/01/07 and 25/01/08 are three days in a row, not a day in each of three years."""
    spellings = [found.spelling for found in dates.values()]
    if len({found.year for found in spellings}) < 3:
        return False
    if not all(12 < found.month <= date.today().year % 100 for found in spellings):
        return False
    days = [day for found in spellings if (day := day_number(found, "year_first"))]
    rivals = [day for day in others["day_first"].values() if day]
    if len(days) < max(len(rivals), 1):
        return False
    return not rivals or max(days) - min(days) < max(rivals) - min(rivals)


def _shown(text: str) -> str:
    return quoted(text.partition(CLOCK_MARK)[0].strip())
