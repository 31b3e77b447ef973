"""Unpack gzip, bzip2, xz and zip, holding the limits of size and time while the data expands."""

import bz2
import gzip
import io
import lzma
import re
import time
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from app import limits
from app.codes import Fault
from app.errors import TooLargeError
from app.ingest.formats.geo.shapefile_parts import shapefile_parts
from app.ingest.notes import choice, oversized, quoted, refusal

_BLOCK_BYTES = 2**20
_MAX_NESTING = 3
_MAX_MEMBERS = 10_000
_MAX_DIRECTORY_BYTES = 2**23
# The time that unpacking may take at first, and what each byte that comes out adds to it.
_FIRST_SECONDS, _SECONDS_PER_BYTE = 2.0, 2 / 2**20
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".geojson", ".gz"}
_MAP_SUFFIXES = {".shp", ".kml", ".kmz", ".gpkg", ".osm", ".geoparquet", ".tif", ".tiff"}
_OTHER_SUFFIXES = {".parquet", ".log", ".jsonl", ".ndjson", ".zip"}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)


def too_large() -> TooLargeError:
    return oversized(
        f"The file exceeds {limits.MAX_UPLOAD_BYTES / 2**20:g} MiB, the limit for a file after "
        "decompression. Remove the rows or columns that you do not need."
    )


class _Packed(io.BytesIO):
    """Compressed bytes that can be read only while enough comes out for the time spent.

    Empty members and blocks, padding and overlapping entries take time and add nothing to the
    size. Every decompressor comes back here for more bytes, so here each can be stopped.
    """

    def __init__(self, data: bytes, deadline: float) -> None:
        super().__init__(data)
        self._deadline = deadline
        self._allowed = time.thread_time() + _FIRST_SECONDS

    def read(self, size: int | None = -1, /) -> bytes:
        if time.thread_time() > min(self._allowed, self._deadline):
            message = "The file takes too long to unpack. Unpack it first, or compress it anew."
            raise oversized(message)
        # Only a zip's directory is read in so large a piece, and it is then parsed in one go.
        if (size or 0) > _MAX_DIRECTORY_BYTES:
            raise refusal(Fault.unsupported_file, "The archive's list of files is too long.")
        return super().read(size)

    def blocks(self, stream: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
        """What comes out of a `stream` that reads from these bytes."""
        with stream:
            size = 0
            while block := stream.read(_BLOCK_BYTES):
                size += len(block)
                if size > limits.MAX_UPLOAD_BYTES:
                    raise too_large()
                self._allowed += len(block) * _SECONDS_PER_BYTE
                yield block

    def drain(self, stream: IO[bytes] | io.BufferedIOBase) -> bytes:
        target = io.BytesIO()
        target.writelines(self.blocks(stream))
        return target.getvalue()


def is_workbook(unpacked: bytes) -> bool:
    return unpacked.startswith((*_ZIP_SIGNATURES, _OLE_SIGNATURE))


def unpack(data: bytes, member: str | None) -> bytes:
    """The text or workbook inside any compression. `member` picks a file of a zip archive."""
    if len(data) > limits.MAX_UPLOAD_BYTES:
        raise too_large()
    deadline = time.thread_time() + limits.MAX_REQUEST_SECONDS
    try:
        for _ in range(_MAX_NESTING + 1):
            inner = _unpack_once(data, member, deadline)
            if inner is None:
                return data
            data = inner
    except MemoryError as error:  # An xz header can ask for a dictionary of 4 GiB.
        message = "Unpacking the file needs more memory than there is. Compress it with gzip."
        raise oversized(message) from error
    except _DAMAGE as error:
        message = f"The compressed file is damaged, cut short or encrypted: {quoted(str(error))}."
        raise refusal(Fault.damaged_file, message) from error
    raise refusal(Fault.unsupported_file, "The archives are nested too deeply. Unpack them first.")


def _unpack_once(data: bytes, member: str | None, deadline: float) -> bytes | None:
    source = _Packed(data, deadline)
    if data.startswith(b"\x1f\x8b"):
        return source.drain(gzip.GzipFile(fileobj=source))
    if re.match(rb"BZh[1-9]1AY&SY", data):
        return source.drain(bz2.BZ2File(source))
    if data.startswith(b"\xfd7zXZ\x00"):
        return source.drain(lzma.LZMAFile(source))
    if not data.startswith(_ZIP_SIGNATURES):
        return None
    if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
        raise refusal(Fault.unsupported_file, f"The archive holds over {_MAX_MEMBERS:,} files.")
    with zipfile.ZipFile(source) as archive:
        # zipfile expands a block of any other method in one go, whatever it grows to.
        methods = {entry.compress_type for entry in archive.infolist()}
        if methods - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise refusal(Fault.unsupported_file, "Only stored and deflated zip archives are read.")
        if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            name = _member(archive, member)
            if name.lower().endswith(".shp"):
                return shapefile_parts(archive, name, source.drain)
            return source.drain(archive.open(name))
        _check_workbook_size(archive, source)
    return None


def _check_workbook_size(archive: zipfile.ZipFile, source: _Packed) -> None:
    """Add up the declared sizes, then expand each part: a false size fails its checksum."""
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UPLOAD_BYTES:
        raise too_large()
    for entry in archive.infolist():
        for _ in source.blocks(archive.open(entry)):
            pass


def _member(archive: zipfile.ZipFile, wanted: str | None) -> str:
    files = [
        PurePosixPath(name)
        for name in archive.namelist()
        if not name.endswith("/") and not re.search(r"(^|/)(__MACOSX/|\.[^/]*$)", name)
    ]
    names = {str(PurePosixPath(name)): name for name in archive.namelist()}
    tables = [path for path in files if path.suffix.lower() in _TABLE_SUFFIXES]
    # A map beside a table of the same name is the same data again; beside another, it is a rival.
    stems = {path.stem for path in tables}
    tables += [p for p in files if p.suffix.lower() in _MAP_SUFFIXES and p.stem not in stems]
    tables = tables or [path for path in files if path.suffix.lower() in _OTHER_SUFFIXES]
    if not files:
        raise refusal(Fault.empty_file, "The archive holds no file.")
    found = [path for path in tables if str(path) == "doc.kml"] or tables or files
    if wanted is not None:
        found = [p for p in files if wanted.casefold() in (str(p).casefold(), p.name.casefold())]
    if len(found) == 1:
        return names[str(found[0])]
    problem = "several files" if found else f"no file {quoted(wanted or '')}"
    offers = [str(path) for path in tables or files]
    raise choice(Fault.ambiguous_file, f"The archive holds {problem}.", {"member": offers})
