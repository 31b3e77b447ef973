"""A study's files: from a path, bytes or a data frame, read as the API reads an upload."""

import io
import os
from pathlib import Path
from typing import Any, NamedTuple

from app import limits
from app.errors import InvalidInputError, TooLargeError
from app.schemas.common import Notice
from app.schemas.uploads.catalogues import StoredCatalogue
from app.schemas.uploads.demand_maps import StoredDemandMap
from app.schemas.uploads.kinds import OPTIONS, FileKind
from app.schemas.uploads.layouts import StoredLayout
from app.schemas.uploads.retailers import RetailerFile
from app.schemas.validation import validate
from app.services.uploads.readers import reader_of
from app.study.memory import MemoryContext
from app.study.python_values import plain
from app.wording import quoted

Summary = StoredLayout | StoredDemandMap | StoredCatalogue | RetailerFile

_AS_WRITTEN = {"separator": "comma", "decimal": "point", "header_row": 1, "encoding": "utf-8"}


class File:
    """A path, bytes, an open binary file or a data frame, with the options of its upload route.

    `File("sites.csv", where="operator=Alder", height="mast_m")`
    """

    def __init__(self, source: Any, **options: Any) -> None:
        self.source, self.options = source, options

    def name(self, otherwise: str) -> str:
        if isinstance(self.source, str | os.PathLike):
            return os.fspath(self.source)
        return str(self.options.get("name") or otherwise)

    def content(self) -> tuple[bytes, dict[str, Any]]:
        """The bytes, and the options that settle how a frame was written."""
        source = self.source
        if isinstance(source, str | os.PathLike):
            return read_bytes(source, limits.MAX_UPLOAD_BYTES), {}
        if hasattr(source, "sink_parquet") or hasattr(source, "write_parquet"):
            frame = source.lazy().collect()
            if odd := [name for name, kind in frame.schema.items() if kind.is_object()]:
                message = f"The column {quoted(odd[0])} holds Python objects. Convert or drop it."
                raise InvalidInputError(message, pointer="/file")
            frame.write_parquet(buffer := io.BytesIO())
            return buffer.getvalue(), {}
        if hasattr(source, "to_csv"):  # pandas, whose index is data unless it only counts rows.
            source = source.to_crs(4326) if getattr(source, "crs", None) else source
            has_labels = any(source.index.names) or source.index.dtype.kind not in "iu"
            return source.to_csv(index=has_labels).encode(), _AS_WRITTEN
        data = source.read(limits.MAX_UPLOAD_BYTES + 1) if hasattr(source, "read") else source
        if not isinstance(data, bytes):
            kinds = "a path, bytes, a file opened with 'rb', or a Polars or pandas data frame"
            raise InvalidInputError(f"Give {kinds}. Other values go in changes.", pointer="/file")
        return data, {}


class ReadFile(NamedTuple):
    """A file as it was understood. Another study takes it without reading it again."""

    kind: FileKind
    name: str
    summary: Summary
    """What its upload route returns, with the columns that were used and the first rows."""
    held: MemoryContext

    @property
    def warnings(self) -> list[Notice]:
        return self.summary.warnings

    def __repr__(self) -> str:
        found = self.summary
        columns = ", ".join(f'{role} "{name}"' for role, name in found.columns if name is not None)
        sheet = f' of sheet "{found.source.sheet}"' if found.source.sheet else ""
        return f"{self.name}: {found.contents}{'; columns ' * bool(columns)}{columns}{sheet}"


def read_file(kind: FileKind, file: File, shown: str) -> ReadFile:
    (data, written), model, ctx = file.content(), OPTIONS[kind], MemoryContext()
    options = written | plain(file.options)
    # As in a query string, where a column's number is text too.
    options |= {name: str(its) for name, its in options.items() if type(its) is int}
    if isinstance(options.get("where"), str):
        options["where"] = [options["where"]]
    if isinstance(options.get("bbox"), list):
        options["bbox"] = ",".join(map(str, options["bbox"]))
    name = options.pop("name", None) or Path(shown).name
    if "name" in model.model_fields:
        options["name"] = "".join(filter(str.isprintable, name))[: limits.MAX_NAME_LENGTH]
    return ReadFile(kind, shown, reader_of(kind)(ctx, data, validate(model, options)), ctx)


def read_bytes(path: str | os.PathLike[str], most_bytes: int) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return within_limit(file.read(most_bytes + 1), most_bytes)
    except OSError as error:
        raise InvalidInputError(f"{error.strerror}.", pointer="/file") from None


def within_limit(data: bytes, most_bytes: int) -> bytes:
    if len(data) > most_bytes:
        raise TooLargeError(f"The file is larger than {most_bytes // 2**20} MiB.", pointer="/file")
    if not data:
        raise InvalidInputError("The file is empty.", pointer="/file")
    return data
