"""The child process of `workbook`: a workbook on standard input, JSON lines on standard output.

The first line lists the sheets. Each sheet follows as an object with its name and its hidden
rows, then batches of [number, cells].
"""

import io
import sys
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.ingest.formats.child import serve
from app.ingest.formats.grid import Row, clock_text, number_text
from app.ingest.formats.hidden_rows import hidden_rows
from app.ingest.formats.row_batches import batch_lines, line

# Spreadsheets count days from here, and take 1900 for a leap year.
_DAY_ZERO, _AFTER_LEAP_DAY = datetime(1899, 12, 30), datetime(1900, 3, 1)
_SURELY_A_DURATION, _SURELY_A_DATE = 1905, 1990


def _duration_columns(sheet: CalamineSheet) -> set[int]:
    """The columns with times but no day, or with days in the first years of the calendar.

    Under a format such as h:mm, a duration of a day or more comes out as a date soon after 1900.
    """
    return {
        column
        for values in sheet.iter_rows()
        for column, value in enumerate(values)
        if isinstance(value, time) or (isinstance(value, date) and value.year < _SURELY_A_DURATION)
    }


def _since_day_zero(value: date) -> timedelta:
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    return moment - _DAY_ZERO - timedelta(days=moment < _AFTER_LEAP_DAY)


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    if sheet.start is None:
        return
    durations: set[int] | None = None

    def text(column: int, value: object) -> str:
        nonlocal durations
        if isinstance(value, date) and value.year < _SURELY_A_DATE:
            durations = _duration_columns(sheet) if durations is None else durations
            value = _since_day_zero(value) if column in durations else value
        if isinstance(value, timedelta):
            return clock_text(value.total_seconds())
        return number_text(value) if isinstance(value, float) else str(value)

    margin = [""] * sheet.start[1]
    for number, values in enumerate(sheet.iter_rows(), start=1):
        if values.count("") == len(values):
            continue
        cells = [v if isinstance(v, str) else text(column, v) for column, v in enumerate(values)]
        while not cells[-1]:
            cells.pop()
        yield number, margin + cells


def _lines(wanted: str | None, data: bytes) -> Iterator[bytes]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    yield line(names)
    if wanted is None:
        chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        key = wanted.strip().casefold()
        chosen = [name for name in names if name.strip().casefold() == key][:1]
        chosen = chosen or [name for number, name in enumerate(names, 1) if str(number) == key]
    for name in chosen:
        yield line({"name": name, "hidden": hidden_rows(data, name, names.index(name))})
        yield from batch_lines(_rows(workbook.get_sheet_by_name(name)))


if __name__ == "__main__":
    sys.exit(serve(_lines))
