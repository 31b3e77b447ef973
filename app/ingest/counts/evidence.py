"""What the first cells of a column show it to hold, whatever it is called."""

import re
from http import HTTPStatus
from itertools import pairwise

from app.ingest import vocabulary
from app.ingest.counts.subjects import VIDEOS
from app.ingest.tables.header import YEAR
from app.ingest.tables.numbers import read_number
from app.ingest.tables.table import FileTable, once_a_table
from app.ingest.vocabulary import Words

# A sample of fewer rows is the whole table.
WHOLE_SAMPLE = 400

_CONVINCING = 0.9
_MOST_COLUMNS = 100
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)? ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d)?"
_MONTH = (
    r"(?i:jan|ene|gen|f[eé][bv]|m[aä]r|a[pbv]r|ma[iyg]|ju[nli]|giu|lug|a[ugo][goû]|se[pt]|o[cktu]t"
    r"|nov|d[eéi][cz])[^\W\d]{0,7}\.?"
)
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ]\d\d(?:\d\d)?"
    rf"|(?:\d\d?\.? (?:de )?{_MONTH}(?: de)?|{_MONTH} \d\d?,?) \d{{4}}"
)
_YEAR = YEAR.pattern
COMPACT_DATE = rf"{_YEAR}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_PERIOD = (
    rf"{_YEAR}(?:[-/]\d\d|[- ]?[WQ]\d\d?|年\d\d?月(?:\d\d?日)?)|(?:\d\d?[/.]|Q\d ){_YEAR}"
    rf"|{_MONTH}[- ](?:{_YEAR}|\d\d?)"
)
_INSTANT = re.compile(rf"\[?(?:\w{{3}}, )?(?:{_DATE}),?[ T:]{_CLOCK}\]?")
_DAY_OR_HOUR = re.compile(
    rf"(?:[^\W\d]{{2,10}}\.?, )?(?:{_DATE})|{COMPACT_DATE}|{_PERIOD}|{_CLOCK}"
)
_TIME_OF_DAY = re.compile(_CLOCK)
_EPOCH = re.compile(r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?")
_TIME = Words("time timestamp ts datetime date epoch unix zeit zeitstempel horodatage")
_MEDIA_TYPE = r"(?:video|audio|image|text|application|binary)/[\w.+-]+(?: ?;.*)?"
_PLUMBING = re.compile(
    rf"(?!.*\.(?:mp4|ts|m4s|webm|mkv|m3u8|mpd|mov|jpg)$){_MEDIA_TYPE}"
    r"|\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?|[\da-fA-F]{0,4}(?::[\da-fA-F]{0,4}){3,7}|HTTP/[\d.]+"
    r"|GET|HEAD|POST|PUT|DELETE|OPTIONS|(?:TCP_)?(?:HIT|MISS)|Mozilla/.*|[-+]\d{4}\]|-"
)
_PATH = re.compile(r"[A-Z]{3,7} (?:https?://|/).*|(?:https?://|/)\S*")
# Also "TCP_HIT/200", "404 Not Found" and "2xx".
STATUS_CODE = r"^(?:[A-Z_]+/)?([1-5](?:\d\d|xx|XX))(?:\.0| [A-Za-z(-].*)?$"
# The protocol's own phrases, without case or spaces.
PHRASES = {re.sub(r"\W", "", code.phrase.lower()): str(code.value) for code in HTTPStatus}
_STATUS = re.compile(rf"{STATUS_CODE}|(?:[A-Z_]+/)?(?:0+|-)")
STATUS_WORDS = Words("status statuscode")
_RESPONSE = Words("response resp http sc code")
_ELSEWHERE = Words("upstream origin cache target backend")
_CODE = re.compile(r"(?=.*[\d_-]|.+[A-Z])[\w-]{6,}")
_USUAL_STATUS = re.compile(
    r"(?:[A-Z_]+/)?(?:20[046]|30[12478]|40[0-58]|41[06]|429|499|50[0234]|[2-5]xx|[2-5]XX)"
    r"(?:\.0| \D.*)?"
)
_SUCCESS = re.compile(r"(?:[A-Z_]+/)?2(?:0[06]|xx|XX)")
_OPAQUE = re.compile(r"(?=.*[A-Za-z])(?=.*(?:\d|[a-z][A-Z].*[A-Z]))[\w:.-]{2,}", re.ASCII)
_WHOLE = re.compile(r"(\d{1,18})(?:[.,]0+)?")
_FRACTION = re.compile(r"-?\d+[.,]\d*[1-9]\d*")
_METHOD = re.compile(r"GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|PURGE")


def _nearly_all(table: FileTable, column: int, pattern: re.Pattern[str]) -> bool:
    return _fit(table.filled(column), pattern)


def _fit(cells: list[str], pattern: re.Pattern[str], spare: int = 0) -> bool:
    """In a short table, so many `spare` cells may differ, as that of a total does."""
    needed = min(_CONVINCING * len(cells), max(len(cells) - spare, 3))
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) >= max(needed, 1)


def holds_moments(table: FileTable, column: int, precise: bool = False) -> bool:
    """Dates, times or seconds since 1970. `precise` ones tell both the day and the time."""
    if _nearly_all(table, column, _INSTANT):
        return True
    if _nearly_all(table, column, _EPOCH):
        return _TIME.within(table.names[column]) or rises(table.filled(column))
    return not precise and _nearly_all(table, column, _DAY_OR_HOUR)


def rises(cells: list[str]) -> bool:
    """Whether the cells are numbers that never fall, as times and row numbers are."""
    if len(set(cells)) < 3 or not all(re.fullmatch(r"\d+(\.\d+)?", cell) for cell in cells):
        return False
    return all(float(a) <= float(b) for a, b in pairwise(cells))


def numbers_rows(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that rise, mostly by one."""
    numbers = [int(found[1]) for found in map(_WHOLE.fullmatch, cells) if found]
    if len(numbers) < max(3, len(cells) - 2):
        return False
    steps = [b - a for a, b in pairwise(numbers)]
    return min(steps) > 0 and steps.count(1) > len(steps) / 2


def holds_fractions(table: FileTable, column: int) -> bool:
    cells = table.filled(column)
    return sum(bool(_FRACTION.fullmatch(cell)) for cell in cells) > len(cells) / 2


def holds_periods(table: FileTable, column: int) -> bool:
    """Dates or hours. Times such as "4:13" that are in no order are run times."""
    if _nearly_all(table, column, _TIME_OF_DAY):
        cells = [cell.zfill(8) for cell in table.filled(column)]
        return cells == sorted(cells) and not vocabulary.SELDOM_A_COUNT.within(table.names[column])
    return vocabulary.PERIOD.make_up(table.names[column]) or holds_moments(table, column)


def holds_plumbing(table: FileTable, column: int) -> bool:
    """What a log says of a request beside its subject: addresses, methods, media types."""
    return _nearly_all(table, column, _PLUMBING)


def holds_paths(table: FileTable, column: int) -> bool:
    cells = [cell for cell in table.filled(column) if cell != "-"]
    return sum(bool(_PATH.fullmatch(cell)) for cell in cells) > len(cells) / 2


def holds_codes(table: FileTable, column: int) -> bool:
    codes = [cell for cell in table.filled(column) if _CODE.fullmatch(cell)]
    return len(codes) > len(table.filled(column)) / 2 and len(set(map(len, codes))) <= 2


def holds_keys(table: FileTable, column: int) -> bool:
    """Whether the cells are no words or numbers, but such as "qA1bC2dE3fG" or "v17"."""
    cells = set(table.filled(column))
    keys = sum(bool(_OPAQUE.fullmatch(cell)) and not read_number(cell) for cell in cells)
    return keys > len(cells) / 2 and not holds_moments(table, column)


def holds_times_of_day(table: FileTable, column: int) -> bool:
    return holds_moments(table, column, precise=True) or _nearly_all(table, column, _TIME_OF_DAY)


@once_a_table
def status_column(table: FileTable) -> int | None:
    """The column of HTTP status codes, as the client got them."""
    found = [
        column
        for column, name in enumerate(table.names)
        if (STATUS_WORDS.within(name) or (_RESPONSE.make_up(name) and name.lower() != "code"))
        and _fit(cells := table.filled(column), _STATUS, spare=1)
        and any(map(_USUAL_STATUS.fullmatch, cells))
    ]
    found = found or [c for c in table.filled_columns[:_MOST_COLUMNS] if _holds_statuses(table, c)]
    return min(found, key=lambda column: _ELSEWHERE.within(table.names[column]), default=None)


def is_log(table: FileTable) -> bool:
    """Whether each row is one request: it has a time and a status, and no count."""
    if table.grid.format == "log":
        return True
    if (status := status_column(table)) is None:
        return False
    named = [c for c in table.filled_columns if c != status and VIDEOS.names_count(table.names[c])]
    timed = any(holds_times_of_day(table, column) for column in table.filled_columns)
    return timed and not any(table.is_numeric(column) for column in named)


def _holds_statuses(table: FileTable, column: int) -> bool:
    """A few round counts, such as 200, 400 and 500, could pass for them; 206 or 404 hardly."""
    name, written = table.names[column], table.filled(column)
    cells = [PHRASES.get(c[:50].lower().replace(" ", "").replace("_", ""), c) for c in written]
    successes = sum(map(bool, map(_SUCCESS.match, cells)))
    if not (successes and _fit(cells, _USUAL_STATUS)):
        return False
    columns = table.filled_columns[:_MOST_COLUMNS]
    paths = any(holds_paths(table, c) for c in columns)
    if cells != written:
        return paths
    if vocabulary.BYTES.within(name) or vocabulary.SELDOM_A_COUNT.within(name):
        return False
    odd = any(not cell.endswith("00") for cell in cells)
    if odd and successes > 1 and len(cells) > 4:
        return True
    if VIDEOS.names_count(name) or vocabulary.SHARES.within(name):
        return False
    # A few such numbers are statuses only beside what a log has: times, paths or a name twice.
    if successes > 1 and name and any(holds_moments(table, c, precise=True) for c in columns):
        return True
    text = [c for c in columns if not table.is_numeric(c) and is_varied(table.filled(c))]
    if odd and text and not determines(table, text[0], column):
        return True
    tests = holds_paths, holds_plumbing, holds_moments
    titled = any(not any(test(table, c) for test in tests) for c in text)
    return paths and (name.lower() in ("", "code") or (successes > 1 and not titled))


def method_column(table: FileTable) -> int | None:
    return next((c for c in table.filled_columns if _nearly_all(table, c, _METHOD)), None)


def is_varied(cells: list[str]) -> bool:
    return len(set(cells)) > len(cells) / 2


def determines(table: FileTable, first: int, second: int) -> bool:
    """Whether rows that agree in the first column agree in the second."""
    pairs = set(zip(table.sample_of(first), table.sample_of(second), strict=True))
    return len(pairs) == len({cell for cell, _ in pairs})
