"""What all uploads share: their options on the way in, their source and warnings on the way out.

Nothing is stored until the whole file has been read, so a refused upload leaves no trace.
"""

from app.ingest.formats.dialects import SINGLE_COLUMN
from app.ingest.notes import Note
from app.ingest.tables import reader
from app.ingest.tables.table import FileTable
from app.schemas.common import Notice
from app.schemas.uploads.files import FileOptions, Source


def file_options(options: FileOptions) -> reader.FileOptions:
    return reader.FileOptions(**options.model_dump(include=set(FileOptions.model_fields)))


def source_of(table: FileTable, rows: int) -> Source:
    grid = table.grid
    return Source(
        format=grid.format,
        encoding=table.encoding,
        separator=None if grid.separator == SINGLE_COLUMN else grid.separator,
        sheet=grid.sheet,
        header_row=table.header.row,
        rows=rows,
    )


def warnings_of(notes: list[Note]) -> list[Notice]:
    return [Notice(*note) for note in notes]
