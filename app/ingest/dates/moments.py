"""A column of dates or times to microseconds since 1970, in UTC.

Unix times and the forms that servers write are read by Polars alone. Of any other form, Polars
reads the time of day and `spellings` each distinct date.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Fault
from app.errors import InvalidInputError
from app.ingest.dates.orders import DateOrder, OpenDate, day_number, settle_order
from app.ingest.dates.spellings import CLOCK_MARK, MONTH, Spelled, spelled, zone_offset_s
from app.ingest.notes import refusal

Integers = NDArray[np.int64]

SECOND = 10**6
HOUR = 3600 * SECOND
DAY = 24 * HOUR
UNKNOWN = 0
"""No view took place at this moment, which is the usual placeholder itself."""

# From 1971 to 2098. Outside lie the placeholders, such as 1900, 1970 in any zone, 2099 and 9999.
_EARLIEST, _LATEST = 365 * DAY, 47_117 * DAY
# From 1990 to 2065, since smaller and larger numbers are likelier to be something else.
_UNIX_S = 631_152_000, 3_000_000_000
_SERIALS, _SERIAL_OF_1970 = (32_874, 60_000), 25_569
# How a cell starts, and the format of that part.
_SERVER_FORMS = (
    (re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"), "%Y-%m-%dT%H:%M:%S"),
    (re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"), "%Y-%m-%d %H:%M:%S"),
    (re.compile(r"\[\d\d/\w{3}/\d{4}:\d\d:\d\d:\d\d"), "[%d/%b/%Y:%H:%M:%S"),
    (re.compile(r"\d\d/\w{3}/\d{4}:\d\d:\d\d:\d\d"), "%d/%b/%Y:%H:%M:%S"),
)
_DAY = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_COMPACT_TIME = rf"^{_DAY}[-T_ ]?(?:[01]\d|2[0-3])(?:[0-5]\d){{0,2}}(?:\D|$)"
# Other ways to write a time of day: a sign of each, and how it is mended.
_OTHER_CLOCKS = (
    (_COMPACT_TIME, r"^(\d{8})[-T_ ]?(\d\d)(\d\d)(\d\d)(\D|$)", "$1 $2:$3:$4$5"),
    (_COMPACT_TIME, r"^(\d{8})[-T_ ]?(\d\d)(\d\d)(\D|$)", "$1 $2:$3$4"),
    (_COMPACT_TIME, r"^(\d{8})[-T_ ]?(\d\d)([^\d:]|$)", "$1 $2:00$3"),
    (r"\d[時时시]", r"(\d)[時时시] ?(\d\d)[分분](?: ?(\d\d)[秒초])?", "$1:$2:0$3"),
    (r" \d\d?h\d\d$", r"h(\d\d)$", ":$1"),
    (r"\d{4}.* \d\d?\.\d\d(?:\.\d\d)?$", r" (\d\d?)\.(\d\d)(?:\.(\d\d))?$", " $1:$2:0$3"),
    (r"(?i) \d\d? ?[ap]m\b", r"(?i)( \d\d?) ?([ap]m)\b", "$1:00 $2"),
    (r"^\d{4}-\d\d-\d\d[T ]\d\dZ?$", r"^(.{10}[T ]\d\d)(Z?)$", "$1:00$2"),
    # XML gives a day its zone, which is no time of day.
    (r"^\d{4}-\d\d-\d\d\+\d\d:\d\d$", r"^(.{10})\+\d\d:\d\d$", "$1"),
)
_CLOCK = r"(?:(?-u:\b)|[Tt_])[0-9]{1,2}:[0-5][0-9](?::[0-9]{1,3}(?:[.,][0-9]+)?)?"
_JUDGED_CELLS = 9
_MOST_SPELLINGS = 100_000
_MOST_ZONES = 200
_MOST_SHORT_MONTHS = 60


class Moments(NamedTuple):
    """`micros` is `UNKNOWN` for a cell that is blank, unreadable or a placeholder.

    `period_days` is above 1 if the cells name weeks, months and so on. `has_order` if some are
    like 03/04/2025. With a `doubt`, the reading is only the likeliest.
    """

    micros: Integers
    period_days: int = 1
    has_order: bool = False
    doubt: InvalidInputError | None = None


def read_moments(
    cells: pl.Series, order: DateOrder | None = None, in_weeks: bool = False
) -> Moments:
    """`in_weeks` if the header says that the cells are weeks."""
    micros: Integers = np.full(len(cells), UNKNOWN)
    left, places = cells, np.arange(len(cells))
    for read in (_from_server, _from_numbers):
        if (times := read(left)) is not None:
            found = _plausible(times)
            if len(left) == len(cells):
                micros = found
            else:
                micros[places] = found
            unread = np.flatnonzero(found == UNKNOWN)
            left, places = left.gather(unread), places[unread]
    if left.is_empty():
        return Moments(micros)
    rest, is_open = _from_words(left, order, in_weeks)
    if rest.period_days > 1 and np.count_nonzero(rest.micros) < np.count_nonzero(micros):
        return Moments(micros)
    micros[places] = rest.micros
    return rest._replace(
        micros=micros, doubt=rest.doubt or _half_converted(micros, places[is_open])
    )


def day_text(day: int) -> str:
    """Days since 1970 as YYYY-MM-DD."""
    return str(np.datetime64(int(day), "D"))


def _plausible(micros: pl.Series) -> Integers:
    values = micros.fill_null(UNKNOWN).to_numpy()
    return np.where((values >= _EARLIEST) & (values < _LATEST), values, UNKNOWN)


def _some(cells: pl.Series) -> list[str]:
    """A few cells from all over the column, to choose the quickest way of reading it."""
    return cells.gather_every(len(cells) // _JUDGED_CELLS + 1).to_list()


def _from_server(cells: pl.Series) -> pl.Series | None:
    starts = ((start.match(cell), form) for cell in _some(cells) for start, form in _SERVER_FORMS)
    width, form = next(((found.end(), form) for found, form in starts if found), (0, ""))
    if not width:
        return None
    whole = cells.str.head(width).str.to_datetime(form, time_unit="us", strict=False, cache=False)
    micros, zones = whole.to_physical(), cells.str.slice(width)
    if zones.str.starts_with(".").any():
        tails, zones = zones, zones.str.strip_chars_start(".0123456789")
        digits = tails.str.head(tails.str.len_bytes() - zones.str.len_bytes())
        fractions = digits.cast(pl.Float64, strict=False).fill_null(0).clip(0, 1)
        micros += (fractions * SECOND).round().cast(pl.Int64)
    return micros - _each_distinct(zones, zone_offset_s) * SECOND


def _each_distinct(cells: pl.Series, read: Callable[[str], int | None]) -> pl.Series:
    if (cells == cells[0]).all():
        return pl.Series([read(cells[0])], dtype=pl.Int64)
    texts = cells.unique(maintain_order=True).head(_MOST_ZONES)
    values = pl.Series(list(map(read, texts)), dtype=pl.Int64)
    return cells.replace_strict(texts, values, default=None)


def _from_numbers(cells: pl.Series) -> pl.Series | None:
    """Unix times in any unit, and a spreadsheet's numbers of days."""
    some = [cell for cell in _some(cells) if re.fullmatch(r"\d{5}[\d.,]*(?:[eE]\+?\d+)?", cell)]
    # Fewer digits than these have lost the day.
    powers = any(re.fullmatch(r"\d\.\d{8,}[eE]\+?\d+", cell) for cell in _some(cells))
    compact = sum(bool(re.match(_COMPACT_TIME, cell)) for cell in some)
    if not (some or powers) or compact > len(some) / 2:
        return None
    text = cells.str.replace(",", ".", literal=True) if "," in "".join(some) else cells
    numbers = text.cast(pl.Float64, strict=False).fill_null(0).to_numpy()
    micros = np.zeros(len(numbers))
    for per_second in (1, 1e3, 1e6, 1e9):
        fits = (numbers >= _UNIX_S[0] * per_second) & (numbers < _UNIX_S[1] * per_second)
        np.multiply(numbers, SECOND / per_second, out=micros, where=fits)
        if fits.all():
            break
    else:
        serial = (numbers >= _SERIALS[0]) & (numbers < _SERIALS[1])
        micros[serial] = np.rint((numbers[serial] - _SERIAL_OF_1970) * (DAY / SECOND)) * SECOND
    return pl.Series(np.rint(micros).astype(np.int64))


def _from_words(
    cells: pl.Series, given: DateOrder | None, in_weeks: bool
) -> tuple[Moments, NDArray[np.bool_]]:
    """Also which cells are like 03/04/2025."""
    some = _some(cells)
    for sign, pattern, mended in _OTHER_CLOCKS:
        if any(re.search(sign, cell) for cell in some):
            cells = cells.str.replace(pattern, mended)
    clocks = None
    if cells.str.contains(":", literal=True).any():
        clocks = cells.str.extract(_CLOCK, 0)
        cells = cells.str.replace(_CLOCK, f" {CLOCK_MARK} ")
    frequent = cells.alias("text").value_counts().sort("count", "text", descending=[True, False])
    dates = {
        text: OpenDate(found, rows)
        for text, rows in frequent.head(_MOST_SPELLINGS).iter_rows()
        if (found := spelled(text, in_weeks))
    }
    open_dates = {t: d for t, d in dates.items() if d.spelling.is_open or d.spelling.may_turn}
    order, doubt = settle_order(open_dates, given)
    days = {text: day_number(found.spelling, order) for text, found in dates.items()}
    spellings = {text: dates[text].spelling for text, day in days.items() if _is_plausible(day)}
    periods = Counter[int]()
    for text, spelling in spellings.items():
        periods[spelling.period_days] += dates[text].rows
    # A month or a year among days is no date of the same kind.
    period = max(periods, key=periods.__getitem__, default=1)
    spellings = {text: s for text, s in spellings.items() if s.period_days == period}
    table = pl.DataFrame(
        [(text, days[text], s.offset_s, s.afternoon, s.is_open) for text, s in spellings.items()],
        {"text": str, "day": int, "offset_s": int, "afternoon": bool, "is_open": bool},
        orient="row",
    )
    rows = cells.to_frame("text").join(table, "text", "left", maintain_order="left")
    micros = rows["day"] * DAY - rows["offset_s"] * SECOND
    if clocks is not None:
        micros += _since_midnight(clocks, rows["afternoon"])
    doubt = doubt or _without_years(list(spellings.values()))
    moments = Moments(_plausible(micros), period, bool(open_dates), doubt)
    return moments, rows["is_open"].fill_null(False).to_numpy()


def _is_plausible(day: int | None) -> bool:
    return _EARLIEST <= (day or 0) * DAY < _LATEST


def _since_midnight(clocks: pl.Series, afternoon: pl.Series) -> pl.Series:
    parts = clocks.fill_null("0:0").str.strip_chars_start("Tt_").str.splitn(":", 3).struct
    hours, minutes = parts[0].cast(pl.Int64), parts[1].cast(pl.Int64)
    seconds = parts[2].str.replace(",", ".", literal=True).cast(pl.Float64).fill_null(0)
    hours = (
        (hours % 12 + 12 * afternoon.cast(pl.Int64)).zip_with(hours <= 12, hours).fill_null(hours)
    )
    micros = hours * HOUR + minutes * 60 * SECOND + (seconds * SECOND).round().cast(pl.Int64)
    return micros.set((micros > DAY + SECOND) | (seconds >= 61), None)


def _without_years(spellings: list[Spelled]) -> InvalidInputError | None:
    """Jan-25 and Feb-25 are months, but Jan-24, Jan-25 and Jan-26 are likelier days."""
    short = [found for found in spellings if found.period_days == MONTH and found.year < 100]
    years = {found.year for found in short}
    if len(years) < 3 or 3 * len(years) < min(len(short), _MOST_SHORT_MONTHS):
        return None
    message = "Dates such as Jan-25 may be days without a year. Write the years in full."
    return refusal(Fault.unreadable_dates, message, "date")


def _half_converted(micros: Integers, open_places: NDArray[np.intp]) -> InvalidInputError | None:
    """A spreadsheet that expects the other order turns the days up to the 12th into wrong dates,
    and leaves the later ones as text."""
    if not 0 < len(open_places) < np.count_nonzero(micros):
        return None
    is_open = np.zeros(len(micros), dtype=bool)
    is_open[open_places] = True
    dates = pl.Series(micros[micros != UNKNOWN]).cast(pl.Datetime("us"))
    is_open = is_open[micros != UNKNOWN]
    if ((dates.dt.day() > 12) != pl.Series(is_open)).any():
        return None
    if dates.filter(~is_open).dt.month().n_unique() < 2:
        return None
    message = (
        "Only the dates up to the 12th of a month are written year first, so a spreadsheet has "
        "probably exchanged their days and months. Upload the file that it was given."
    )
    return refusal(Fault.unreadable_dates, message, "date")
