"""Which columns hold each video's size and duration, and what is made of their gaps."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.counts.units import BYTES_IN, Written, read_durations, read_sizes
from app.ingest.notes import Note, counted, refusal, row_list
from app.ingest.tables.durations import SECONDS_IN
from app.ingest.tables.numbers import has_digit, have_digits
from app.ingest.tables.table import Columns, FileTable
from app.ingest.vocabulary import Words, words

_UNUSED = "none"
_TOLERATED_FAULTS = 0.2
_CODES = {
    "size": (Warn.size_unused, Warn.missing_sizes, Fault.unreadable_sizes),
    "duration": (Warn.duration_unused, Warn.missing_durations, Fault.unreadable_durations),
}
_SIZE = Words(
    "size filesize größe grösse dateigröße taille poids tamaño tamanho dimensione rozmiar grootte "
    "размер 大小 サイズ 용량"
)
_DURATION = Words(
    "duration runtime length dauer laufzeit länge spieldauer videolänge durée duración duração "
    "durata trwania duur speelduur длительность продолжительность 时长 時長 片长 長さ 길이"
)
_FILLERS = Words(
    "in of en de du the file fichier datei archivo object obj media clip czas hh mm ss iso "
    "details 文件 ファイル"
)
_SENT = Words("sc sent send out response resp body edge http request req transferred to client")
_WATCHING = re.compile("播放|观看")
_RECEIVED = Words("cs received recv header headers upstream origin")


@dataclass(frozen=True, slots=True)
class MeasureOptions:
    size: str | None = None
    duration: str | None = None
    size_unit: str | None = None
    duration_unit: str | None = None


class Measure:
    """The size or the duration. A column that the caller did not name never fails an upload."""

    def __init__(
        self,
        option: str,
        table: FileTable,
        options: MeasureOptions,
        taken: set[int | None],
        events: bool,
    ) -> None:
        self.option, self._table, self._events = option, table, events
        self._unused, self._missing, self._unreadable = _CODES[option]
        self._unit: str | None = getattr(options, f"{option}_unit")
        self.column: int | None = None
        self.suggestions: list[str] = []
        self.notes: list[Note] = []
        reference = getattr(options, option)
        self.insisted = reference is not None or self._unit is not None
        if reference is None:
            self._recognise([column for column in table.filled_columns if column not in taken])
        elif reference.lower() != _UNUSED:
            self.column = table.column(reference, option)
        if self._unit is not None and self.column is None:
            message = f"`{option}_unit` needs a column of {option}s. Set `{option}`."
            raise refusal(Fault.invalid_input, message, option)

    def _recognise(self, columns: list[int]) -> None:
        table = self._table
        rank = _size_rank if self.option == "size" else _duration_rank
        ranks = {column: rank(table.names[column], self._events) for column in columns}
        ranks = {c: r for c, r in ranks.items() if r and any(map(has_digit, table.filled(c)))}
        self.suggestions = table.labels_of(sorted(ranks, key=ranks.__getitem__, reverse=True))
        best = [column for column, r in ranks.items() if r > 1 and r == max(ranks.values())]
        if len(best) == 1:
            self.column, self.suggestions = best[0], []
        elif best:
            self._give_up(f"They could be in {table.cited(*best)}. Set `{self.option}`.")

    def _give_up(self, cause: str) -> None:
        self.notes = [Note(self._unused, f"Read no {self.option}s. {cause}")]

    def read(self, found: Columns) -> Floats | None:
        """Gigabytes or seconds for each row; NaN where the cell is blank, zero or unreadable."""
        if self.column is None:
            return None
        written = Written.of(self._table, found, self.column)
        try:
            if self.option == "size":
                values = read_sizes(written, self._unit, self._events, self.notes)
            else:
                values = read_durations(written, self._unit, self.notes)
            self._check(written, values)
        except InvalidInputError as error:
            if self.insisted:
                raise
            self._give_up(error.detail)
            self.suggestions, self.column = [self._table.labels[self.column]], None
            return None
        return np.where(values > 0, values, np.nan)

    def _check(self, written: Written, values: Floats) -> None:
        faulty = np.flatnonzero(~((values >= 0) & (values < 1e12)))
        values[faulty] = np.nan
        faulty = faulty[have_digits(written.cells.gather(faulty))]
        if len(faulty) > _TOLERATED_FAULTS * (len(faulty) + np.count_nonzero(values >= 0)):
            rows = row_list(written.rows[faulty])
            message = f"{written.example(faulty[0])} is not a {self.option}. Mend {rows}."
            raise refusal(self._unreadable, message, self.option)
        if not (values > 0).any():
            message = f"The column {written.cited} holds no {self.option} above zero."
            raise refusal(self._unreadable, message, self.option)

    def completed(self, videos: pl.DataFrame) -> Floats | None:
        """A value for each video, with the median in the gaps."""
        if self.option not in videos.columns:
            return None
        values = videos[self.option].to_numpy(writable=True)
        gaps = np.isnan(values)
        if gaps.all():
            self._give_up("No video that was kept has one.")
            self.column = None
            return None
        if gaps.any():
            values[gaps] = median = np.median(values[~gaps])
            unit = "GB" if self.option == "size" else "seconds"
            message = (
                f"Gave the median, {median:,.6g} {unit}, to "
                f"{counted(gaps.sum(), 'video')} whose {self.option} is blank, zero or unreadable: "
                f"{row_list(videos['row'].to_numpy()[gaps])}."
            )
            self.notes.append(Note(self._missing, message))
        return values


def _only(name: str, *allowed: Callable[[str], bool]) -> bool:
    tests = (*allowed, _FILLERS.make_up, vocabulary.VIDEO.make_up)
    return all(any(test(word) for test in tests) for word in words(name))


def _size_rank(name: str, events: bool) -> int:
    """Above 1 if the name is clear, 1 if it is worth suggesting.

    Bytes sent are a size in a log of single requests, but traffic in a report that adds them up.
    """
    sized, found = _SIZE.within(name), set(words(name))
    length = "content" in found and bool(found & {"length", "len"})
    if (length and _only(name, _SENT.make_up, {"length", "len"}.__contains__)) or (
        sized and _only(name, _SIZE.within, BYTES_IN.__contains__)
    ):
        return 4
    if not (sized or vocabulary.BYTES.within(name) or found & {"mb", "gb"}):
        return 0
    asked = {"in", "request", "req"} & found and "response" not in found
    if not events or asked or _RECEIVED.within(name):
        return 1
    if _only(name, _SIZE.make_up, _SENT.make_up, BYTES_IN.__contains__):
        return 3 if "body" in found else 2
    return 1


def _duration_rank(name: str, events: bool) -> int:
    """In a log, a bare "duration" is that of the request or the viewing, not of the video."""
    found = words(name)
    running = bool({"run", "running"} & set(found)) and "time" in found
    if not (running or _DURATION.within(name)) or _size_rank(name, events) > 1:
        return 0
    if vocabulary.VIEWS.within(name) or vocabulary.AVERAGE.within(name) or _WATCHING.search(name):
        return 0
    parts = {"run", "running", "time"} if running else set()
    # Days measure a rental or a licence.
    if any(len(word) > 1 and SECONDS_IN.get(word, 0) > 3600 for word in found):
        return 0
    if not _only(name, _DURATION.within, SECONDS_IN.__contains__, parts.__contains__):
        return 1
    return 1 if events and not (vocabulary.VIDEO.within(name) or "runtime" in found) else 2
