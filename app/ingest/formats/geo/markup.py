"""XML as the KML and OSM readers take it: in UTF-8, and without entities of its own."""

import re
from xml.parsers import expat

from app.codes import Fault
from app.ingest.formats.decoding import Text, decode
from app.ingest.notes import refusal

_HEAD_BYTES = 2**16
_ROOT = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:\w+:)?(\w+)", re.S)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]{1,30})""")


def root_element(data: bytes) -> str | None:
    """The name of an XML document's outer element, in any encoding; None if it is not XML."""
    head = data[:_HEAD_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    match = _ROOT.match(head.decode("latin-1"))
    return match[1] if match else None


def xml_text(data: bytes, encoding: str | None) -> Text:
    declared = _DECLARED.match(data[:200])
    if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    # Without its first bracket, the file is not turned away as markup.
    found = decode(data.replace(b"<", b" ", 1), encoding)
    return Text(data, found.encoding, found.notes)


def xml_parser() -> "expat.XMLParserType":
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.EntityDeclHandler = _refuse_entity
    return parser


def parse(parser: "expat.XMLParserType", data: bytes) -> None:
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        message = f"The XML is malformed or cut short: {error}."
        raise refusal(Fault.damaged_file, message) from error


def _refuse_entity(*_: object) -> None:
    message = "The XML declares entities, which are not read. Export it without a DOCTYPE."
    raise refusal(Fault.unsupported_file, message)
