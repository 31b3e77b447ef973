"""The files of one Shapefile, taken from a zip archive and passed on as one run of bytes."""

import re
import struct
import zipfile
from collections.abc import Callable
from typing import IO, NamedTuple

from app import limits
from app.codes import Fault
from app.ingest.formats.decoding import Text, decode
from app.ingest.notes import oversized, quoted, refusal

SIGNATURE = b"\0Shapefile parts\0"

_SIZES = struct.Struct("<5Q")
_SAMPLE_BYTES = 2**24
# The language byte of a .dbf. Its usual value, 0x57, is written whatever the text is.
_CODE_PAGES = {0x01: 437, 0x02: 850, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950}
_CODE_PAGES |= {0x64: 852, 0x65: 866, 0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932}
_CODE_PAGES |= {0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253}
_PAGE_NAMES = {"65001": "utf-8", "950": "big5", "936": "gbk"}


class Parts(NamedTuple):
    """Each is named for its suffix, and is empty if the archive lacks it."""

    shp: bytes
    shx: bytes
    dbf: bytes
    prj: bytes
    cpg: bytes

    @classmethod
    def of(cls, bundle: bytes) -> "Parts":
        start, parts = len(SIGNATURE) + _SIZES.size, []
        for size in _SIZES.unpack(bundle[len(SIGNATURE) : start].ljust(_SIZES.size)):
            parts.append(bundle[start : start + size])
            start += size
        return cls(*parts)

    def check_whole(self) -> None:
        """GDAL would read what there is of a part that was cut short, and say nothing."""
        stated = [2 * int.from_bytes(part[24:28]) for part in (self.shp, self.shx)]
        records = (len(self.shx) - 100) // 8
        cut = len(self.shp) < max(stated[0], 100) or len(self.shx) < max(stated[1], 100)
        if self.dbf:
            rows, header, width = struct.unpack("<4xIHH", self.dbf[:12].ljust(12))
            cut |= rows != records or len(self.dbf) < header + rows * width
        if cut:
            message = (
                "The Shapefile is cut short, or its .shp, .shx and .dbf do not belong together."
            )
            raise refusal(Fault.damaged_file, message)

    def text(self, encoding: str | None) -> Text:
        """The attributes in the encoding that is asked for, or stated, or else likeliest."""
        records = self.dbf[int.from_bytes(self.dbf[8:10], "little") :][:_SAMPLE_BYTES]
        lines = b"\n".join(re.findall(rb"[!-\xff]+(?: [!-\xff]+)*", records))
        return decode(b"-\n" + lines, encoding or self._stated_encoding())

    def _stated_encoding(self) -> str | None:
        name = self.cpg[:40].decode("ascii", "ignore").strip().upper()
        page = re.sub(r"^(ANSI|OEM|CP|WINDOWS|ISO)[ _-]?", "", name)
        page = page or str(_CODE_PAGES.get(int.from_bytes(self.dbf[29:30]), ""))
        if page.startswith("8859"):
            return f"iso8859_{page[4:].strip('-_')}"
        if page.isdecimal():
            return _PAGE_NAMES.get(page, f"cp{page}")
        return None if name in ("", "SYSTEM", "ANSI", "OEM") else name


def shapefile_parts(
    archive: zipfile.ZipFile, shp: str, drain: Callable[[IO[bytes]], bytes]
) -> bytes:
    """Only these five files are taken, so nothing else in the archive reaches GDAL."""
    entries = {entry.filename.casefold(): entry for entry in archive.infolist()}
    found = {suffix: entries.get(f"{shp[:-3]}{suffix}".casefold()) for suffix in Parts._fields}
    if found["shx"] is None:
        message = (
            f"The Shapefile {quoted(shp)} comes without its .shx. Zip it together with its "
            ".shx, .dbf and .prj files."
        )
        raise refusal(Fault.damaged_file, message)
    if sum(entry.file_size for entry in found.values() if entry) > limits.MAX_UPLOAD_BYTES:
        message = f"The Shapefile exceeds {limits.MAX_UPLOAD_BYTES / 2**20:g} MiB unpacked."
        raise oversized(message)
    parts = [drain(archive.open(entry)) if entry else b"" for entry in found.values()]
    return b"".join([SIGNATURE, _SIZES.pack(*map(len, parts)), *parts])
