"""Workbooks (xlsx, xlsm, xlsb, xls, ods), opened in a process of their own.

The library lays a sheet out as a dense grid and copies a shared string into every cell that uses
it, so a file of a few kilobytes can ask for terabytes, and a failed allocation aborts the process.
A child with a memory limit turns that into a refusal, and leaves this process's GIL free.
"""

import io
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from app import limits
from app.errors import TooLargeError
from app.ingest.formats import workbook_process as child
from app.ingest.formats.archives import too_large
from app.ingest.formats.grid import Grid, Rows
from app.ingest.notes import choice, quoted, refusal

_TIMEOUT_S = 120
_PACKAGE_PARENT = str(Path(__file__).parents[3])


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet asked for by name or number, or else every visible sheet."""
    lines = io.BytesIO(_convert(data, sheet))
    names = json.loads(lines.readline())
    batches: dict[str, list[bytes]] = {}
    for line in lines:
        if line.startswith(b'"'):
            current = batches.setdefault(json.loads(line), [])
        else:
            current.append(line)
    if sheet is not None and not batches:
        message = f"The workbook has no sheet {quoted(sheet)}."
        raise choice("unknown_sheet", message, {"sheet": names})
    return [Grid("workbook", partial(_rows, rows), sheet=name) for name, rows in batches.items()]


def _rows(batches: list[bytes]) -> Rows:
    for batch in batches:
        yield from json.loads(batch)


def _convert(data: bytes, sheet: str | None) -> bytes:
    request = [sheet, limits.MAX_UPLOAD_BYTES, limits.MAX_WORKBOOK_MEMORY_BYTES]
    search_path = os.pathsep.join(filter(None, [_PACKAGE_PARENT, os.environ.get("PYTHONPATH")]))
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-m", child.__name__, json.dumps(request)],
            input=data,
            capture_output=True,
            timeout=_TIMEOUT_S,
            env=os.environ | {"PYTHONPATH": search_path, "RUST_BACKTRACE": "0"},
        )
    except subprocess.TimeoutExpired as error:
        message = f"The workbook did not open within {_TIMEOUT_S} s. Save the sheet as CSV."
        raise TooLargeError(message, pointer="/file") from error
    if finished.returncode == 0:
        return finished.stdout
    if finished.returncode == child.TOO_MUCH_TEXT:
        raise too_large()
    if finished.returncode == child.UNREADABLE:
        cause = quoted(finished.stderr.decode(errors="replace").strip().rpartition("\n")[2])
        message = f"The workbook is damaged, protected by a password, or not a workbook: {cause}."
        raise refusal("damaged_file", message)
    if finished.returncode == 1:  # Python itself failed, which is not the file's fault.
        raise RuntimeError(finished.stderr.decode(errors="replace"))
    raise TooLargeError(
        f"The workbook needs more than {limits.MAX_WORKBOOK_MEMORY_BYTES / 2**30:g} GiB of memory "
        "to open. The usual cause is a stray cell far below or to the right of the table: delete "
        "it, choose one `sheet`, or save the table as CSV.",
        pointer="/file",
    )
