"""Workbooks (xlsx, xlsm, xlsb, xls, ods), opened in a process of their own.

The library lays a sheet out as a dense grid and copies a shared string into every cell that uses
it, so a file of a few kilobytes can ask for terabytes.
"""

from array import array

import orjson

from app.codes import Fault
from app.ingest.formats.child import run_child
from app.ingest.formats.grid import Grid
from app.ingest.formats.row_batches import batch_grid, lines_of
from app.ingest.notes import choice, quoted

_CHILD = "app.ingest.formats.workbook_process"
_ADVICE = (
    "The usual cause is a stray cell far below or to the right of the table: delete it, set "
    "`sheet`, or save the table as CSV."
)


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet asked for by name or number, or else every visible sheet."""
    lines = lines_of(run_child(_CHILD, sheet, data, "workbook", _ADVICE))
    names = orjson.loads(next(lines))
    grids = []
    batches: list[memoryview] = []
    for line in lines:
        if line[0] == ord("{"):
            about, batches = orjson.loads(line), []
            hidden = array("I", about["hidden"])
            grids.append(batch_grid("workbook", batches, sheet=about["name"], hidden=hidden))
        else:
            batches.append(line)
    if sheet is not None and not grids:
        message = f"The workbook has no sheet {quoted(sheet)}."
        raise choice(Fault.unknown_sheet, message, {"sheet": names})
    return grids
