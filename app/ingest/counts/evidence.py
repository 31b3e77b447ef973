"""What the first cells of a column show it to hold, whatever it is called."""

import re
from itertools import pairwise

from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words

# A sample of fewer rows is the whole table.
WHOLE_SAMPLE = 400

_CONVINCING = 0.9
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)? ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d)?"
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ]\d\d(?:\d\d)?"
_INSTANT = re.compile(rf"\[?(?:\w{{3}}, )?(?:{_DATE}),?[ T:]{_CLOCK}\]?")
_DAY_OR_HOUR = re.compile(rf"{_DATE}|{_CLOCK}")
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
_STATUS = re.compile(r"(?:[A-Z_]+/)?(?:[1-5]\d\d|0+|-)")
_STATUS_WORDS = Words("status statuscode")
_RESPONSE = Words("response resp http sc code")
_ELSEWHERE = Words("upstream origin cache target backend")
_CODE = re.compile(r"(?=.*[\d_-]|.+[A-Z])[\w-]{6,}")
_USUAL_STATUS = re.compile(r"20[046]|30[12478]|40[0-58]|41[06]|429|499|50[0234]")
_METHOD = re.compile(r"GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|PURGE")


def filled(table: Table, column: int) -> list[str]:
    return [cell for cell in table.sample_of(column) if cell]


def _nearly_all(table: Table, column: int, pattern: re.Pattern[str]) -> bool:
    cells = filled(table, column)
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) >= max(_CONVINCING * len(cells), 1)


def holds_moments(table: Table, column: int, precise: bool = False) -> bool:
    """Dates, times or seconds since 1970. `precise` ones tell both the day and the time."""
    if _nearly_all(table, column, _INSTANT):
        return True
    if _nearly_all(table, column, _EPOCH):
        return _TIME.within(table.names[column]) or rises(filled(table, column))
    return not precise and _nearly_all(table, column, _DAY_OR_HOUR)


def rises(cells: list[str]) -> bool:
    """Whether the cells are numbers that never fall, as times and row numbers are."""
    if len(set(cells)) < 3 or not all(re.fullmatch(r"\d+(\.\d+)?", cell) for cell in cells):
        return False
    return all(float(a) <= float(b) for a, b in pairwise(cells))


def holds_plumbing(table: Table, column: int) -> bool:
    """What a log says of a request beside its subject: addresses, methods, media types."""
    return _nearly_all(table, column, _PLUMBING)


def holds_paths(table: Table, column: int) -> bool:
    cells = [cell for cell in filled(table, column) if cell != "-"]
    return sum(bool(_PATH.fullmatch(cell)) for cell in cells) > len(cells) / 2


def holds_codes(table: Table, column: int) -> bool:
    codes = [cell for cell in filled(table, column) if _CODE.fullmatch(cell)]
    return len(codes) > len(filled(table, column)) / 2 and len(set(map(len, codes))) <= 2


def holds_times_of_day(table: Table, column: int) -> bool:
    return holds_moments(table, column, precise=True) or _nearly_all(table, column, _TIME_OF_DAY)


def status_column(table: Table) -> int | None:
    """The column of HTTP status codes, as the client got them."""
    found = [
        column
        for column, name in enumerate(table.names)
        if (_STATUS_WORDS.within(name) or (_RESPONSE.make_up(name) and name.lower() != "code"))
        and _nearly_all(table, column, _STATUS)
        and any(_USUAL_STATUS.fullmatch(cell[-3:]) for cell in filled(table, column))
    ]
    if not found and any(holds_paths(table, column) for column in table.filled_columns):
        found = [
            column
            for column, name in enumerate(table.names)
            if name.lower() in ("", "code")
            and _nearly_all(table, column, _USUAL_STATUS)
            and {"200", "206"} & set(filled(table, column))
        ]
    return min(found, key=lambda column: _ELSEWHERE.within(table.names[column]), default=None)


def method_column(table: Table) -> int | None:
    return next((c for c in table.filled_columns if _nearly_all(table, c, _METHOD)), None)


def is_varied(cells: list[str]) -> bool:
    return len(set(cells)) > len(cells) / 2


def determines(table: Table, first: int, second: int) -> bool:
    """Whether rows that agree in the first column agree in the second."""
    pairs = set(zip(table.sample_of(first), table.sample_of(second), strict=True))
    return len(pairs) == len({cell for cell, _ in pairs})
