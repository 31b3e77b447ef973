"""Workbooks (xlsx, xlsm, xlsb, xls, ods), opened in a process of their own.

The library lays a sheet out as a dense grid and copies a shared string into every cell that uses
it, so a file of a few kilobytes can ask for terabytes.
"""

import io
import json
from functools import partial

from app.ingest.formats.child import run_child
from app.ingest.formats.grid import Grid, Rows
from app.ingest.notes import choice, quoted

_CHILD = "app.ingest.formats.workbook_process"
_ADVICE = (
    "The usual cause is a stray cell far below or to the right of the table: delete it, choose "
    "one `sheet`, or save the table as CSV."
)


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet asked for by name or number, or else every visible sheet."""
    lines = io.BytesIO(run_child(_CHILD, sheet, data, "workbook", _ADVICE))
    names = json.loads(lines.readline())
    grids = []
    batches: list[bytes] = []
    for line in lines:
        if line.startswith(b"{"):
            about, batches = json.loads(line), []
            rows = partial(_rows, batches)
            grids.append(Grid("workbook", rows, sheet=about["name"], hidden=about["hidden"]))
        else:
            batches.append(line)
    if sheet is not None and not grids:
        message = f"The workbook has no sheet {quoted(sheet)}."
        raise choice("unknown_sheet", message, {"sheet": names})
    return grids


def _rows(batches: list[bytes]) -> Rows:
    for batch in batches:
        yield from json.loads(batch)
