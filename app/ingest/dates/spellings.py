"""One date in any spelling. A column has few distinct ones once the clock times are cut out."""

import re
from datetime import date
from typing import NamedTuple

from app.ingest.vocabulary import fold

WEEK, MONTH, QUARTER, YEAR = 7, 30, 90, 360
CLOCK_MARK = "@"
"""What stands where a time of day was cut out."""

_LONGEST = 100
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari styczeń stycznia январь января",
    "february februar février febrero febbraio fevereiro februari luty lutego февраль февраля",
    "march märz mrz mars marzo março maart mrt marts marzec marca март марта",
    "april avril abril aprile kwiecień kwietnia апрель апреля",
    "may mai mayo maggio maio mei maj maja май мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august août agosto augustus augusti sierpień sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesień września сентябрь сентября",
    "october oktober octobre octubre ottobre outubro październik października октябрь октября",
    "november novembre noviembre novembro listopad listopada ноябрь ноября",
    "december dezember décembre diciembre dicembre dezembro grudzień grudnia декабрь декабря",
)
_STARTS = {
    (name[:length], month)
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in fold(names).split()
    for length in range(3, len(name) + 1)
}
_MONTHS = {start: month for start, month in _STARTS if start != "jui"}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato "
    "domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_IDLE_WORDS = {name[:n] for name in fold(_WEEKDAYS).split() for n in range(2, len(name) + 1)}
_IDLE_WORDS |= {"st", "nd", "rd", "th", "er", "of", "de", "del", "at", "a", "um", "uhr", "r", "г"}
_IDLE_WORDS |= {"t", "z", CLOCK_MARK, "week", "ending", "starting", "beginning", "commencing"}
# Hours east of Greenwich. CST and IST each stand for several zones, so they shift nothing.
_ZONES = {
    **dict.fromkeys(("", "z", "ut", "utc", "gmt", "wet", "cst", "ist"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3},
    **{"msk": 3, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "brt": -3},
    **{"edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
    **{"akdt": -8, "akst": -9, "hst": -10, "awst": 8, "nzst": 12, "nzdt": 13, "sast": 2},
}
_OFFSET = r"(?:utc|gmt)? ?([-+])(1[0-4]|0?\d)(?::?([0-5]\d))?(?!\d)(?: [a-z]{3,4}\b)?"
_ZONE = re.compile(rf"{_OFFSET}|(?:{'|'.join(filter(None, _ZONES))})\b")
_REMARK = re.compile(r"\([^()]*\)|\[\w+/[\w/]+\]|星期.|[月火水木金土日]曜日")
_HALF_DAY = re.compile(
    rf"(?<![a-z])(?:([ap])\.? ?m\b\.?)|(午前|上午|{fold('오전')})|午後|下午|{fold('오후')}"
)
_EAST_ASIAN = re.compile("|".join(map(fold, "年月日号년월일")))
_RANGE = re.compile(r" (?:-|to|bis) | ?[–—~] ?|(?<=\d{4}-\d\d-\d\d)/")
_W, _Q = r"(?:w|wk|week|kw|cw|semaine|semana)", r"[qt]"
_YEAR = r"(?P<year>\d{4})"
_WEEKS = rf"{_YEAR}[-/, ]*{_W} ?(?P<n>\d\d?)(?:-(?P<day>[1-7]))?", rf"{_W} ?(?P<n>\d\d?)\W+{_YEAR}"
_QUARTERS = rf"{_YEAR}[-/ ]?{_Q}(?P<n>[1-4])", rf"{_Q}(?P<n>[1-4])[-/ ]?{_YEAR}"
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)?(?!\d)")
_NAME_BETWEEN = re.compile(r"\d\d[-/ ]?[^\W\d]{3}[-/ ]?\d\d(?!\d)")
_TOKEN = re.compile(r"[0-9]+|[^\W0-9]+|[^-/.,' \[\]:]")


class Spelled(NamedTuple):
    """If `is_open`, `month` and `day` are the first and the second number, in an unknown order.

    `year` may have two digits. If `may_turn`, it may be the day, and the first number the year.
    `period_days` tells a day from a week, a month and so on.
    """

    year: int
    month: int
    day: int
    period_days: int = 1
    is_open: bool = False
    offset_s: int = 0
    afternoon: bool | None = None
    may_turn: bool = False


def zone_offset_s(text: str) -> int | None:
    """Seconds ahead of UTC; 0 if the text is empty, and None if it is no zone."""
    text = text.lower().strip(" ]")
    if found := re.fullmatch(_OFFSET, text):
        return (int(found[2]) * 3600 + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)
    return _ZONES[text] * 3600 if text in _ZONES else None


def spelled(text: str, in_weeks: bool) -> Spelled | None:
    """A range gives its start. `in_weeks` makes 2025-03 the third week rather than March."""
    if len(text) > _LONGEST:
        return None
    text = _REMARK.sub(" ", fold(text)).strip()
    before, timed, after = text.partition(CLOCK_MARK)
    if not timed:
        ends = [_date(end, in_weeks) for end in _RANGE.split(text)]
        return ends[0] if len(ends) == 2 and all(ends) else _date(text, in_weeks)
    half = _HALF_DAY.search(text)
    before, after = _HALF_DAY.sub("", before), _HALF_DAY.sub("", after).strip()
    zone = _ZONE.match(after)
    found = _date(f"{before} {after[zone.end() if zone else 0 :]}", in_weeks)
    if found is None or found.period_days > 1:
        return None
    return found._replace(
        offset_s=(zone and zone_offset_s(zone[0])) or 0,
        afternoon=half and not (half[1] == "a" or half[2]),
    )


def _date(text: str, in_weeks: bool) -> Spelled | None:
    text = text.strip()
    for patterns, read in ((_WEEKS, _week), (_QUARTERS, _quarter)):
        for found in filter(None, (re.fullmatch(pattern, text) for pattern in patterns)):
            return read(**{name: int(n) for name, n in found.groupdict().items() if n})
    text, marks = _EAST_ASIAN.subn(" ", _COMPACT.sub(r"\1 \2 \3", text))
    tokens = _TOKEN.findall(text)
    numbers = [token for token in tokens if token.isascii() and token.isdecimal()]
    words = [token for token in tokens if token not in numbers]
    # "Mar" is also a Tuesday, which comes before the month.
    names = [word for word in words if word in _MONTHS][-1:]
    if not _IDLE_WORDS.issuperset(word for word in words if word not in names):
        return None
    if not all(len(number) < 3 or (len(number) == 4 and number >= "1") for number in numbers):
        return None
    if names:
        return _with_name(_MONTHS[names[0]], numbers, text)
    return _in_numbers(numbers, bool(marks), in_weeks)


def _with_name(month: int, numbers: list[str], text: str) -> Spelled | None:
    match numbers:
        case [year] if len(year) == 4 or re.fullmatch(r"\D+[-']\d\d", text):
            return Spelled(int(year), month, 1, MONTH)
        case [year, day] if len(year) == 4:
            return Spelled(int(year), month, int(day))
        case [day, year] if len(year) > 1:
            may_turn = bool(_NAME_BETWEEN.search(text))
            return Spelled(int(year), month, int(day), may_turn=may_turn)
    return None


def _in_numbers(numbers: list[str], year_first: bool, in_weeks: bool) -> Spelled | None:
    match numbers:
        case [year, month, day] if len(year) == 4 or year_first:
            return Spelled(int(year), int(month), int(day))
        case [first, second, year] if len(year) > 1:
            may_turn = len(first) == len(year) == 2
            return Spelled(int(year), int(first), int(second), is_open=True, may_turn=may_turn)
        case [year, part] if len(year) == 4:
            pass
        case [part, year] if len(year) == 4:
            pass
        case [year] if len(year) == 4:
            return Spelled(int(year), 1, 1, YEAR)
        case _:
            return None
    return _week(int(year), int(part)) if in_weeks else Spelled(int(year), int(part), 1, MONTH)


def _week(year: int, n: int, day: int | None = None) -> Spelled | None:
    try:
        found = date.fromisocalendar(year, n, day or 1)
    except ValueError:
        return None
    return Spelled(found.year, found.month, found.day, 1 if day else WEEK)


def _quarter(year: int, n: int) -> Spelled:
    return Spelled(year, 3 * n - 2, 1, QUARTER)
