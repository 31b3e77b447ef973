"""Which column tells when the videos were watched, rather than released or how long for."""

import re
from itertools import islice, product
from typing import NamedTuple

import numpy as np
import polars as pl

from app.ingest import vocabulary
from app.ingest.counts.evidence import holds_moments
from app.ingest.dates.moments import DAY, UNKNOWN, Moments, read_moments
from app.ingest.dates.orders import DATE_ORDERS
from app.ingest.dates.spellings import QUARTER, WEEK, YEAR
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words, words

_WEEKS = "week weeks wk kw woche kalenderwoche semaine semana settimana tydzień неделя 周 週 주"
_MONTHS = (
    "month months monat mois mes mese miesiąc maand месяц 月 月份 年月 월 quarter quartal "
    "trimestre yearmonth"
)
_DAYS = (
    "date dates day dt datum tag jour fecha día data giorno dzień dag dato päivä tarih дата день "
    "日期 日付 日 年月日 날짜 일자 period zeitraum période periodo okres datetime timestamp "
    "zeitstempel horodatage 日時 일시"
)
_CLOCKS = "time zeit uhrzeit heure hora ora czas godzina tijd tid время 时间 時間 時刻 시간"
_WEEK, _MONTH, _CLOCK = Words(f"{_WEEKS} yearweek"), Words(_MONTHS), Words(_CLOCKS)
_CALENDAR = Words(f"{_WEEKS} yearweek {_MONTHS} {_DAYS}")
_TIME = Words(f"{_CLOCKS} ts epoch unix unixtime msec when at on zeitpunkt hour")
_VIEWED = (
    "view viewed viewing watch watched play played playback stream streamed request requested req "
    "hit event access accessed visionnage lecture visualización reproducción visione wiedergabe "
    "abruf 播放日期 观看日期 播放时间 观看时间 視聴日 視聴日時 再生日時"
)
_VIEW = Words(_VIEWED)
_VIEWING = Words(
    f"{_VIEWED} log logged session report reporting trending chart snapshot stat stats start "
    "started starting begin beginning commencing received edge server client local utc gmt iso ms "
    "us ns s sec seconds millis milliseconds micros nanos stamp of the de du la year key id "
    "calendar generated occurred yyyy mm dd yyyymmdd 统计日期"
)
_END = Words("end ended ending stop")
_CREATED = Words("created")
_BEGUN = Words("start started received created watched played viewed requested")
_NOT_VIEWING = Words(
    "release released publish published publication pub upload uploaded premiere launch launched "
    "added posted filmed recorded aired birth born signup registered joined expiry expires "
    "expiration modified updated available since last first duration elapsed latency taken "
    "veröffentlicht veröffentlichung erscheinung sortie estreno lanzamiento publicación lançamento "
    "publicação uscita pubblicazione premiera publikacji выхода публикации 发布 上映 上传 公開 "
    "配信開始 投稿 개봉 게시"
)
_TIME_OF_DAY = re.compile(
    r"(?i)(?:[01]?\d|2[0-3]):[0-5]\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|utc|gmt|[-+]\d\d:?\d\d)?\]?"
)
_OFFSET = re.compile(r"[-+]\d\d:?\d\d\]?")
_HALF_DAY = re.compile(r"(?i)[ap]m")
_HAS_TIME = re.compile(r":|\dT\d|^(?:\d{5}(?:[.,]\d+)?$|\d{9})")
_ENDS_IN_CLOCK = re.compile(r":\d\d(?:[.,]\d+)?$(?<![-+]\d\d:\d\d)")
_MOST_COLUMNS = 100
_AGREEING_ROWS = 0.95
_LONG_CELL = 9


class DateColumns(NamedTuple):
    """`rest` are the columns that complete a date: its time of day and its zone."""

    date: int
    rest: tuple[int, ...] = ()


class Recognised(NamedTuple):
    """`column` holds the times of viewing, unless none clearly does or the `clear` ones disagree.

    `likely` are all that can be read as dates.
    """

    column: int | None
    clear: list[int]
    likely: list[int]


def names_periods(name: str) -> bool:
    return _WEEK.within(name) or _MONTH.within(name)


def names_weeks(name: str) -> bool:
    return _WEEK.within(name)


def names_other_dates(name: str) -> bool:
    """Such as "Release Date", "film_date" and "Last viewed"."""
    of_video = vocabulary.VIDEO.within(name) and not _VIEWING.within(name)
    return of_video or _NOT_VIEWING.within(name)


def completed(table: FileTable, column: int, taken: set[int | None], events: bool) -> DateColumns:
    """Logs may give the time of day, and then the zone, in fields of their own."""
    if not events:
        return DateColumns(column)
    if column and _is_clock(table, column, taken) and holds_moments(table, column - 1):
        column -= 1
    parts = [column]
    if not table.mostly(column, _HAS_TIME.search):
        others = sorted(table.filled_columns[:_MOST_COLUMNS], key=lambda c: (abs(c - column), -c))
        is_log = table.grid.format == "log"
        near = [c for c in others if abs(c - column) == 1 or table.names[c] or is_log]
        clocks = [c for c in near if _is_clock(table, c, taken)]
        parts += [clock for clock in clocks if not _is_brief(table, clock, column)][:1]
    if table.mostly(parts[-1], _ENDS_IN_CLOCK.search):
        for pattern in (_HALF_DAY, _OFFSET):
            cells = table.filled(parts[-1] + 1)
            if cells and all(map(pattern.fullmatch, cells)):
                parts.append(parts[-1] + 1)
    return DateColumns(column, tuple(parts[1:]))


def spread_date(table: FileTable) -> DateColumns | None:
    """A server's own log may spell "03 Mar 2025 10:00:00 GMT" over several fields."""
    if table.grid.format != "log" or any(table.names):
        return None
    clocks = (c for c in table.filled_columns[:_MOST_COLUMNS] if _is_clock(table, c, set()))
    for clock, before, after in product(islice(clocks, 1), (3, 2), (2, 1, 0)):
        first, *rest = span = range(max(clock - before, 0), min(clock + after + 1, table.width))
        cells = pl.Series(map(" ".join, zip(*map(table.sample_of, span), strict=True)))
        dated = cells.str.contains(r"\b(?:19|20)\d\d\b").to_numpy()
        if np.mean(dated & (read_moments(cells).micros != UNKNOWN)) > 0.9:
            return DateColumns(first, tuple(rest))
    return None


def _is_clock(table: FileTable, column: int, taken: set[int | None]) -> bool:
    name = table.names[column]
    named = not name or (_is_clear(name, True) and not vocabulary.VIEWS.within(name))
    return named and column not in taken and table.mostly(column, _TIME_OF_DAY.fullmatch)


def _is_brief(table: FileTable, column: int, date: int) -> bool:
    """Day after day, nothing later than 3:59: such times tell how long a viewing lasted."""
    brief = all(re.match(r"0?[0-3]:[\d:]+$", cell) for cell in table.filled(column))
    return brief and len(set(table.filled(date))) > 2


def recognise(table: FileTable, taken: set[int | None], events: bool) -> Recognised:
    """A column that is named for dates but has none is taken last, so that its fault is told."""
    readings, unread = {}, []
    for column in table.filled_columns[:_MOST_COLUMNS]:
        name = table.names[column]
        if column in taken or names_other_dates(name) or (_CREATED.within(name) and not events):
            continue
        if _CALENDAR.within(name) or _TIME.within(name) or not name or holds_moments(table, column):
            cells = pl.Series(table.filled(column))
            moments = read_moments(cells, in_weeks=names_weeks(name))
            if np.mean(moments.micros != UNKNOWN) >= 0.5:
                if _holds_dates(name, cells, moments):
                    readings[column] = moments
            elif _is_clear(name, events) and (_CALENDAR.within(name) or _is_long(table, column)):
                unread.append(column)
    clear = [c for c, moments in readings.items() if _is_clearly(table, c, moments, events)]
    clear.sort(key=lambda c: (*_coarseness(table.names[c], readings[c]), -_claim(table.names[c])))
    likely = clear + [c for c in readings if c not in clear]
    # What was created may be an account or a video, so any other date speaks against it.
    for least in range(3):
        if best := [c for c in clear if _claim(table.names[c]) >= least]:
            others = best if _claim(table.names[best[0]]) else likely + unread
            if all(_agree(table, best[0], c, events) for c in others if c != best[0]):
                return Recognised(best[0], clear, likely)
    unread.sort(key=lambda column: not _is_long(table, column))
    is_contested = any(_claim(table.names[column]) for column in clear)
    return Recognised(unread[0] if unread and not is_contested else None, clear, likely)


def _claim(name: str) -> int:
    """Of dates that disagree, "watched_at" beats "timestamp", and that beats "created_at"."""
    return 2 if _VIEW.within(name) else int(not _CREATED.within(name))


def _is_long(table: FileTable, column: int) -> bool:
    """Too long for a time of day or a length of time."""
    return table.mostly(
        column,
        lambda cell: len(cell.partition(".")[0]) >= _LONG_CELL and not _TIME_OF_DAY.fullmatch(cell),
    )


def _holds_dates(name: str, cells: pl.Series, moments: Moments) -> bool:
    """Many numbers could be years, months or a spreadsheet's days. Only a header makes them so."""
    known = moments.micros != UNKNOWN
    if moments.period_days == YEAR:
        return False
    short = cells.filter(known).str.contains(r"^\d{5,6}(?:[.,]\d+)?$").all()
    return _CALENDAR.within(name) or not short


def _is_clear(name: str, events: bool) -> bool:
    kinds = _CALENDAR, _TIME, _VIEWING, _END, *([_CREATED] if events else [])
    known = all(any(kind.make_up(word) for kind in kinds) for word in words(name))
    # "Week 2" heads the counts of a wide table.
    numbered = re.search(r"\d", name.replace("8601", ""))
    timely = _CALENDAR.within(name) or _TIME.within(name) or _BEGUN.within(name)
    return known and timely and not numbered


def _is_clearly(table: FileTable, column: int, moments: Moments, events: bool) -> bool:
    """Without a header, a log's times are known by their form, or by being in order."""
    if name := table.names[column]:
        # A report's rows share their dates, but not their seconds of watch time.
        cells = table.filled(column)
        amounts = not events and table.is_numeric(column) and len(set(cells)) > 0.9 * len(cells)
        return _is_clear(name, events) and (_CALENDAR.within(name) or not amounts)
    if not events:
        return False
    if table.grid.format == "log" or any(":" in cell for cell in table.filled(column)):
        return True
    steps = np.diff(moments.micros)
    return bool(steps.any() and max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.9)


def _coarseness(name: str, moments: Moments) -> tuple[int, bool, bool, bool, bool]:
    whole_days = not (moments.micros % DAY).any()
    return (
        moments.period_days,
        _MONTH.within(name),
        _WEEK.within(name),
        whole_days,
        _END.within(name),
    )


def _agree(table: FileTable, first: int, second: int, events: bool) -> bool:
    """A day and its month, or the start and the end of a viewing, tell the same history."""
    days = max(_days_covered(table.names[column], events) for column in (first, second))
    for one, other in product(_possible(table, first), _possible(table, second)):
        known = (one.micros != UNKNOWN) & (other.micros != UNKNOWN)
        # Months are longer than their stated days, and zones add one more.
        most = 1.03 * max(days, one.period_days, other.period_days) + 1
        near = np.abs(one.micros - other.micros)[known] <= most * DAY
        if near.size and near.mean() >= _AGREEING_ROWS:
            return True
    return False


def _days_covered(name: str, events: bool) -> int:
    if _WEEK.within(name):
        return WEEK
    return QUARTER if _MONTH.within(name) or (_END.within(name) and not events) else 1


def _possible(table: FileTable, column: int) -> list[Moments]:
    """The first rows, in each way that they can be read."""
    cells, in_weeks = pl.Series(table.sample_of(column)), names_weeks(table.names[column])
    found = read_moments(cells, in_weeks=in_weeks)
    return [read_moments(cells, o, in_weeks) for o in DATE_ORDERS] if found.doubt else [found]
