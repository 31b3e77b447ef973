"""Bytes to text: take what the file marks, else UTF-8, else the likeliest legacy code page."""

import codecs
import io
import re
from dataclasses import dataclass

import charset_normalizer

from app.codes import Fault, Warn
from app.ingest.notes import Note, quoted, refusal
from app.ingest.vocabulary import is_known

_BLOCK_BYTES = 2**20
_SAMPLE_BYTES = 30_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EAST_ASIAN = ("gb18030", "big5", "cp932", "cp949", "euc_jp")
_CODE_PAGES = [
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)),
    *("cp850", "cp852", "cp866", "iso8859_2", "koi8_r", "mac_roman"),
    *_EAST_ASIAN,
]
_KNOWN = {
    codecs.lookup(name).name
    for name in (
        *_CODE_PAGES,
        *(f"iso8859_{part}" for part in (1, 4, 5, 7, 9, 13, 15, 16)),
        *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "ascii"),
        *("cp437", "cp874", "cp1258", "gbk", "gb2312", "shift_jis", "euc_kr", "mac_latin2"),
    )
}
# What Western text never has: long runs of accents, symbols inside words, unassigned bytes.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[A-Za-z][¹³¿£¥¯±¶¼¾¢¤¦§¨©¬ˆ˜†‡‚„ƒ‰‹›][a-z]|\ufffd|[ðþýì].*[ðþýìø]"
)
_OTHER_FORMATS = (
    (rb"%PDF", "a PDF document"),
    (rb"SQLite format", "a SQLite database"),
    (rb"Rar!|7z\xbc\xaf|\x28\xb5\x2f\xfd|(?s:.{257})ustar", "a rar, 7z, zstd or tar archive"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|kml|table)", "XML or a web page"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data it points to"),
)
_STRAY_BYTES = "cellmarket-stray-bytes"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


@dataclass(frozen=True, slots=True)
class Text:
    """A file's text, decoded as it is read so that it is never held twice."""

    data: bytes
    encoding: str
    notes: tuple[Note, ...] = ()

    def open(self) -> io.TextIOWrapper:
        """The text with every kind of line end as a line feed."""
        utf8 = self.encoding == "utf-8"
        return io.TextIOWrapper(
            io.BytesIO(self.data),
            encoding="utf-8-sig" if utf8 else self.encoding,
            errors=_STRAY_BYTES if utf8 else "replace",
        )

    def head(self, characters: int) -> str:
        with self.open() as stream:
            return stream.read(characters)


def decode(data: bytes, encoding: str | None) -> Text:
    for signature, kind in _OTHER_FORMATS:
        if re.match(signature, data[:1024]):
            raise _unsupported(kind)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is not None and marked is None:
        text = Text(data, _named(encoding))
    elif (wide := marked or _unmarked_utf16(data)) not in (None, "utf-8"):
        text = Text(data, str(wide))
    else:
        text = _narrow(data)
    head = text.head(4096)
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise _unsupported("binary data, or text for which `encoding` must be set")
    return text


def _unsupported(kind: str) -> Exception:
    message = f"The file is {kind}. Give a table, such as CSV, a workbook, JSON or Parquet."
    return refusal(Fault.unsupported_file, message)


def _named(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if name not in _KNOWN:
        message = f"The encoding {quoted(encoding)} is not known. Try utf-8, cp1252 or cp1250."
        raise refusal(Fault.unknown_encoding, message, "encoding")
    # The file has no byte-order mark, which these two would insist on.
    return {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(name, name)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _narrow(data: bytes) -> Text:
    if _is_utf8(data):
        return Text(data, "utf-8")
    sample = _lines_beyond_ascii(data)
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) - broken >= broken and _few_runs(as_utf8):
        encoding, how = "utf-8", "UTF-8, with its stray bytes as cp1252"
    else:
        encoding = how = _code_page(sample)
    message = (
        f"The file is not valid UTF-8 and was read as {how}. If names look wrong, set `encoding`."
    )
    return Text(data, encoding, (Note(Warn.encoding_guessed, message),))


def _few_runs(as_utf8: str) -> bool:
    """East Asian code pages form valid UTF-8 by chance, but beside bytes that do not."""
    return not re.search(r"[^\x00-\x7f]\ufffd[^\x00-\x7f]|\ufffd\ufffd", as_utf8)


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _BLOCK_BYTES):
            decoder.decode(data[start : start + _BLOCK_BYTES])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _lines_beyond_ascii(data: bytes) -> bytes:
    """The evidence for an encoding, which may lie far down a file of numbers."""
    sample = b""
    for start in range(0, len(data), _BLOCK_BYTES):
        block = data[start : start + _BLOCK_BYTES]
        if not block.isascii():
            sample += b"".join(line for line in block.splitlines(True) if not line.isascii())
        if len(sample) > _SAMPLE_BYTES:
            return sample[:_SAMPLE_BYTES].rpartition(b"\n")[0] or sample[:_SAMPLE_BYTES]
    return sample


def _code_page(sample: bytes) -> str:
    """Statistics misjudge short text, so known column names and plausible Western text go first."""
    first_line = sample[:2000].splitlines()[0]
    known = {page: _known_words(first_line.decode(page, "replace")) for page in _CODE_PAGES}
    pages = [page for page in _CODE_PAGES if known[page] == max(known.values())]
    lines = sample.decode("cp1252", "replace").splitlines()
    unlikely = sum(bool(_NOT_WESTERN.search(line)) for line in lines)
    if "cp1252" in pages and unlikely <= len(lines) / 20:
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=pages).best()
    if (not best or best.encoding in _EAST_ASIAN) and "cp1251" in pages and _is_cyrillic(sample):
        return "cp1251"
    if best and best.encoding == "cp949" and "gb18030" in pages and _is_chinese(sample):
        return "gb18030"
    return best.encoding if best else pages[0]


def _known_words(line: str) -> int:
    found = re.findall(r"(?:[A-Za-z]|[^\x00-\x7f])+", line)
    return sum(word.isalpha() and not word.isascii() and is_known(word) for word in found)


def _is_chinese(sample: bytes) -> bool:
    """Read as Korean, about half of Chinese text turns into Hanja, which Korean seldom uses."""
    letters = re.findall(r"[^\x00-\x7f]", sample.decode("cp949", "replace"))
    hanja = sum("\u4e00" <= letter <= "\u9fff" or letter >= "\uf900" for letter in letters)
    return hanja >= len(letters) / 5 and "\ufffd" not in sample.decode("gb2312", "replace")


def _is_cyrillic(sample: bytes) -> bool:
    """Whether the other bytes spell words with capitals in their place; chance rarely does."""
    found = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1251", "replace"))
    return all(re.fullmatch(r"[А-ЯЁІЇЄ]?[а-яёіїє]*", word) for word in found)
