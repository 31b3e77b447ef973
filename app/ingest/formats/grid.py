"""What every file format is reduced to: numbered rows of text cells."""

from collections.abc import Callable, Collection, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from app import limits
from app.codes import Fault
from app.ingest.notes import Note, refusal

if TYPE_CHECKING:  # The processes that open workbooks and maps have no use for Polars.
    from app.ingest.formats.blocks import Blocks

Row = tuple[int, list[str]]
Rows = Generator[Row, None, None]
Format = Literal[
    "delimited", "workbook", "json", "log", "parquet", "kml", "shapefile", "geopackage", "osm"
]

GEOMETRY_X, GEOMETRY_Y, GEOMETRY_SHAPE = "geometry.x", "geometry.y", "geometry.shape"

_SAMPLE_ROWS = 500
_SAMPLE_CELLS = 50_000
_SAMPLE_CELL_LENGTH = 500
_SAMPLE_SEARCH = 100_000


@dataclass(frozen=True, slots=True)
class Grid:
    """`rows()` starts a new pass over the file. `names` is set by formats that carry them.

    `blocks(columns, width)` is the same pass by columns. `hidden` holds the numbers of the rows
    that a spreadsheet does not show.
    """

    format: Format
    rows: Callable[[], Rows]
    blocks: "Callable[[Sequence[int], int], Blocks]"
    sheet: str | None = None
    separator: str | None = None
    names: list[str] | None = None
    crs: str | None = None
    notes: Sequence[Note] = ()
    hidden: Collection[int] = ()

    def sample(self, first_row: int = 0) -> list[Row]:
        """The first rows that hold anything, trimmed."""
        found: list[Row] = []
        size = width = 0
        with closing(self.rows()) as rows:
            for searched, (number, cells) in enumerate(row for row in rows if row[0] >= first_row):
                if "".join(cells).strip():
                    # Columns are sampled whole, so one wide row widens all the others.
                    width = max(width, len(cells))
                    if len(found) * width > 4 * _SAMPLE_CELLS:
                        break
                    found.append((number, [cell.strip()[:_SAMPLE_CELL_LENGTH] for cell in cells]))
                    size += len(cells)
                if len(found) == _SAMPLE_ROWS or size > _SAMPLE_CELLS or searched > _SAMPLE_SEARCH:
                    break
        return found


def check_length(rows: int) -> None:
    if rows > limits.MAX_UPLOAD_ROWS:
        message = f"The table has more than {limits.MAX_UPLOAD_ROWS:,} rows."
        raise refusal(Fault.too_many_rows, message)


def check_width(columns: int) -> None:
    if columns > limits.MAX_UPLOAD_COLUMNS:
        message = f"The table has more than {limits.MAX_UPLOAD_COLUMNS:,} columns."
        raise refusal(Fault.too_many_columns, message)


def number_text(number: float) -> str:
    """A typed number as text that no locale can misread: 1.234 becomes "1.2340"."""
    text = repr(number).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def clock_text(seconds: float) -> str:
    """A typed duration as hours, minutes and seconds: 100 hours become "100:00:00"."""
    minutes, milliseconds = divmod(round(abs(seconds) * 1000), 60_000)
    text = f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return "-" + text if seconds < 0 else text
