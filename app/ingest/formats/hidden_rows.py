"""Which rows of a workbook a filter or a person has hidden, which its reader does not tell."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from html import unescape

_XLSX_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\bhidden=["'](?:1|true)[^<>]*""")
_ODS_TAG = re.compile(rb"<table:table(-row)?(?:\s[^<>]*)?>")
# In an xls file: the record that starts a sheet, and a row's record with its number and flags.
_XLS_RECORD = re.compile(
    rb"\x09\x08\x10\x00\x00\x06\x10\x00|\x08\x02\x10\x00(..).{6}\x00\x00..(.)\x01", re.DOTALL
)
_XLS_HIDDEN = 0x20
_SHEET_ROWS = 2**20


def hidden_rows(data: bytes, sheet: str, position: int) -> list[int]:
    """The numbers of the hidden rows of a sheet; `position` counts the worksheets from 0."""
    return sorted({row for row in _listed(data, sheet, position) if 0 < row <= _SHEET_ROWS})


def _listed(data: bytes, sheet: str, position: int) -> Iterable[int]:
    if not data.startswith(b"PK"):
        return _of_xls(data, position)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            if "content.xml" in archive.namelist():
                return _of_ods(archive.read("content.xml"), sheet)
            return _of_xlsx(archive, sheet)
        except KeyError:  # An xlsb file, or parts under unusual names.
            return []


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rf"""[\s:]{name}=(["'])(.*?)\1""", tag.decode(errors="replace"))
    return unescape(found[2]) if found else ""


def _tags(xml: bytes, name: bytes) -> list[bytes]:
    return re.findall(rb"""<(?:\w+:)?%s\s(?:"[^"<]*"|[^<>"])*""" % name, xml)


def _of_xlsx(archive: zipfile.ZipFile, sheet: str) -> list[int]:
    sheets = _tags(archive.read("xl/workbook.xml"), b"sheet")
    links = _tags(archive.read("xl/_rels/workbook.xml.rels"), b"Relationship")
    link = {_attribute(tag, "name"): _attribute(tag, "id") for tag in sheets}[sheet]
    target = {_attribute(tag, "Id"): _attribute(tag, "Target") for tag in links}[link]
    xml = archive.read(posixpath.join("xl", target).lstrip("/"))
    numbers = [_attribute(tag, "r") for tag in _XLSX_ROW.findall(xml)] if b"hidden" in xml else []
    return [int(number) for number in numbers if number.isdecimal()]


def _of_ods(xml: bytes, sheet: str) -> Iterator[int]:
    if b"table:visibility" not in xml:
        return
    wanted, above = False, 0
    for tag in _ODS_TAG.finditer(xml):
        if not tag[1]:
            wanted, above = _attribute(tag[0], "name") == sheet, 0
        elif wanted:
            rows = int(_attribute(tag[0], "number-rows-repeated") or 1)
            if _attribute(tag[0], "visibility") in ("filter", "collapse"):
                yield from range(above + 1, min(above + rows, _SHEET_ROWS) + 1)
            above += rows


def _of_xls(data: bytes, position: int) -> Iterator[int]:
    """Spreadsheets write the records in one piece, so they are found without the container."""
    for record in _XLS_RECORD.finditer(data):
        if record[1] is None:
            position -= 1
        elif position == -1 and record[2][0] & _XLS_HIDDEN:
            yield struct.unpack("<H", record[1])[0] + 1
