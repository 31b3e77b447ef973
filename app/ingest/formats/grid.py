"""What every file format is reduced to: numbered rows of text cells."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

from app.ingest.notes import Note

Row = tuple[int, list[str]]
Rows = Generator[Row, None, None]
Format = Literal[
    "delimited",
    "workbook",
    "json",
    "log",
    "parquet",
    "kml",
    "shapefile",
    "geopackage",
    "osm",
    "geotiff",
]

_SAMPLE_ROWS = 500
_SAMPLE_CELLS = 50_000
_SAMPLE_CELL_LENGTH = 500
_SAMPLE_SEARCH = 100_000


@dataclass(frozen=True, slots=True)
class Grid:
    """`rows()` starts a new pass over the file. `names` is set by formats that carry them."""

    format: Format
    rows: Callable[[], Rows]
    sheet: str | None = None
    separator: str | None = None
    names: list[str] | None = None
    crs: str | None = None
    notes: tuple[Note, ...] = ()

    def sample(self) -> list[Row]:
        """The first rows that hold anything, trimmed."""
        found: list[Row] = []
        size = 0
        with closing(self.rows()) as rows:
            for searched, (number, cells) in enumerate(rows):
                if "".join(cells).strip():
                    found.append((number, [cell.strip()[:_SAMPLE_CELL_LENGTH] for cell in cells]))
                    size += len(cells)
                if len(found) == _SAMPLE_ROWS or size > _SAMPLE_CELLS or searched > _SAMPLE_SEARCH:
                    break
        return found


def number_text(number: float) -> str:
    """A typed number as text that no locale can misread: 1.234 becomes "1.2340"."""
    text = repr(number).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
