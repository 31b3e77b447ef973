"""One pass over a table's rows, by columns. Only the rows that look odd are examined singly."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app import limits
from app.codes import Fault, Warn
from app.ingest.formats.blocks import Block
from app.ingest.formats.dialects import spoken
from app.ingest.formats.grid import Grid, check_length
from app.ingest.notes import Note, RowNumbers, counted, left_out, refusal, row_list
from app.ingest.tables.conditions import Condition
from app.ingest.tables.ending import Ending, around
from app.ingest.tables.header import Header, is_value
from app.ingest.vocabulary import TOTAL, visible

_TOLERATED_SHIFTS = 0.01


@dataclass(frozen=True, slots=True)
class Columns:
    """The trimmed text of some columns, with the number of the row that each cell came from."""

    rows: RowNumbers
    cells: dict[int, pl.Series]
    notes: list[Note]


class Sieve:
    """Keeps the rows of data, and accounts for the others.

    `ending` is None for formats that hold records, whose rows cannot be anything but data.
    """

    def __init__(
        self, grid: Grid, header: Header, ending: Ending | None, conditions: Mapping[int, Condition]
    ) -> None:
        self._grid, self._header, self._ending, self._conditions = grid, header, ending, conditions
        has_width = grid.separator and header.names and grid.format != "log"
        self._width = len(header.names) if has_width else limits.MAX_UPLOAD_BYTES
        self._names = _comparable(header.names) if header.row else None
        self._previous = header.row or 0
        self._shifted: list[int] = []
        self._overlong: list[int] = []
        self._repeated: list[int] = []
        self._totals: list[int] = []

    def read(
        self, columns: Sequence[int], optional: Sequence[int], passive: Sequence[int] = ()
    ) -> Columns:
        """A row with surplus fields keeps its place, but loses its `optional` cells.

        `passive` columns are optional ones that have no say in which rows are data.
        """
        judged = {*columns, *optional}
        wanted = sorted({*judged, *passive})
        parts = list(self._parts(wanted, judged, max([*columns, *self._conditions]) + 1))
        frame = pl.concat(parts) if parts else pl.DataFrame({"row": []})
        if self._ending and self._ending.first_row_beyond:
            frame = frame.filter(pl.col("row") < self._ending.first_row_beyond)
        notes = self._notes(frame.height)
        for condition in self._conditions.values():
            condition.check_matched()
        if frame.is_empty():
            if self._conditions:
                raise refusal(Fault.no_rows, "No row meets every condition of `where`.", "where")
            raise refusal(Fault.no_rows, "The table has no rows.")
        cells = {column: frame[str(column)] for column in wanted}
        return Columns(frame["row"].to_numpy(writable=True), cells, notes)

    def _parts(self, wanted: list[int], judged: set[int], needed: int) -> Iterator[pl.DataFrame]:
        label = next((i for i, name in enumerate(self._header.names) if name), 0)
        read = {*judged, *self._conditions, 0}
        if self._ending:
            read |= {label, *([] if read & set(self._ending.numeric) else self._ending.numeric[:1])}
        with closing(self._grid.blocks(sorted({*read, *wanted}), self._width)) as blocks:
            for block in filter(lambda block: len(block.numbers), blocks):
                cells = {column: text.str.strip_chars() for column, text in block.cells.items()}
                kept = self._rows_of_data(block, {c: cells[c] for c in sorted(read)}, label, needed)
                check_length(block.numbers[kept].max(initial=0))
                yield self._part(block, cells, kept, wanted, needed)
                if self._ending and (self._ending.first_row_beyond or np.inf) <= self._previous:
                    return

    def _part(
        self,
        block: Block,
        cells: dict[int, pl.Series],
        kept: NDArray[np.bool_],
        wanted: list[int],
        needed: int,
    ) -> pl.DataFrame:
        passed = kept.copy()
        for column, condition in self._conditions.items():
            passed[kept] &= condition.passes(cells[column].filter(kept))
        frame = pl.DataFrame({"row": block.numbers} | {str(c): cells[c] for c in wanted})
        if block.long.any():
            doubtful = pl.col("row").is_in(self._overlong[-len(block.numbers) :])
            frame = frame.with_columns(
                pl.when(doubtful).then(pl.lit("")).otherwise(str(column)).alias(str(column))
                for column in wanted
                if column >= needed
            )
        return frame if passed.all() else frame.filter(passed)

    def _rows_of_data(
        self, block: Block, cells: dict[int, pl.Series], label: int, needed: int
    ) -> NDArray[np.bool_]:
        numbers, ending = block.numbers, self._ending
        previous = np.concatenate([[self._previous], numbers[:-1]])
        self._previous = int(numbers[-1])
        kept = numbers > (self._header.row or 0)
        odd = np.logical_and.reduce([(text == "").to_numpy() for text in cells.values()])
        if ending:
            # A row that may be blank may also be the break before another table.
            after_blank = np.concatenate([[False], odd[:-1]])
            odd |= ending.suspects(np.where(after_blank, 0, previous), numbers, cells)
            kept &= numbers < (ending.first_row_beyond or np.inf)
        if self._header.row:
            name = self._header.names[label]
            for spelling in {name, "\ufeff" + name, name.lower(), name.title()}:
                odd |= (cells[label] == spelling).to_numpy()
        for position in np.flatnonzero((odd | block.long) & kept).tolist():
            number, row = int(numbers[position]), [cell.strip() for cell in block.row(position)]
            near = partial(around, block.row, position, len(numbers))
            if ending and ending.see(int(previous[position]), number, row, near):
                kept[position:] = False
                break
            kept[position] = self._is_data(number, row, needed)
        return kept

    def _is_data(self, number: int, row: list[str], needed: int) -> bool:
        if not any(row):
            return False
        if not any(row[self._width :]):
            if self._names and _comparable(row) == self._names:
                self._repeated.append(number)
                return False
            return True
        if not row[0] and TOTAL.within(" ".join(row[self._width :])):
            self._totals.append(number)
            return False
        # Surplus separators are harmless only inside text after the columns read.
        harmless = needed < self._width and not is_value(row[needed])
        (self._overlong if harmless else self._shifted).append(number)
        return harmless

    def _notes(self, kept: int) -> list[Note]:
        if len(self._shifted) > _TOLERATED_SHIFTS * kept:
            message = (
                f"There are more fields than the header has in {row_list(self._shifted)}, so the "
                f"columns do not line up. Put values that hold {spoken(self._grid.separator)} in "
                "quotation marks, or set `separator`."
            )
            raise refusal(Fault.ragged_rows, message)
        notes = left_out(Warn.ragged_rows, self._shifted, "with more fields than the header")
        if self._overlong:
            message = (
                f"Ignored the surplus fields of {counted(len(self._overlong), 'row')} longer than "
                f"the header: {row_list(self._overlong)}."
            )
            notes.append(Note(Warn.surplus_fields, message))
        notes += left_out(Warn.repeated_header, self._repeated, "that repeat the header")
        notes += left_out(Warn.totals, self._totals, "of totals")
        return notes + (self._ending.notes if self._ending else [])


def _comparable(cells: list[str]) -> list[str]:
    return [visible(cell).casefold() for cell in cells if cell]
