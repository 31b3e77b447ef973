"""The records in a JSON text, whatever wraps them, decoded one at a time."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, Any

from app import limits
from app.codes import Fault
from app.ingest.formats.json_batches import Record, cell_text
from app.ingest.notes import refusal

# What stands between values, with the comments and code fences that pasted text brings along.
FILLER = re.compile(r"(?:[\s,:\x1e]++|(?://|#|```).*+)*+")

_MAX_RECORD_CHARACTERS = 4 * 2**20
_DECODER = json.JSONDecoder(strict=False)
_OPENING = re.compile(r'\{\s*"[^"]{0,100}"')
_LINE_BREAK = re.compile(r"\}\r?\n\{")
_RUN_CHARACTERS = 2**17
_AFTER_A_MISS = 200
_RECORD_LISTS = {"features", "elements", "records", "results", "items", "rows", "data"}


class Scanner:
    """Walks the outer arrays and objects itself, so that only one record is ever decoded.

    `envelope` is the last object that wrapped records, with what it says of them.
    `unnamed` counts the rows that were arrays without names for their cells.
    """

    def __init__(self, stream: IO[str]) -> None:
        self.envelope: Record = {}
        self.unnamed = 0
        self._stream = stream
        self._window = ""
        self._at = 0
        self._singly = 0
        self._exhausted = False

    def records(self) -> Iterator[Record]:
        first, lines = True, False
        while opening := self._peek():
            if opening == "[":
                yield from self._array(None)
            elif opening != "{":
                raise json.JSONDecodeError("Expecting an object or an array", "", 0)
            elif not lines:
                yield from self._object(first)
                lines = not self.envelope
            else:
                yield from self._many()
            first = False

    def _object(self, first: bool) -> Iterator[Record]:
        self._at += 1
        members: Record = {}
        wraps_records = False
        while self._peek() != "}":
            key = str(self._value())
            holds_records = key.lower() in _RECORD_LISTS and self._peek() == "["
            if holds_records:
                wraps_records = True
                members[key] = []
                self.envelope = members
                yield from self._array(members.get("columns"))
            elif len(members) < limits.MAX_UPLOAD_COLUMNS:
                members[key] = self._value()
            else:
                raise ValueError
        self._at += 1
        if not wraps_records:
            within = self._within(members) if first and not self._peek() else None
            if within is not None:
                self.envelope = members
            yield from [members] if within is None else within

    def _within(self, members: Record) -> Iterable[Record] | None:
        """The records of a file's only object, or else its rows, as in a sheet's `values`."""
        found = _records_within(members)
        tables = [v for k, v in members.items() if k != "coordinates" and _is_table(v)]
        if found is None and len(tables) == 1:
            return (self._row(row, members.get("columns")) for row in tables[0])
        return found

    def _row(self, cells: list[Any], names: Any) -> Record:
        """A row that is an array takes its names from `names`, or else is numbered."""
        self.unnamed += not isinstance(names, list)
        keys = names if isinstance(names, list) else range(1, len(cells) + 1)
        return dict(zip(map(cell_text, keys), cells, strict=False))

    def _array(self, names: Any) -> Iterator[Record]:
        self._at += 1
        while self._peek() != "]":
            if self._peek() == "{":
                yield from self._many()
                continue
            value = self._value()
            if not isinstance(value, list):
                raise json.JSONDecodeError("Expecting an object", "", 0)
            yield self._row(value, names)
        self._at += 1

    def _many(self) -> list[Record]:
        """The records up to a later one that begins like this one, or else this one alone.

        The cut is a guess, but text that decodes as a list of objects was cut between two.
        """
        opening = _OPENING.match(self._window, self._at)
        if opening and self._singly <= 0:
            cut = self._window.rfind(opening[0], self._at, self._at + _RUN_CHARACTERS)
            run = self._window[self._at : cut].rstrip().removesuffix(",")
            with suppress(ValueError, RecursionError):
                records: list[Record] = json.loads("[" + _LINE_BREAK.sub("},\n{", run) + "]")
                if records and all(map(_is_record, records)):
                    self._at = cut
                    return records
            self._singly = _AFTER_A_MISS
        self._singly -= 1
        return [self._value()]

    def _peek(self) -> str:
        while True:
            if not self._exhausted and len(self._window) - self._at < _MAX_RECORD_CHARACTERS:
                more = self._stream.read(_MAX_RECORD_CHARACTERS)
                self._window, self._at = self._window[self._at :] + more, 0
                self._exhausted = not more
            filler = FILLER.match(self._window, self._at)
            if filler is None or filler.end() == self._at:
                return self._window[self._at : self._at + 1]
            self._at = filler.end()

    def _value(self) -> Any:
        self._peek()
        try:
            value, self._at = _DECODER.raw_decode(self._window, self._at)
        except json.JSONDecodeError as error:
            if error.pos - self._at < _MAX_RECORD_CHARACTERS / 2 or self._exhausted:
                raise
            message = "A value in the JSON is too large. Give the list of records alone, or CSV."
            raise refusal(Fault.row_too_long, message) from error
        return value


def _records_within(members: Record) -> Iterable[Record] | None:
    """The records of a file's only object: in its one list, in a wrapper, by key, or by column."""
    values = list(members.values())
    inner = [value for value in values if _is_record(value)]
    wrapped = [v for value in inner for key, v in value.items() if key.lower() in _RECORD_LISTS]
    for found in (values, wrapped):
        lists = [v for v in found if v and isinstance(v, list) and _is_record(v[0])]
        if len(lists) == 1:
            return filter(_is_record, lists[0])
    if len(inner) < max(len(values), 2):
        return None
    if all(map(str.isdecimal, inner[0])):
        return ({name: column.get(row) for name, column in members.items()} for row in inner[0])
    return ({"key": key} | record for key, record in members.items())


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 1 and all(isinstance(v, list) for v in value)


def _is_record(value: Any) -> bool:
    return isinstance(value, dict)
