"""What all uploads share: the options of a file, how it was read, and paging."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from app import limits
from app.schemas.common import RequestModel, ResponseModel, about
from app.schemas.described import described


def _blank_is_unset(value: object) -> object:
    return None if value == "" else value


def _printable(text: str) -> str:
    if any(character < " " or "\ud800" <= character <= "\udfff" for character in text):
        raise ValueError("control characters are not allowed")
    return text


def _separator(text: str | None) -> str | None:
    name = {"\\t": "tab", "pipe": "bar"}.get(text or "", text or "").lower()
    if name in ("comma", "semicolon", "tab", "bar", "space", "none", "::"):
        return name
    if text is None or re.fullmatch(r'[^\w"\x00-\x08\n-\x1f\ud800-\udfff]', text):
        return text
    raise ValueError("give comma, semicolon, tab, bar, space, none, or one punctuation mark")


ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
UNSET = BeforeValidator(_blank_is_unset)
Text = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH), AfterValidator(_printable)]
Option = Annotated[Text | None, UNSET]
_RowNumber = Annotated[int, Field(ge=0, le=limits.MAX_UPLOAD_ROWS)]
COLUMN = "by name or by number from 1"
NAME = "A label for lists. By default, the name of a multipart file."
PREVIEW_ROWS = 5
PREVIEW = "The first rows as they were understood. Empty if the upload was stored without them."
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


class FileOptions(RequestModel):
    """What any upload may need. Options matter only when the file is ambiguous."""

    model_config = ConfigDict(strict=False)

    where: list[Annotated[str, Field(max_length=500)]] = described(
        "Keep only these rows",
        "`Column=value`: keep only such rows, ignoring case. Repeat it to allow several values of "
        "one column, or to require values of several columns.",
        default=[],
        max_length=100,
        published=True,
    )
    sheet: Option = described("Sheet of a workbook", f"The sheet of a workbook, {COLUMN}.")
    member: Option = described("File inside a zip", "The file to read in a zip archive.")
    encoding: Option = described(
        "Text encoding", "The encoding of text without a byte-order mark, such as `cp1250`."
    )
    decimal: Annotated[Literal["point", "comma"] | None, UNSET] = described(
        "Decimal mark",
        "The decimal mark, for numbers such as 1.234 that could have either.",
        choices={"point": "Point (1.5)", "comma": "Comma (1,5)"},
    )
    separator: Annotated[str | None, AfterValidator(_separator), UNSET] = described(
        "Separator",
        "What divides the fields of a text file: `comma`, `semicolon`, `tab`, `bar`, "
        "`space`, `none` for a single column, or the character itself.",
    )
    header_row: Annotated[_RowNumber | None, UNSET] = described(
        "Row of the header",
        "The row that names the columns, or 0 if none does. It chooses among tables "
        "that stand one below another.",
    )
    hidden: Annotated[Literal["keep", "skip"] | None, UNSET] = described(
        "Rows hidden by a filter",
        "Rows that a workbook hides: `keep` them (the default), or `skip` them.",
    )
    layer: Option = described(
        "Layer of a map file",
        f"The layer of a GeoPackage or the folder of a KML file, {COLUMN}; `*` reads "
        "them all as one table.",
    )


class Reusing(RequestModel):
    """An option of the routes that store an upload. It is none of the file's own."""

    model_config = ConfigDict(strict=False)

    reuse: bool = Field(
        False,
        description="Store nothing new if an upload with `reuse` had this name and was read as the "
        "same contents. The reply is then that upload, still with the status 201.",
    )


class PageQuery(RequestModel):
    model_config = ConfigDict(strict=False)

    limit: int = Field(50, ge=1, le=200, description="The most items to return.")
    cursor: str | None = Field(
        None, max_length=64, description="The `next_cursor` of the previous page."
    )


class Source(ResponseModel):
    """How the file was read."""

    format: Annotated[Format, about("The kind of file.")]
    encoding: Annotated[str | None, about("The encoding of a text file.")]
    separator: Annotated[str | None, about("What separates the fields of a delimited file.")]
    sheet: Annotated[str | None, about("The sheet of a workbook.")]
    header_row: Annotated[int | None, about("The row that names the columns, if one does.")]
    rows: Annotated[int, about("The rows of data that passed `where`.")]


SourceUsed = Annotated[Source, about("The format and the parts that were read.")]


class PreviewRow(ResponseModel):
    """A row of the file. Each kind of upload adds the values that it took from the row."""

    row: Annotated[int, about("Its number, as a spreadsheet shows it.")]


class Stored(ResponseModel):
    id: Annotated[str, about("Use it as `layout_id`, or as a catalogue's `id`.")]
    name: Annotated[str | None, about("The label given at upload.")]
    created_at: Annotated[datetime, about("When it was uploaded.")]


Suggestions = Annotated[
    dict[str, list[str]], about("For options that were not set, the values that might suit.")
]
NextCursor = Annotated[str | None, about("The `cursor` of the next page; null on the last.")]
