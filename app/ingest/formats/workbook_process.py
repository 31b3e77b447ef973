"""The child process of `workbook`: a workbook on standard input, JSON lines on standard output.

The first line lists the sheets. Each sheet follows as its name, then batches of [number, cells].
"""

import contextlib
import io
import json
import sys
from collections.abc import Iterator

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.ingest.formats.grid import Row, number_text

UNREADABLE = 3
TOO_MUCH_TEXT = 4
OUT_OF_MEMORY = 5

_BATCH_CELLS = 10_000


def _limit_memory(memory_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))


def _batches(sheet: CalamineSheet) -> Iterator[list[Row]]:
    if sheet.start is None:
        return
    batch: list[Row] = []
    size = 0
    margin = [""] * sheet.start[1]
    for number, values in enumerate(sheet.iter_rows(), start=1):
        if values.count("") == len(values):
            continue
        cells = [number_text(v) if isinstance(v, float) else str(v) for v in values]
        while not cells[-1]:
            cells.pop()
        batch.append((number, margin + cells))
        size += len(margin) + len(cells)
        if size > _BATCH_CELLS:
            yield batch
            batch, size = [], 0
    yield batch


def _lines(data: bytes, wanted: str | None) -> Iterator[object]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    yield names
    if wanted is None:
        chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        key = wanted.strip().casefold()
        chosen = [name for name in names if name.strip().casefold() == key][:1]
        chosen = chosen or [name for number, name in enumerate(names, 1) if str(number) == key]
    for name in chosen:
        yield name
        yield from _batches(workbook.get_sheet_by_name(name))


def main() -> int:
    wanted, room, memory_bytes = json.loads(sys.argv[1])
    _limit_memory(memory_bytes)
    try:
        for item in _lines(sys.stdin.buffer.read(), wanted):
            line = json.dumps(item, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"
            room -= len(line)
            if room < 0:
                return TOO_MUCH_TEXT
            sys.stdout.buffer.write(line)
    except MemoryError:
        return OUT_OF_MEMORY
    except BaseException as error:  # A panic in the library is not an Exception.
        print(error, file=sys.stderr)
        return UNREADABLE
    return 0


if __name__ == "__main__":
    sys.exit(main())
