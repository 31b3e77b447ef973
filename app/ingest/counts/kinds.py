"""Files that are sent to the wrong upload, or that count something other than its subject."""

import re
from typing import NamedTuple

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.counts.evidence import holds_paths, holds_periods, is_log, is_varied, status_column
from app.ingest.counts.identifiers import OF_THE_VIDEO
from app.ingest.counts.subjects import RETAILERS, VIDEOS, Subject
from app.ingest.notes import Note, looks_like, refusal
from app.ingest.tables.header import is_value
from app.ingest.tables.point_text import read_point
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import words

_SHAPE = re.compile(
    r"-?\d{1,3}\.\d{4,}[,; ] ?-?\d{1,3}\.\d{4,}$|(?:SRID=\d+;)?(?:MULTI)?POLYGON ?Z? ?\("
    r'|\{.*"(?:Multi)?Polygon"|\{"coordinates"|0[01]0[036]0{4}[02]0[\dA-Fa-f]{32}'
)
_DEGREES = re.compile(r"-?\d{1,3}[.,]\d{4,}")
_AXES = (vocabulary.LATITUDE, vocabulary.LONGITUDE), (vocabulary.NORTHING, vocabulary.EASTING)
_ANY_NAME = vocabulary.Words(
    "id name nom nombre nome nazwa naam navn namn nimi név название 名称 名稱 do de del du"
)
_MOST_COLUMNS = 100
_MANY_RETAILERS = 1000


class _Likeness(NamedTuple):
    kind: str
    sign: str
    plain: bool


def check_kind(table: FileTable, subject: Subject, named: bool) -> list[Note]:
    """Refuse what is plainly another upload's file, unless the caller has `named` columns."""
    columns = table.filled_columns[:_MOST_COLUMNS]
    other = _as_market if subject is VIDEOS else _as_report
    found = _as_places(table, columns, subject) or other(table, columns)
    if found is None:
        return []
    message = looks_like(found.kind, found.sign)
    if found.plain and not named:
        advice = f" If it does list {subject.noun}s, set `title` and `count` to their columns."
        raise refusal(Fault.wrong_kind, message + advice)
    return [Note(Warn.unlikely_kind, f"{message} Here its rows were read as {subject.noun}s.")]


def crowd_notes(table: FileTable, retailers: int) -> list[Note]:
    """No header speaks of a market, and there are more names than a market usually has."""
    known = RETAILERS.things, RETAILERS.counts
    if retailers < _MANY_RETAILERS or any(k.within(name) for k in known for name in table.names):
        return []
    message = (
        f"Read {retailers:,} retailers, a number more usual for videos. If the file is "
        "a viewing report, use `POST /catalogues` for it."
    )
    return [Note(Warn.unlikely_kind, message)]


def check_untitled(table: FileTable, columns: list[int], named: bool) -> list[Note]:
    """Without titles, the rows may be totals by day or by country, as `columns` can show."""
    columns = [c for c in columns[:_MOST_COLUMNS] if not OF_THE_VIDEO.within(table.names[c])]
    # "Nth day" leads its table, unlike "Likes per day".
    dated = [c for c in columns[:1] if vocabulary.PERIOD.within(table.names[c])]
    periods = dated + [column for column in columns if holds_periods(table, column)]
    periods = [column for column in periods if len(set(table.filled(column))) > 1]
    labels = periods or [c for c in columns if not table.is_numeric(c)]
    if not labels:
        return []
    label, cells = table.cited(labels[0]), table.filled(labels[0])
    advice = f"Export the views by video, or set `title` to {label} if that names the videos."
    if periods and not named and len(set(cells)) == len(cells):
        message = f"The file looks like totals for each date in {label}, with no titles."
        raise refusal(Fault.wrong_kind, f"{message} {advice}")
    message = (
        "No column holds titles, so each row was read as a video, though it may be a total for "
        f"its {label}. {advice}"
    )
    return [Note(Warn.missing_titles, message)]


def _as_places(table: FileTable, columns: list[int], subject: Subject) -> _Likeness | None:
    """Videos may say where they were filmed, and retailers where they are based."""
    names = [table.names[column] for column in columns]
    own = any(map(subject.counts.within, names)) and any(map(subject.names_title, names))
    if own and subject is VIDEOS:
        return None
    found = [c for c in columns if table.mostly(c, lambda x: _SHAPE.match(x) or read_point(x))][:1]
    for axes in _AXES:
        pair = [_axis(table, columns, axis) for axis in axes]
        found = found or ([pair[0][0], pair[1][0]] if all(pair) and pair[0] != pair[1] else [])
    plain = bool(found) and not own
    if not any(names):
        found = found or [c for c in columns if table.mostly(c, _DEGREES.fullmatch)][:2]
        found = found if plain or len(found) == 2 else []
    sign = f"positions in {table.cited(*found)}"
    return _Likeness("a site list or a demand map", sign, plain) if found else None


def _axis(table: FileTable, columns: list[int], axis: vocabulary.Words) -> list[int]:
    """Lengths and widths share names with coordinates, but are short whole numbers."""
    named = (column for column in columns if axis.within(table.names[column]))
    return [c for c in named if table.mostly(c, lambda cell: len(cell) > 4 and is_value(cell))]


def _videos(table: FileTable, columns: list[int]) -> list[int]:
    """The columns whose names say that they hold videos. "Name" could be anything's."""
    return [
        column
        for column in columns
        if (found := [w for w in words(table.names[column]) if not _ANY_NAME.make_up(w)])
        and all(vocabulary.VIDEO.make_up(w) or vocabulary.TITLE.within(w) for w in found)
    ]


def _as_report(table: FileTable, columns: list[int]) -> _Likeness | None:
    paths = [column for column in columns if holds_paths(table, column)]
    if is_log(table) or (paths and status_column(table) is not None):
        return _Likeness("a request log", "requests and their statuses", True)
    names = {column: table.names[column] for column in columns}
    shares = any(map(RETAILERS.counts.within, names.values()))
    views = [c for c, name in names.items() if VIDEOS.counts.within(name) and not shares]
    videos = _videos(table, columns)
    if not any(map(RETAILERS.things.within, names.values())):
        videos = videos or ([] if shares else paths)
        # "Title" alone may head the retailers of a list of shares.
        likely = views or [c for c in videos if not shares or vocabulary.VIDEO.within(names[c])]
    else:
        likely = videos and views
    sign = table.cited(*videos[:1], *views[:1])
    return _Likeness("a viewing report", sign, bool(videos and views)) if likely else None


def _as_market(table: FileTable, columns: list[int]) -> _Likeness | None:
    if _videos(table, columns) or is_log(table) or any(holds_paths(table, c) for c in columns):
        return None
    names = {column: table.names[column] for column in columns}
    text = [c for c in columns if not table.is_numeric(c) and is_varied(table.filled(c))]
    retailers = [column for column in text[:1] if RETAILERS.things.within(names[column])]
    views = any(map(VIDEOS.counts.within, names.values()))
    shares = [c for c, name in names.items() if RETAILERS.counts.within(name) and not views]
    sign = table.cited(*retailers, *shares[:1])
    return _Likeness("a retailer list", sign, bool(retailers and shares)) if sign else None
